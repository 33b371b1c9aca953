import {
  type Block,
  bandOverlaps,
  type DType,
  type FloatDType,
  type NdArray,
  type Stream,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { isInterference } from "@pkg/kernels";
import { type BandOptions, bandCentres, bandwidthOf } from "../bands.js";
import { TaskBase } from "../bases/task-base.js";
import { zeroMissing } from "../bases/weights.js";
import { checkCount, checkFloat, checkStream } from "../checks.js";

/** Copies `input` with the `flagged` elements of every sample marked missing, and returns the weights. */
function mask(input: Block, out: NdArray, flagged: readonly number[]): Float32Array | undefined {
  out.data.set(input.data);
  if (flagged.length === 0) return undefined;
  const width = sizeOf(out.shape.slice(1));
  const weight = input.weight?.slice() ?? new Float32Array(sizeOf(out.shape)).fill(1);
  for (let row = 0; row < weight.length; row += width)
    for (const element of flagged) weight[row + element] = 0;
  zeroMissing({ ...out, weight });
  return weight;
}

/** Marks as missing every channel whose band reaches into one of some ranges of sky frequency, in Hz. */
export class MaskFrequencies<D extends DType = DType> extends TaskBase<D> {
  readonly #flagged: number[];

  constructor(input: Stream<D>, ranges: readonly (readonly [number, number])[], options: BandOptions = {}) {
    checkStream(input);
    if (!Array.isArray(ranges) || !ranges.every((range) => range?.length === 2 && range[0] <= range[1])) {
      throw new UsageError(`\`ranges\` is a list of [low, high] in Hz, not ${JSON.stringify(ranges)}.`, {
        option: "ranges",
      });
    }
    const centres = bandCentres("MaskFrequencies", input, options);
    super(input, { ...options, batch: true });
    const width = bandwidthOf(input) ?? 0;
    this.#flagged = centres.flatMap((centre, element) =>
      ranges.some((range) => bandOverlaps(centre, width, range)) ? [element] : [],
    );
  }

  protected task(input: Block<D>, out: NdArray<D>): Float32Array | undefined {
    return mask(input, out, this.#flagged);
  }
}

export interface KurtosisOptions {
  /** The samples that are judged together: 256 unless given. */
  length?: number;
  /** How many standard deviations from noise a stretch may lie: 3 unless given. */
  sigma?: number;
  /** For detected input, how many powers of complex voltages each sample is the mean of: 1 unless given. */
  averaged?: number;
}

/** With fewer samples than this the estimator says little. */
const FEWEST = 16;

/**
 * Marks as missing the stretches of each channel whose power does not vary as that of Gaussian noise does: too
 * little for a carrier, too much for bursts. It uses the generalised spectral-kurtosis estimator of Nita and Gary.
 */
export class MaskSpectralKurtosis<D extends FloatDType = FloatDType> extends TaskBase<D> {
  readonly #sigma: number;
  readonly #averaged: number;
  /** For each element: Σ power, Σ power², Σ (imaginary part)² and the number of samples. */
  readonly #sums: Float64Array;

  constructor(input: Stream<D>, { length = 256, sigma = 3, averaged = 1 }: KurtosisOptions = {}) {
    checkFloat("MaskSpectralKurtosis", input);
    for (const [option, value] of Object.entries({ sigma, averaged })) {
      if (!(value > 0)) throw new UsageError(`\`${option}\` must be above 0, not ${value}.`, { option });
    }
    super(input, { samplesPerFrame: checkCount("length", length, FEWEST) });
    this.#sigma = sigma;
    this.#averaged = averaged;
    this.#sums = new Float64Array(4 * sizeOf(input.sampleShape));
  }

  protected task(input: Block<D>, out: NdArray<D>): Float32Array | undefined {
    const sums = this.#sum(input);
    const flagged: number[] = [];
    for (let at = 0; at < sums.length; at += 4) {
      const count = sums[at + 3];
      // The shape of the power's gamma distribution. It is ½ for real values, such as a real signal's channel 0.
      const shape = this.meta.detected ? this.#averaged : sums[at + 2] > 1e-8 * sums[at] ? 1 : 0.5;
      if (isInterference(count, sums[at], sums[at + 1], this.#sigma, shape)) flagged.push(at / 4);
    }
    return mask(input, out, flagged);
  }

  #sum({ data, weight }: Block<D>): Float64Array {
    const sums = this.#sums.fill(0);
    const stride = this.complexData ? 2 : 1;
    const detected = this.meta.detected === true;
    const width = sums.length / 4;
    const elements = data.length / stride;
    // A few rows at a time stay in the fastest cache while each of their columns is summed in registers.
    const tile = width * Math.max(16, Math.floor(2048 / width));
    for (let first = 0; first < elements; first += tile) {
      const end = Math.min(elements, first + tile);
      for (let element = 0; element < width; element++) {
        let total = 0;
        let squares = 0;
        let imaginary = 0;
        let count = 0;
        for (let i = first + element; i < end; i += width) {
          if (weight && weight[i] === 0) continue;
          const re = data[stride * i];
          const im = stride === 2 ? data[2 * i + 1] : 0;
          let power = detected ? re : re * re + im * im;
          if (weight) power /= weight[i];
          total += power;
          squares += power * power;
          imaginary += im * im;
          count++;
        }
        sums[4 * element] += total;
        sums[4 * element + 1] += squares;
        sums[4 * element + 2] += imaginary;
        sums[4 * element + 3] += count;
      }
    }
    return sums;
  }
}
