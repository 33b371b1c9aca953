import {
  type Block,
  type ComplexDType,
  type ComplexOf,
  complexDType,
  type FloatDType,
  type NdArray,
  type Stream,
} from "@pkg/core";
import { TaskBase } from "../bases/task-base.js";
import { describeChannels, describeSeries, type SpectralOptions, toSeries, toSpectra } from "./channels.js";

/**
 * The spectra of blocks of `n` samples. A new first axis of the sample holds n channels of complex data, in the
 * order of an FFT, or floor(n/2) + 1 of real data.
 */
export class Channelize<D extends FloatDType = FloatDType> extends TaskBase<D, ComplexOf<D>> {
  readonly n: number;

  constructor(input: Stream<D>, n: number, options: SpectralOptions = {}) {
    super(input, {
      ...describeChannels("Channelize", input, n, options),
      dtype: complexDType(input.dtype),
      samplesPerFrame: options.samplesPerFrame,
      batch: true,
    });
    this.n = n;
  }

  /** The task that undoes this one, for these channels or for a stream made from them. */
  inverse(input: Stream<ComplexOf<D>> = this): Dechannelize<D> {
    return new Dechannelize(input, { n: this.n, dtype: this.input.dtype });
  }

  protected task(input: Block<D>, out: NdArray<ComplexOf<D>>): void {
    toSpectra(input, out);
  }
}

export interface DechannelizeOptions<D extends FloatDType = FloatDType> extends SpectralOptions {
  /** Samples for each spectrum: by default the number of channels. Real output needs it. */
  n?: number;
  /** By default complex if `n` is the number of channels, and otherwise real. */
  dtype?: D;
}

/** The time series whose spectra lie along the first axis of the sample: the inverse of Channelize. */
export class Dechannelize<D extends FloatDType = FloatDType> extends TaskBase<ComplexDType, D> {
  readonly n: number;

  /** A bare number stands for `{ n }`. */
  constructor(input: Stream<ComplexDType>, options: DechannelizeOptions<D> | number = {}) {
    const given = typeof options === "number" ? { n: options } : options;
    const { n, ...description } = describeSeries<D>("Dechannelize", input, given);
    super(input, { ...description, samplesPerFrame: given.samplesPerFrame, batch: true });
    this.n = n;
  }

  /** The task that undoes this one, for this series or for a stream made from it. */
  inverse(input: Stream<D> = this): Channelize<D> {
    return new Channelize(input, this.n);
  }

  protected task(input: Block<ComplexDType>, out: NdArray<D>): void {
    toSeries(input, out);
  }
}
