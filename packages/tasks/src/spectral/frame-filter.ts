import { type Block, type FloatDType, type NdArray, type Stream, sliceRows } from "@pkg/core";
import { type Factor, type FftGrid, filter } from "@pkg/kernels";
import { PaddedTaskBase, type PaddedTaskOptions } from "../bases/padded-task-base.js";
import { type Window, windowWeights } from "../bases/weights.js";

/** Places are rows of a padded frame. */
interface Filtering {
  response: (grid: FftGrid) => readonly Factor[];
  /** Rows at each end that stay out of the FFT. */
  spared: number;
  /** Where the first output sample lies once the frame is filtered. */
  first: number;
  /** Where the time of the first output sample lies before that. */
  origin: number;
  /** The range of each element's delays, in samples. */
  delays: readonly { least: number; most: number }[];
}

/** Multiplies the spectrum of each padded frame by a response, which is worked out on first use. */
export abstract class FrameFilter<D extends FloatDType> extends PaddedTaskBase<D> {
  readonly #filtering: Filtering;
  readonly #window: Window;
  #factors: readonly Factor[] | undefined;

  constructor(input: Stream<D>, filtering: Filtering, options: PaddedTaskOptions<D>) {
    super(input, { ...options, edges: "zero" });
    const { origin, delays } = filtering;
    this.#filtering = filtering;
    this.#window = {
      from: delays.map(({ most }) => origin - Math.round(most)),
      to: delays.map(({ least }) => origin - Math.round(least) + 1),
    };
  }

  protected task(input: Block<D>, out: NdArray<D>): void {
    const { response, spared, first } = this.#filtering;
    const series = sliceRows(input, spared, this.paddedFrameLength - spared);
    this.#factors ??= response({ length: series.shape[0], sampleRate: this.sampleRate, dtype: this.dtype });
    filter(series, this.#factors, { out: series });
    out.data.set(sliceRows(input, first, first + this.samplesPerFrame).data);
  }

  /** A sample's power is taken to spread evenly over the delays, as it nearly does under a chirp. */
  protected override weigh(weight: Float32Array, count: number): Float32Array {
    return windowWeights(weight, this.#filtering.delays.length, count, this.#window);
  }
}
