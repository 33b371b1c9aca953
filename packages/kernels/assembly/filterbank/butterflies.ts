// Levels of an in-place FFT whose radix is not 4. A group is `radix` chunks of `chunk` bytes, and has one twiddle for
// each chunk after the first, so twiddles stay in registers. Inverse passes undo forward ones, times the radix.
import { add, cross, dot, storeProduct, sub } from "../vector";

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
