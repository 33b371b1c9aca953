// One transform at a time: lane l takes samples l, l + 4, …, and a last radix-4 pass joins the lanes into a
// row of interleaved complex numbers. It fills the vectors with a lone series, in a quarter of the cache.
import { butterfly4, transform } from "./butterflies";
import { conjugate, gather } from "./lanes";
import { half, order, points, realTwiddles, stages, work } from "./plan";
import {
  add,
  addProduct,
  highHalves,
  im,
  lowHalves,
  mul,
  POINT,
  put,
  re,
  sub,
  subProduct,
  zipHigh,
  zipLow,
} from "./point";

const scratch = memory.data(128, 16);

/** Multiplies the point of frequency k by its twiddles, which differ by lane, into `scratch`. */
// @inline
function turn(k: usize, slot: usize, twiddles: usize): void {
  const at = load<usize>(order + k * 4);
  const w = twiddles + k * POINT;
  const real = subProduct(mul(re(at), re(w)), im(at), im(w));
  put(scratch + slot * POINT, real, addProduct(mul(im(at), re(w)), re(at), im(w)));
}

/** Transposes the four vectors at `at`, a point apart. */
// @inline
function transpose(at: usize): void {
  const lowAB = zipLow(v128.load(at), v128.load(at, 32));
  const highAB = zipHigh(v128.load(at), v128.load(at, 32));
  const lowCD = zipLow(v128.load(at, 64), v128.load(at, 96));
  const highCD = zipHigh(v128.load(at, 64), v128.load(at, 96));
  v128.store(at, lowHalves(lowAB, lowCD));
  v128.store(at, highHalves(lowAB, lowCD), 32);
  v128.store(at, lowHalves(highAB, highCD), 64);
  v128.store(at, highHalves(highAB, highCD), 96);
}

function join(row: usize, twiddles: usize): void {
  for (let next: usize = 0; next < points; next += 4) {
    // A last, short group steps back over frequencies already done.
    const k = min(next, points - 4);
    for (let slot: usize = 0; slot < 4; slot++) turn(k + slot, slot, twiddles);
    transpose(scratch);
    transpose(scratch + 16);
    butterfly4(scratch, POINT, 0, false);
    for (let at = scratch, to = row + k * 8; at < scratch + POINT * 4; at += POINT, to += points * 8) {
      put(to, zipLow(re(at), im(at)), zipHigh(re(at), im(at)));
    }
  }
}

/** The step of `untangle` in batch.ts, on a row, two frequencies a vector. */
function untangleRow(row: usize): void {
  const conj = f32x4(1, -1, 1, -1);
  const middle = row + half * 4;
  for (
    let low = row, high = row + half * 8 - 8, w = realTwiddles;
    low < middle;
    low += 16, high -= 16, w += 16
  ) {
    const upper = v128.load(high);
    const mirrored = mul(v128.shuffle<f64>(upper, upper, 1, 0), conj);
    const sum = add(v128.load(low), mirrored);
    const diff = sub(v128.load(low), mirrored);
    const twiddle = v128.load(w);
    const turned = subProduct(
      mul(diff, v128.shuffle<f32>(twiddle, twiddle, 0, 0, 2, 2)),
      v128.shuffle<f32>(diff, diff, 1, 0, 3, 2),
      mul(v128.shuffle<f32>(twiddle, twiddle, 1, 1, 3, 3), conj),
    );
    const back = mul(sub(sum, turned), conj);
    v128.store(low, add(sum, turned));
    v128.store(high, v128.shuffle<f64>(back, back, 1, 0));
  }
  store<f32>(middle, 2 * load<f32>(middle));
  store<f32>(middle, -2 * load<f32>(middle, 4), 4);
}

/** Copies `count` complex numbers, with the real and imaginary parts scaled. Strides are as in lanes.ts. */
function copy(
  from: usize,
  fromStep: usize,
  to: usize,
  step: usize,
  imag: usize,
  count: usize,
  a: f32,
  b: f32,
): void {
  const end = from + count * fromStep;
  if (fromStep === 8 && step === 8) {
    const scale = f32x4(a, b, a, b);
    for (; from + 8 < end; from += 16, to += 16) v128.store(to, mul(v128.load(from), scale));
  }
  for (; from < end; from += fromStep, to += step) {
    store<f32>(to, a * load<f32>(from));
    store<f32>(to + imag, b * load<f32>(from, 4));
  }
}

/** Transforms the series at `input`, one of `inner` that are interleaved, to `output`. */
export function runSpread(
  input: usize,
  output: usize,
  inner: usize,
  inverse: bool,
  scale: f32,
  row: usize,
  twiddles: usize,
): void {
  const real = realTwiddles !== 0;
  const step = inner * 8;
  if (real && inverse) {
    copy(input, step, row, 8, 4, half + 1, 1, -1);
    store<f32>(row, 0, 4);
    store<f32>(row + half * 8, 0, 4);
    untangleRow(row);
    gather(row, row + 8, row + 16, row + 24, 32, 4, points);
  } else {
    gather(input, input + step, input + step * 2, input + step * 3, step * 4, real ? inner * 4 : 4, points);
    if (inverse) conjugate(points);
  }
  transform(work, points * POINT, stages);
  join(row, twiddles);
  if (real && !inverse) {
    store<u64>(row + half * 8, load<u64>(row));
    untangleRow(row);
  }
  const count = half + <usize>(real && !inverse);
  copy(row, 8, output, step, real && inverse ? inner * 4 : 4, count, scale, inverse ? -scale : scale);
}
