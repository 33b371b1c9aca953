import {
  type Block,
  broadcastLabel,
  type ComplexDType,
  type FloatDType,
  type Meta,
  type NdArray,
  type RealOf,
  realDType,
  type Stream,
  simplifyLabel,
} from "@pkg/core";
import { bandwidthOf, labelsEdge } from "../bands.js";
import { TaskBase, type TaskBaseOptions } from "../bases/task-base.js";
import { checkFloat } from "../checks.js";
import {
  alongPair,
  findPair,
  type Pair,
  type PolarizationOptions,
  pairWeights,
  readFeeds,
} from "./polarization-pair.js";

type Floats = Float32Array | Float64Array;

/** Powers no longer show their bandwidth by their rate, so the metadata keep it. */
function detectedMeta(input: Stream): Meta {
  if (input.meta.detected) return {};
  return {
    detected: true,
    channelWidth: bandwidthOf(input),
    ...(labelsEdge(input) && { frequencyAtEdge: true }),
  };
}

/** The squared magnitude of each element. Polarisation labels double: L becomes LL. */
export class Square<I extends FloatDType = FloatDType> extends TaskBase<I, RealOf<I>> {
  constructor(input: Stream<I>) {
    checkFloat("Square", input);
    const { polarization, sampleShape } = input;
    const doubled =
      polarization && broadcastLabel<string>(polarization, sampleShape).map((name) => name + name);
    super(input, {
      dtype: realDType(input.dtype),
      polarization: doubled && simplifyLabel(doubled, sampleShape),
      meta: detectedMeta(input),
      batch: true,
    });
  }

  protected task(input: Block<I>, out: NdArray<RealOf<I>>): void {
    const from: Floats = input.data;
    const to: Floats = out.data;
    if (from.length === to.length) for (let i = 0; i < to.length; i++) to[i] = from[i] * from[i];
    else
      for (let i = 0, j = 0; i < to.length; i++, j += 2)
        to[i] = from[j] * from[j] + from[j + 1] * from[j + 1];
  }
}

function productOptions<I extends ComplexDType>(
  input: Stream<I>,
  pair: Pair,
  names: string[],
): TaskBaseOptions<RealOf<I>> {
  return {
    dtype: realDType(input.dtype),
    sampleShape: input.sampleShape.map((length, axis) => (axis === pair.axis ? 4 : length)),
    polarization: alongPair(names, pair, input),
    meta: detectedMeta(input),
    batch: true,
  };
}

/**
 * Writes |a|², |b|², Re(a b*) and Im(a b*) for each pair, and returns their weights. A cross product holds the
 * smaller weight's share of its power, so the squares are brought down to that share too.
 */
function writeProducts(input: Block<ComplexDType>, to: Floats, inner: number): Float32Array | undefined {
  const { data: from, weight } = input;
  for (let start = 0; start < to.length; start += 4 * inner) {
    for (let a = start, at = start, end = start + inner; at < end; at++, a += 2) {
      const ar = from[a];
      const ai = from[a + 1];
      const br = from[a + 2 * inner];
      const bi = from[a + 2 * inner + 1];
      to[at] = ar * ar + ai * ai;
      to[at + inner] = br * br + bi * bi;
      to[at + 2 * inner] = ar * br + ai * bi;
      to[at + 3 * inner] = ai * br - ar * bi;
    }
  }
  if (!weight) return undefined;
  const least = pairWeights(weight, inner, 4);
  for (let start = 0; start < weight.length; start += 2 * inner) {
    for (let i = start, at = 2 * start; i < start + 2 * inner; i++, at++) {
      if (least[at] < weight[i]) to[at] *= least[at] / weight[i];
    }
  }
  return least;
}

/** The four products of two polarisations X and Y, along their axis: |X|², |Y|², Re(X Y*) and Im(X Y*). */
export class Power<I extends ComplexDType = ComplexDType> extends TaskBase<I, RealOf<I>> {
  readonly #inner: number;

  constructor(input: Stream<I>, options: Pick<PolarizationOptions, "polarization"> = {}) {
    const pair = findPair("Power", input, options);
    const [a, b] = pair.names;
    super(input, productOptions(input, pair, [a + a, b + b, a + b, b + a]));
    this.#inner = pair.inner;
  }

  protected task(input: Block<I>, out: NdArray<RealOf<I>>): Float32Array | undefined {
    return writeProducts(input, out.data, this.#inner);
  }
}

/**
 * Stokes I, Q, U and V of the field on the sky, from either basis, in either order and either sideband.
 * V = 2 Im(X* Y) = |L|² − |R|².
 */
export class Stokes<I extends ComplexDType = ComplexDType> extends TaskBase<I, RealOf<I>> {
  readonly #inner: number;
  readonly #order: number;
  /** What turns Im(a b*) into twice Im(X* Y) or Im(L* R) of the field, for each pair of a sample. */
  readonly #signs: Float64Array;
  /** Which parameter each of the difference, the real part and the imaginary part is. */
  readonly #places: number[];

  constructor(input: Stream<I>, options: PolarizationOptions = {}) {
    const pair = findPair("Stokes", input, options);
    const { circular, swapped, sidebands } = readFeeds("Stokes", input, pair, options);
    super(input, { ...productOptions(input, pair, ["I", "Q", "U", "V"]), sideband: options.sideband });
    this.#inner = pair.inner;
    this.#order = swapped ? -1 : 1;
    this.#signs = sidebands.map((sideband) => -2 * sideband * this.#order);
    this.#places = circular ? [3, 1, 2] : [1, 2, 3];
  }

  protected task(input: Block<I>, out: NdArray<RealOf<I>>): Float32Array | undefined {
    const to: Floats = out.data;
    const inner = this.#inner;
    const order = this.#order;
    const signs = this.#signs;
    const [difference, real, imaginary] = this.#places.map((place) => place * inner);
    const weight = writeProducts(input, to, inner);
    for (let start = 0, pair = 0; start < to.length; start += 4 * inner) {
      if (pair === signs.length) pair = 0;
      for (let at = start; at < start + inner; at++) {
        const aa = to[at];
        const bb = to[at + inner];
        const re = to[at + 2 * inner];
        const im = to[at + 3 * inner];
        to[at] = aa + bb;
        to[at + difference] = order * (aa - bb);
        to[at + real] = 2 * re;
        to[at + imaginary] = signs[pair++] * im;
      }
    }
    return weight;
  }
}
