import {
  type Block,
  type ComplexDType,
  type FloatDType,
  type NdArray,
  ndarray,
  type RealDType,
  type Stream,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { type Factor, fastLen, fft, filter } from "@pkg/kernels";
import { PaddedTaskBase } from "../bases/padded-task-base.js";
import { numbersPerSample, perBlock } from "../bases/scratch.js";
import { spreadWeights } from "../bases/weights.js";
import { checkCount, checkFinite } from "../checks.js";
import { describeSeries, inRows, type SpectralOptions, toSeries } from "./channels.js";
import { checkResponse } from "./polyphase.js";

export interface InversePolyphaseOptions<D extends FloatDType = FloatDType> extends SpectralOptions {
  /** Spectra before and after a frame in which the deconvolution dies away: 128 each by default. */
  padStart?: number;
  padEnd?: number;
  /** By default complex if there are n channels, and otherwise real. */
  dtype?: D;
}

/**
 * The time series from a PolyphaseFilterBank's channels. The filter all but loses some frequencies, so it is undone by
 * Wiener deconvolution: `sn` is the channels' signal-to-noise ratio in amplitude, such as 10 for 4-bit data.
 */
export class InversePolyphaseFilterBank<D extends FloatDType = FloatDType> extends PaddedTaskBase<
  ComplexDType,
  D
> {
  readonly response: NdArray<RealDType>;
  readonly sn: number;
  #series: NdArray<D> | undefined;
  #factors: Factor[] | undefined;

  constructor(
    input: Stream<ComplexDType>,
    response: NdArray<RealDType>,
    sn: number,
    options: InversePolyphaseOptions<D> = {},
  ) {
    const [taps, n] = checkResponse(response);
    const description = describeSeries<D>("InversePolyphaseFilterBank", input, { ...options, n });
    if (!(checkFinite("sn", sn) > 0))
      throw new UsageError(`\`sn\` must be above 0, not ${sn}.`, { option: "sn" });
    const padStart = checkCount("padStart", options.padStart ?? 128, 0) + taps - 1;
    const padEnd = checkCount("padEnd", options.padEnd ?? 128, 0);
    const pad = padStart + padEnd;
    const rows = Math.min(input.length, Math.max(4 * pad, perBlock(numbersPerSample(input))));
    super(input, {
      ...description,
      padStart,
      padEnd,
      // A spectrum is dated by its middle tap, and a block of samples by the spectrum that starts with it.
      startTime: input.timeAt(padStart - (taps - 1) / 2),
      samplesPerFrame: options.samplesPerFrame ?? n * Math.max(1, fastLen(Math.max(1, rows)) - pad),
    });
    this.response = response;
    this.sn = sn;
  }

  protected task(input: Block<ComplexDType>, out: NdArray<D>): void {
    const n = this.response.shape[1];
    this.#series ??= ndarray(this.dtype, [this.paddedFrameLength * n, ...this.sampleShape]);
    this.#factors ??= this.#wienerFactors();
    toSeries(input, this.#series);
    const rows = inRows(this.#series, input);
    filter(rows, this.#factors, { out: rows });
    const start = this.padStart * n * numbersPerSample(this);
    out.data.set(rows.data.subarray(start, start + out.data.length));
  }

  /** A block of samples is counted as lost by the spectra that it went into. */
  protected override weigh(weight: Float32Array, count: number): Float32Array {
    const [taps, n] = this.response.shape;
    const inputShape = this.input.sampleShape;
    const own = weight.subarray((this.padStart - taps + 1) * sizeOf(inputShape));
    return spreadWeights(own, count, {
      inputShape,
      outputShape: this.sampleShape,
      down: 1,
      up: n,
      pad: taps - 1,
    });
  }

  /** Each of the n places in a block has its own short filter, along the blocks. */
  #wienerFactors(): Factor[] {
    const [taps, n] = this.response.shape;
    const rows = this.paddedFrameLength;
    const bins = this.complexData ? rows : Math.floor(rows / 2) + 1;
    const noise = this.sn ** -2;
    const width = sizeOf(this.sampleShape);
    return Array.from({ length: n }, (_, place) => {
      const column = ndarray("complex128", [rows]);
      for (let tap = 0; tap < taps; tap++) column.data[2 * tap] = this.response.data[tap * n + place];
      // The filter bank correlates, so this is already the conjugate of its gain.
      const { data } = fft(column, { out: column });
      const gain = (i: number) => (1 + noise) / (data[i & ~1] ** 2 + data[i | 1] ** 2 + noise);
      const inverse = data.subarray(0, 2 * bins).map((value, i) => value * gain(i));
      return new Array<Factor>(width).fill(ndarray(this.input.dtype, [bins], inverse));
    }).flat();
  }
}
