// One level of an in-place FFT. A group is `radix` chunks of `chunk` bytes, and has one twiddle for each chunk
// after the first, so twiddles stay in registers. Inverse passes undo forward ones, times the radix.
import { add, cross, dot, storeProduct, sub } from "../vector";

// @inline
function forwardButterfly(
  p0: usize,
  p1: usize,
  p2: usize,
  p3: usize,
  c1: v128,
  s1: v128,
  c2: v128,
  s2: v128,
  c3: v128,
  s3: v128,
): void {
  const x1 = v128.load(p1);
  const y1 = v128.load(p1, 16);
  const x2 = v128.load(p2);
  const y2 = v128.load(p2, 16);
  const x3 = v128.load(p3);
  const y3 = v128.load(p3, 16);
  const r0 = v128.load(p0);
  const r1 = cross(x1, c1, y1, s1);
  const i1 = dot(x1, s1, y1, c1);
  const r2 = cross(x2, c2, y2, s2);
  const i2 = dot(x2, s2, y2, c2);
  const r3 = cross(x3, c3, y3, s3);
  const i3 = dot(x3, s3, y3, c3);
  v128.store(p0, add(add(r0, r2), add(r1, r3)));
  v128.store(p2, sub(add(r0, r2), add(r1, r3)));
  v128.store(p1, add(sub(r0, r2), sub(i1, i3)));
  v128.store(p3, sub(sub(r0, r2), sub(i1, i3)));
  // Loaded last: x64 has too few registers to hold it any sooner.
  const i0 = v128.load(p0, 16);
  v128.store(p0, add(add(i0, i2), add(i1, i3)), 16);
  v128.store(p2, sub(add(i0, i2), add(i1, i3)), 16);
  v128.store(p1, sub(sub(i0, i2), sub(r1, r3)), 16);
  v128.store(p3, add(sub(i0, i2), sub(r1, r3)), 16);
}

// @inline
function inverseButterfly(
  p0: usize,
  p1: usize,
  p2: usize,
  p3: usize,
  c1: v128,
  s1: v128,
  c2: v128,
  s2: v128,
  c3: v128,
  s3: v128,
): void {
  const x0 = v128.load(p0);
  const x1 = v128.load(p1);
  const x2 = v128.load(p2);
  const x3 = v128.load(p3);
  v128.store(p0, add(add(x0, x2), add(x1, x3)));
  const y0 = v128.load(p0, 16);
  const y1 = v128.load(p1, 16);
  const y2 = v128.load(p2, 16);
  const y3 = v128.load(p3, 16);
  v128.store(p0, add(add(y0, y2), add(y1, y3)), 16);
  storeProduct(p2, sub(add(x0, x2), add(x1, x3)), sub(add(y0, y2), add(y1, y3)), c2, s2, true);
  storeProduct(p1, sub(sub(x0, x2), sub(y1, y3)), add(sub(y0, y2), sub(x1, x3)), c1, s1, true);
  storeProduct(p3, add(sub(x0, x2), sub(y1, y3)), sub(sub(y0, y2), sub(x1, x3)), c3, s3, true);
}

// @inline
function butterfly(
  forward: bool,
  p0: usize,
  p1: usize,
  p2: usize,
  p3: usize,
  c1: v128,
  s1: v128,
  c2: v128,
  s2: v128,
  c3: v128,
  s3: v128,
): void {
  if (forward) forwardButterfly(p0, p1, p2, p3, c1, s1, c2, s2, c3, s3);
  else inverseButterfly(p0, p1, p2, p3, c1, s1, c2, s2, c3, s3);
}

// @inline
function level4(forward: bool, unrolled: bool, p0: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 24, p0 += 3 * chunk) {
    const c1 = v128.load32_splat(twiddles, 0);
    const s1 = v128.load32_splat(twiddles, 4);
    const c2 = v128.load32_splat(twiddles, 8);
    const s2 = v128.load32_splat(twiddles, 12);
    const c3 = v128.load32_splat(twiddles, 16);
    const s3 = v128.load32_splat(twiddles, 20);
    const end = p0 + chunk;
    do {
      const p1 = p0 + chunk;
      const p2 = p1 + chunk;
      const p3 = p2 + chunk;
      butterfly(forward, p0, p1, p2, p3, c1, s1, c2, s2, c3, s3);
      if (unrolled) {
        butterfly(forward, p0 + 32, p1 + 32, p2 + 32, p3 + 32, c1, s1, c2, s2, c3, s3);
        butterfly(forward, p0 + 64, p1 + 64, p2 + 64, p3 + 64, c1, s1, c2, s2, c3, s3);
        butterfly(forward, p0 + 96, p1 + 96, p2 + 96, p3 + 96, c1, s1, c2, s2, c3, s3);
      }
      p0 += unrolled ? 128 : 32;
    } while ((unrolled || chunk > 32) && p0 < end);
  }
}

