import {
  type Block,
  type ComplexDType,
  type ComplexOf,
  complexDType,
  type FloatDType,
  type NdArray,
  ndarray,
  type RealDType,
  type Stream,
  simplifyLabel,
  sizeOf,
  sliceRows,
  UsageError,
} from "@pkg/core";
import { ifft, rfft } from "@pkg/kernels";
import { bandCentres } from "../bands.js";
import { PaddedTaskBase } from "../bases/padded-task-base.js";
import { windowWeights } from "../bases/weights.js";
import { checkCount, checkVoltages } from "../checks.js";
import type { SpectralOptions } from "./channels.js";
import { fftFrame, wideFrame } from "./frames.js";

export interface Real2ComplexOptions extends SpectralOptions {
  /**
   * Output samples by which frames overlap on each side, to hide their seams. By default some thousands; but if
   * `samplesPerFrame` is given, none: each frame is then converted on its own, as if it were periodic.
   */
  pad?: number;
}

/** Real voltages as complex ones at half the rate: the analytic signal, mixed down to the middle of its band. */
export class Real2Complex<D extends FloatDType = FloatDType> extends PaddedTaskBase<D, ComplexOf<D>> {
  #spectrum: NdArray<ComplexDType> | undefined;

  constructor(input: Stream<D>, options: Real2ComplexOptions = {}) {
    checkVoltages("Real2Complex", input);
    if (input.complexData)
      throw new UsageError(`Real2Complex needs real data, but its input is ${input.dtype}.`);
    const wide = wideFrame(input);
    const alone = options.samplesPerFrame !== undefined || input.length <= wide.length;
    const pad = checkCount("pad", options.pad ?? (alone ? 0 : wide.margin / 2), 0);
    const length = alone ? input.length + 4 * pad : fftFrame(Math.max(wide.length, 16 * pad));
    const labelled = (options.frequency ?? input.frequency) !== undefined;
    super(input, {
      dtype: complexDType(input.dtype),
      sampleRate: input.sampleRate / 2,
      frequency: labelled
        ? simplifyLabel(bandCentres("Real2Complex", input, options), input.sampleShape)
        : null,
      sideband: options.sideband,
      padStart: 2 * pad,
      padEnd: 2 * pad,
      edges: "zero",
      samplesPerFrame: options.samplesPerFrame ?? Math.floor(length / 2) - 2 * pad,
    });
  }

  protected task(input: Block<D>, out: NdArray<ComplexOf<D>>, offset: number): void {
    const half = this.paddedFrameLength / 2;
    const numbers = 2 * sizeOf(this.sampleShape);
    this.#spectrum ??= ndarray<ComplexDType>(this.dtype, [half + 1, ...this.sampleShape]);
    const { data } = rfft(input as NdArray<RealDType>, { out: this.#spectrum });
    // The analytic signal doubles every frequency but zero and Nyquist, which fall together at half the rate.
    for (let i = 0; i < numbers; i++) data[i] = (data[i] + data[half * numbers + i]) / 2;
    const positive = sliceRows(this.#spectrum, 0, half);
    ifft(positive, { out: positive });
    const start = (this.padStart / 2) * numbers;
    const result = out.data;
    result.set(data.subarray(start, start + result.length));
    // Mixing down by half the new rate negates every other sample.
    for (let at = offset % 2 ? 0 : numbers; at < result.length; at += 2 * numbers) {
      for (let i = at; i < at + numbers; i++) result[i] = -result[i];
    }
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    const window = { from: this.padStart, to: this.padStart + 2, step: 2 };
    return windowWeights(weight, sizeOf(this.sampleShape), count, window);
  }
}
