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
import { type ProductLayout, polarizationProducts, square } from "@pkg/kernels";
import { bandwidthOf, labelsEdge } from "../bands.js";
import { TaskBase } from "../bases/task-base.js";
import { checkFloat } from "../checks.js";
import {
  alongPair,
  findPair,
  type Pair,
  type PolarizationOptions,
  pairWeights,
  readFeeds,
} from "./polarization-pair.js";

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
    square(input.data, out.data);
  }
}

/** Four products in place of two polarisations. They share the smaller of the two weights. */
abstract class Products<I extends ComplexDType> extends TaskBase<I, RealOf<I>> {
  readonly #layout: ProductLayout;

  constructor(
    input: Stream<I>,
    pair: Pair,
    names: string[],
    layout: ProductLayout,
    { sideband }: PolarizationOptions = {},
  ) {
    super(input, {
      dtype: realDType(input.dtype),
      sampleShape: input.sampleShape.map((length, axis) => (axis === pair.axis ? 4 : length)),
      polarization: alongPair(names, pair, input),
      sideband,
      meta: detectedMeta(input),
      batch: true,
    });
    this.#layout = layout;
  }

  protected task(input: Block<I>, out: NdArray<RealOf<I>>): void {
    polarizationProducts(input.data, out.data, this.#layout, input.weight);
  }

  protected override weigh(weight: Float32Array): Float32Array {
    return pairWeights(weight, this.#layout.inner, 4);
  }
}

/** The four products of two polarisations X and Y, along their axis: |X|², |Y|², Re(X Y*) and Im(X Y*). */
export class Power<I extends ComplexDType = ComplexDType> extends Products<I> {
  constructor(input: Stream<I>, options: Pick<PolarizationOptions, "polarization"> = {}) {
    const pair = findPair("Power", input, options);
    const {
      inner,
      names: [a, b],
    } = pair;
    super(input, pair, [a + a, b + b, a + b, b + a], { inner, signs: new Float32Array(inner).fill(1) });
  }
}

/**
 * Stokes I, Q, U and V of the field on the sky, from either basis, in either order and either sideband.
 * V = 2 Im(X* Y) = |L|² − |R|².
 */
export class Stokes<I extends ComplexDType = ComplexDType> extends Products<I> {
  constructor(input: Stream<I>, options: PolarizationOptions = {}) {
    const pair = findPair("Stokes", input, options);
    const { circular, swapped, sidebands } = readFeeds("Stokes", input, pair, options);
    const order = swapped ? -1 : 1;
    // These turn Im(a b*) into twice Im(X* Y), or Im(L* R), of the field.
    const signs = sidebands.map((sideband) => -2 * sideband * order);
    super(
      input,
      pair,
      ["I", "Q", "U", "V"],
      { inner: pair.inner, signs, stokes: { order, circular } },
      options,
    );
  }
}