// @inline
function anyLevel4(forward: bool, data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  if (chunk % 128 === 0) level4(forward, true, data, chunk, groups, twiddles);
  else if (chunk === 32) level4(forward, false, data, 32, groups, twiddles);
  else level4(forward, false, data, chunk, groups, twiddles);
}

export function forward4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  anyLevel4(true, data, chunk, groups, twiddles);
}

export function inverse4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  anyLevel4(false, data, chunk, groups, twiddles);
}

// @inline
function pair(forward: bool, p0: usize, p1: usize, c: v128, s: v128): void {
  const r0 = v128.load(p0);
  const i0 = v128.load(p0, 16);
  const x = v128.load(p1);
  const y = v128.load(p1, 16);
  const r1 = forward ? cross(x, c, y, s) : x;
  const i1 = forward ? dot(x, s, y, c) : y;
  v128.store(p0, add(r0, r1));
  v128.store(p0, add(i0, i1), 16);
  if (forward) {
    v128.store(p1, sub(r0, r1));
    v128.store(p1, sub(i0, i1), 16);
  } else storeProduct(p1, sub(r0, r1), sub(i0, i1), c, s, true);
}

// @inline
function level2(forward: bool, p0: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 8, p0 += chunk) {
    const c = v128.load32_splat(twiddles, 0);
    const s = v128.load32_splat(twiddles, 4);
    const end = p0 + chunk;
    for (; p0 + 128 <= end; p0 += 128) {
      const p1 = p0 + chunk;
      pair(forward, p0, p1, c, s);
      pair(forward, p0 + 32, p1 + 32, c, s);
      pair(forward, p0 + 64, p1 + 64, c, s);
      pair(forward, p0 + 96, p1 + 96, c, s);
    }
    for (; p0 < end; p0 += 32) pair(forward, p0, p0 + chunk, c, s);
  }
}

export function forward2(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  level2(true, data, chunk, groups, twiddles);
}

export function inverse2(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  level2(false, data, chunk, groups, twiddles);
}

/** Room for the twiddled inputs of the largest odd radix, 13. */
const TWIDDLED = memory.data(13 * 32, 16);

/** A direct sum, for channel counts that are no power of two. `roots` holds the radix's roots of unity. */
export function forwardOdd(
  data: usize,
  chunk: usize,
  groups: i32,
  twiddles: usize,
  radix: usize,
  roots: usize,
): void {
  for (; groups > 0; groups--, twiddles += 8 * (radix - 1), data += (radix - 1) * chunk) {
    for (const end = data + chunk; data < end; data += 32) {
      for (let r: usize = 1; r < radix; r++) {
        const x = v128.load(data + r * chunk);
        const y = v128.load(data + r * chunk, 16);
        const c = v128.load32_splat(twiddles + 8 * (r - 1));
        const s = v128.load32_splat(twiddles + 8 * (r - 1), 4);
        storeProduct(TWIDDLED + 32 * r, x, y, c, s);
      }
      const r0 = v128.load(data);
      const i0 = v128.load(data, 16);
      for (let q: usize = 0; q < radix; q++) {
        let re = r0;
        let im = i0;
        let power = q;
        for (let r: usize = 1; r < radix; r++) {
          const x = v128.load(TWIDDLED + 32 * r);
          const y = v128.load(TWIDDLED + 32 * r, 16);
          const c = v128.load32_splat(roots + 8 * power);
          const s = v128.load32_splat(roots + 8 * power, 4);
          re = add(re, cross(x, c, y, s));
          im = add(im, dot(x, s, y, c));
          power += q;
          if (power >= radix) power -= radix;
        }
        v128.store(data + q * chunk, re);
        v128.store(data + q * chunk, im, 16);
      }
    }
  }
}
