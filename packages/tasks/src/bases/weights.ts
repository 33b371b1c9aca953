import { type Block, sizeOf } from "@pkg/core";

/** Less than this is rounding in a sum of weights, not data. */
const NEGLIGIBLE = 1e-7;

/** Puts `part` at `index` of `size` weights, which are 1 wherever nothing has been put. */
export function placeWeights(
  all: Float32Array | undefined,
  size: number,
  part: Float32Array,
  index: number,
): Float32Array {
  if (part.length === size) return part;
  const weight = all ?? new Float32Array(size).fill(1);
  weight.set(part, index);
  return weight;
}

/** Nothing if every weight is 1, so that later tasks take their fast path. */
export function unlessWhole(weight: Float32Array | undefined): Float32Array | undefined {
  if (weight) for (let i = 0; i < weight.length; i++) if (weight[i] !== 1) return weight;
  return undefined;
}

/** Replaces the fill value of missing elements, which may be NaN, by zero. */
export function zeroMissing({ data, weight }: Block): void {
  if (!weight) return;
  const last = data.length / weight.length - 1;
  for (let i = 0; i < weight.length; i++) {
    if (weight[i] === 0) data[i << last] = data[(i << last) + last] = 0;
  }
}

export interface Window {
  /** Output row r draws on input rows r·step + from up to r·step + to. Lists give one value a column. */
  from: number | ArrayLike<number>;
  to: number | ArrayLike<number>;
  step?: number;
}

/** The mean of each of `width` columns of weights over a moving window, for `count` output rows. */
export function windowWeights(
  weight: Float32Array,
  width: number,
  count: number,
  window: Window,
): Float32Array {
  const { from, to, step = 1 } = window;
  const out = new Float32Array(count * width);
  const rows = weight.length / width;
  // Summing what is lost keeps untouched stretches at exactly 1.
  const lost = new Float64Array(rows + 1);
  for (let column = 0; column < width; column++) {
    for (let row = 0; row < rows; row++) lost[row + 1] = lost[row] + (1 - weight[row * width + column]);
    const first = typeof from === "number" ? from : from[column];
    const last = typeof to === "number" ? to : to[column];
    for (let row = 0; row < count; row++) {
      const mean = 1 - (lost[row * step + last] - lost[row * step + first]) / (last - first);
      out[row * width + column] = mean < NEGLIGIBLE ? 0 : mean;
    }
  }
  return out;
}

export interface Spread {
  inputShape: readonly number[];
  outputShape: readonly number[];
  /** Each `down` input samples, and `pad` more after them, make `up` output samples. */
  down: number;
  up: number;
  pad: number;
}

/**
 * Weights for `count` output samples when each element draws evenly on its stretch of the input. Trailing axes
 * that the two sample shapes share are taken not to mix; the others are averaged over.
 */
export function spreadWeights(weight: Float32Array, count: number, spread: Spread): Float32Array {
  const { inputShape, outputShape, down, up, pad } = spread;
  let shared = 0;
  while (shared < inputShape.length && inputShape.at(-1 - shared) === outputShape.at(-1 - shared)) shared++;
  const width = sizeOf(inputShape.slice(inputShape.length - shared));
  const merged = sizeOf(inputShape) / width;
  const copies = (up * sizeOf(outputShape)) / width;
  const units = Math.ceil(count / up);
  const means =
    (down + pad) * merged === 1
      ? weight.slice(0, units * width)
      : windowWeights(weight, width, units, { from: 0, to: (down + pad) * merged, step: down * merged });
  if (copies === 1) return means;
  const out = new Float32Array(units * copies * width);
  for (let unit = 0, at = 0; unit < units; unit++) {
    for (let copy = 0; copy < copies; copy++) {
      for (let column = 0; column < width; column++) out[at++] = means[unit * width + column];
    }
  }
  return out.subarray(0, count * sizeOf(outputShape));
}
