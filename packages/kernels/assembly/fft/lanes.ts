// Moves four strided series between arrays and the lanes of `work`. Lanes start at `a` to `d`; a series
// advances by `step` bytes, and an imaginary part lies `imag` bytes after its real part. Real data take part
// as complex, with their odd samples for imaginary parts.
import { order, work } from "./plan";
import { evens, highHalves, im, lowHalves, mul, odds, POINT, put, re, zipHigh, zipLow } from "./point";

function loadPairs(a: usize, b: usize): v128 {
  return v128.load64_lane(b, v128.load64_zero(a), 1);
}

function loadFour(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.load32_lane(d, v128.load32_lane(c, v128.load32_lane(b, v128.load32_zero(a), 1), 2), 3);
}

export function gather(a: usize, b: usize, c: usize, d: usize, step: usize, imag: usize, count: usize): void {
  const end = work + count * POINT;
  let i: usize = 0;
  if (b === a + 4 && c === a + 8 && d === a + 12) {
    for (let at = work; at < end; at += POINT, i += step) put(at, v128.load(a + i), v128.load(a + i + imag));
  } else if (imag === 8 && b === a + 4 && d === c + 4) {
    for (let at = work; at < end; at += POINT, i += step) {
      const first = v128.load(a + i);
      const second = v128.load(c + i);
      put(at, lowHalves(first, second), highHalves(first, second));
    }
  } else if (imag === 4) {
    for (let at = work; at < end; at += POINT, i += step) {
      const first = loadPairs(a + i, b + i);
      const second = loadPairs(c + i, d + i);
      put(at, evens(first, second), odds(first, second));
    }
  } else {
    for (let at = work; at < end; at += POINT, i += step) {
      const j = i + imag;
      put(at, loadFour(a + i, b + i, c + i, d + i), loadFour(a + j, b + j, c + j, d + j));
    }
  }
}

/** An inverse transform is a forward one between two conjugations. */
export function conjugate(count: usize): void {
  for (let at = work, end = work + count * POINT; at < end; at += POINT)
    v128.store(at, f32x4.neg(im(at)), 16);
}

function storeFour(a: usize, b: usize, c: usize, d: usize, value: v128): void {
  v128.store32_lane(a, value, 0);
  v128.store32_lane(b, value, 1);
  v128.store32_lane(c, value, 2);
  v128.store32_lane(d, value, 3);
}

/** Writes frequencies in their natural order, with the real and imaginary parts scaled. */
export function scatter(
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  step: usize,
  imag: usize,
  count: usize,
  scaleRe: f32,
  scaleIm: f32,
): void {
  const timesRe = f32x4.splat(scaleRe);
  const timesIm = f32x4.splat(scaleIm);
  for (let place = order, end = order + count * 4, i: usize = 0; place < end; place += 4, i += step) {
    const at = load<usize>(place);
    const real = mul(re(at), timesRe);
    const imaginary = mul(im(at), timesIm);
    if (imag === 4) {
      const first = zipLow(real, imaginary);
      const second = zipHigh(real, imaginary);
      v128.store64_lane(a + i, first, 0);
      v128.store64_lane(b + i, first, 1);
      v128.store64_lane(c + i, second, 0);
      v128.store64_lane(d + i, second, 1);
    } else {
      const j = i + imag;
      storeFour(a + i, b + i, c + i, d + i, real);
      storeFour(a + j, b + j, c + j, d + j, imaginary);
    }
  }
}
