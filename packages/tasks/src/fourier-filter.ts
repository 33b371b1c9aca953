import {
  type Block,
  broadcastLabel,
  type FloatDType,
  type Label,
  type NdArray,
  type Stream,
  sliceRows,
} from "@pkg/core";
import { type Factor, type FftGrid, filter } from "@pkg/kernels";
import type { Attributes } from "./bases/description.js";
import { PaddedTaskBase } from "./bases/padded-task-base.js";
import { windowWeights } from "./bases/weights.js";
import { checkFinite, checkFloat } from "./checks.js";
import { fftFrame, overlappedLength, wideFrame } from "./spectral/frames.js";
import { checkFunction } from "./task.js";

export interface FourierFilterOptions extends Pick<Attributes, "meta"> {
  /** The least and the greatest delay, in samples, that the filter gives each element. Both default to 0. */
  delays?: { least: Label<number>; most: Label<number> };
}

/**
 * Multiplies the spectrum by a response: one factor, or one for each element, over the bins of the FFT that `grid`
 * describes. The output keeps the input's times. A stream that fits in one frame, as any of up to 16384 samples does,
 * is one FFT of its own length, so its ends wrap around; a longer one is filtered in overlapping frames.
 */
export class FourierFilter<D extends FloatDType = FloatDType> extends PaddedTaskBase<D> {
  readonly #response: (grid: FftGrid) => readonly Factor[];
  readonly #periodic: boolean;
  readonly #window: { from: number[]; to: number[] };
  #factors: readonly Factor[] | undefined;

  constructor(
    input: Stream<D>,
    response: (grid: FftGrid) => readonly Factor[],
    options: FourierFilterOptions = {},
  ) {
    checkFloat("FourierFilter", input);
    checkFunction("FourierFilter", response);
    const [least, most] = [options.delays?.least, options.delays?.most].map((delays) =>
      broadcastLabel(delays ?? 0, input.sampleShape, "delays").map((delay) =>
        Math.round(checkFinite("delays", delay)),
      ),
    );
    const reach = [...least, ...most].reduce((furthest, delay) => Math.max(furthest, Math.abs(delay)), 0);
    const wide = wideFrame(input);
    const overlap = reach + wide.margin;
    const length = Math.max(wide.length, overlappedLength(input, 2 * overlap));
    const periodic = input.length <= length;
    const pad = periodic ? reach : overlap;
    const samplesPerFrame = periodic ? input.length : fftFrame(length) - 2 * pad;
    super(input, { meta: options.meta, edges: "zero", padStart: pad, padEnd: pad, samplesPerFrame });
    this.#response = response;
    this.#periodic = periodic;
    this.#window = {
      from: most.map((delay, i) => pad - Math.max(delay, least[i])),
      to: least.map((delay, i) => pad - Math.min(delay, most[i]) + 1),
    };
  }

  protected task(input: Block<D>, out: NdArray<D>): void {
    const own = sliceRows(input, this.padStart, this.padStart + this.samplesPerFrame);
    const series = this.#periodic ? own : input;
    this.#factors ??= this.#response({
      length: series.shape[0],
      sampleRate: this.sampleRate,
      dtype: this.dtype,
    });
    filter(series, this.#factors, { out: series });
    out.data.set(own.data);
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    return windowWeights(weight, this.#window.from.length, count, this.#window);
  }
}
