import type { Block, ComplexDType, NdArray, Stream } from "@pkg/core";
import { TaskBase } from "../bases/task-base.js";
import {
  alongPair,
  type Feeds,
  findPair,
  type PolarizationOptions,
  pairWeights,
  readFeeds,
} from "./polarization-pair.js";

type Floats = Float32Array | Float64Array;

abstract class ChangeBasis<D extends ComplexDType> extends TaskBase<D> {
  readonly #inner: number;
  readonly #feeds: Feeds;
  readonly #circular: boolean;

  constructor(input: Stream<D>, circular: boolean, options: PolarizationOptions) {
    const pair = findPair(new.target.name, input, options);
    const feeds = readFeeds(new.target.name, input, pair, options);
    const polarization = alongPair(circular ? ["L", "R"] : ["X", "Y"], pair, input);
    super(input, { polarization, sideband: options.sideband, batch: true });
    this.#inner = pair.inner;
    this.#feeds = feeds;
    this.#circular = circular;
  }

  protected task({ data, weight }: Block<D>, out: NdArray<D>): Float32Array | undefined {
    const inner = this.#inner;
    if (this.#feeds.circular === this.#circular) {
      this.#reorder(data, out.data, 2 * inner);
      return weight && this.#reorder(weight, new Float32Array(weight.length), inner);
    }
    const least = weight && pairWeights(weight, inner, 2);
    // Each polarisation is brought to the smaller weight's share of its power before the two are mixed.
    for (let i = 0; least && i < least.length; i++) {
      if (least[i] === weight[i]) continue;
      const scale = Math.sqrt(least[i] / weight[i]);
      data[2 * i] *= scale;
      data[2 * i + 1] *= scale;
    }
    this.#mix(data, out.data);
    return least;
  }

  #reorder<T extends Floats>(from: Floats, to: T, run: number): T {
    if (!this.#feeds.swapped) to.set(from);
    else for (let i = 0; i < to.length; i++) to[i] = from[i % (2 * run) < run ? i + run : i - run];
    return to;
  }

  #mix(from: Floats, to: Floats): void {
    const { swapped, sidebands } = this.#feeds;
    const circular = this.#circular;
    const run = 2 * this.#inner;
    const [first, second] = swapped ? [run, 0] : [0, run];
    for (let start = 0, pair = 0; start < to.length; start += 2 * run) {
      if (pair === sidebands.length) pair = 0;
      for (let at = start; at < start + run; at += 2) {
        // A lower sideband is the conjugate of the field, so its i is −i.
        const sign = sidebands[pair++];
        const ar = from[at + first] * Math.SQRT1_2;
        const ai = from[at + first + 1] * Math.SQRT1_2;
        const br = from[at + second] * Math.SQRT1_2;
        const bi = from[at + second + 1] * Math.SQRT1_2;
        to[at] = circular ? ar + sign * bi : ar + br;
        to[at + 1] = circular ? ai - sign * br : ai + bi;
        to[at + run] = circular ? ar - sign * bi : sign * (bi - ai);
        to[at + run + 1] = circular ? ai + sign * br : sign * (ar - br);
      }
    }
  }
}

/** Voltages in the basis [L, R], where L = (X − iY)/√2 and R = (X + iY)/√2 for the field on the sky. */
export class ToCircular<D extends ComplexDType = ComplexDType> extends ChangeBasis<D> {
  constructor(input: Stream<D>, options: PolarizationOptions = {}) {
    super(input, true, options);
  }
}

/** Voltages in the basis [X, Y]: the inverse of `ToCircular`. */
export class ToLinear<D extends ComplexDType = ComplexDType> extends ChangeBasis<D> {
  constructor(input: Stream<D>, options: PolarizationOptions = {}) {
    super(input, false, options);
  }
}
