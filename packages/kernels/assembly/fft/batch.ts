// Four transforms at a time, one a lane, along the middle axis of an array (outer, length, inner).
import { transform } from "./butterflies";
import { conjugate, gather, scatter } from "./lanes";
import { half, order, realTwiddles, stages, work } from "./plan";
import { add, addProduct, im, mul, POINT, put, re, sub, subProduct } from "./point";

/**
 * Turns the transform of (even + i·odd) samples into twice that of the real series, in place. The same step
 * takes a conjugated spectrum back. Point `half` holds the Nyquist frequency.
 */
// @inline
function untangle(ordered: bool): void {
  const places = order;
  const last = half;
  for (let k: usize = 0, w = realTwiddles; k * 2 <= last; k++, w += 8) {
    const low = ordered ? work + k * POINT : load<usize>(places + k * 4);
    const high = ordered ? work + (last - k) * POINT : load<usize>(places + (last - k) * 4);
    const sumRe = add(re(low), re(high));
    const diffRe = sub(re(low), re(high));
    const sumIm = sub(im(low), im(high));
    const diffIm = add(im(low), im(high));
    const cos = v128.load32_splat(w);
    const sin = v128.load32_splat(w, 4);
    const turnedRe = subProduct(mul(diffRe, cos), diffIm, sin);
    const turnedIm = addProduct(mul(diffIm, cos), diffRe, sin);
    put(low, add(sumRe, turnedRe), add(sumIm, turnedIm));
    put(high, sub(sumRe, turnedRe), sub(turnedIm, sumIm));
  }
}

/** Where series `index` starts, among slabs of `inner` series with `length` items of `item` bytes. */
function seriesAt(base: usize, index: usize, inner: usize, length: usize, item: usize): usize {
  return base + ((index / inner) * length * inner + (index % inner)) * item;
}

/**
 * Leaves in `work` the transforms of series `first` to `first + 3`; lanes past `last` repeat that one.
 * Those of real data are doubled, and inverse ones are conjugated and unscaled.
 */
export function transformFour(input: usize, first: usize, last: usize, inner: usize, inverse: bool): void {
  const real = realTwiddles !== 0;
  const samples = real && !inverse;
  const item: usize = samples ? 4 : 8;
  const count = half + <usize>(real && inverse);
  const length = samples ? half * 2 : count;
  gather(
    seriesAt(input, first, inner, length, item),
    seriesAt(input, min(first + 1, last), inner, length, item),
    seriesAt(input, min(first + 2, last), inner, length, item),
    seriesAt(input, min(first + 3, last), inner, length, item),
    inner * 8,
    samples ? inner * 4 : 4,
    count,
  );
  const spare = work + half * POINT;
  if (inverse) conjugate(count);
  if (real && inverse) {
    v128.store(work, f32x4.splat(0), 16);
    v128.store(spare, f32x4.splat(0), 16);
    untangle(true);
  }
  transform(work, half * POINT, stages);
  if (samples) {
    put(spare, re(work), im(work));
    untangle(false);
  }
}

export function runBatch(
  input: usize,
  output: usize,
  outer: usize,
  inner: usize,
  inverse: bool,
  scale: f32,
): void {
  const real = realTwiddles !== 0;
  const samples = real && inverse;
  const item: usize = samples ? 4 : 8;
  const count = half + <usize>(real && !inverse);
  const length = samples ? half * 2 : count;
  const last = outer * inner - 1;
  for (let first: usize = 0; first <= last; first += 4) {
    transformFour(input, first, last, inner, inverse);
    scatter(
      seriesAt(output, first, inner, length, item),
      seriesAt(output, min(first + 1, last), inner, length, item),
      seriesAt(output, min(first + 2, last), inner, length, item),
      seriesAt(output, min(first + 3, last), inner, length, item),
      inner * 8,
      samples ? inner * 4 : 4,
      count,
      scale,
      inverse ? -scale : scale,
    );
  }
}
