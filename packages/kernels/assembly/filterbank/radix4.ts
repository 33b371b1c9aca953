// Radix-4 levels, which take most of a fold's time and are bound by the number of instructions.
// - The four chunks of a group are turned by 1/w, 1, w and w², not by 1 to w³, so two twiddles serve. The factor 1/w
//   that this leaves is undone on the way back, or by the chirp.
// - A turn by φ is three shears, by tan(φ/2), sin φ and tan(φ/2): three operations in place, for the usual four.
//   That is accurate within a quarter turn, so the second twiddle is i·w², and the butterfly takes the i out.
import { add, addProduct, sub, subProduct } from "../vector";

// @inline
function forwardButterfly(
  p0: usize,
  p1: usize,
  p2: usize,
  p3: usize,
  at: usize,
  t1: v128,
  s1: v128,
  t2: v128,
  s2: v128,
): void {
  const y0 = v128.load(p0 + at, 16);
  const x0 = addProduct(v128.load(p0 + at), t1, y0);
  const i0 = subProduct(y0, s1, x0);
  const r0 = addProduct(x0, t1, i0);
  const y2 = v128.load(p2 + at, 16);
  const x2 = subProduct(v128.load(p2 + at), t1, y2);
  const i2 = addProduct(y2, s1, x2);
  const r2 = subProduct(x2, t1, i2);
  const y3 = v128.load(p3 + at, 16);
  const x3 = subProduct(v128.load(p3 + at), t2, y3);
  const r3 = addProduct(y3, s2, x3);
  const minusI3 = subProduct(x3, t2, r3);
  const r1 = v128.load(p1 + at);
  v128.store(p0 + at, add(add(r0, r2), add(r1, r3)));
  v128.store(p2 + at, sub(add(r0, r2), add(r1, r3)));
  const i1 = v128.load(p1 + at, 16);
  v128.store(p0 + at, add(add(i0, i2), sub(i1, minusI3)), 16);
  v128.store(p2 + at, sub(add(i0, i2), sub(i1, minusI3)), 16);
  v128.store(p1 + at, add(sub(r0, r2), add(i1, minusI3)));
  v128.store(p1 + at, sub(sub(i0, i2), sub(r1, r3)), 16);
  v128.store(p3 + at, sub(sub(r0, r2), add(i1, minusI3)));
  v128.store(p3 + at, add(sub(i0, i2), sub(r1, r3)), 16);
}

/** Stores x + iy, turned forward or back by the angle of these shears. */
// @inline
function storeTurned(to: usize, at: usize, x: v128, y: v128, t: v128, s: v128, back: bool): void {
  const sheared = back ? addProduct(x, t, y) : subProduct(x, t, y);
  const im = back ? subProduct(y, s, sheared) : addProduct(y, s, sheared);
  v128.store(to + at, back ? addProduct(sheared, t, im) : subProduct(sheared, t, im));
  v128.store(to + at, im, 16);
}

// @inline
function inverseButterfly(
  p0: usize,
  p1: usize,
  p2: usize,
  p3: usize,
  at: usize,
  t1: v128,
  s1: v128,
  t2: v128,
  s2: v128,
): void {
  const x0 = v128.load(p0 + at);
  const y0 = v128.load(p0 + at, 16);
  const x1 = v128.load(p1 + at);
  const y1 = v128.load(p1 + at, 16);
  const x2 = v128.load(p2 + at);
  const y2 = v128.load(p2 + at, 16);
  const x3 = v128.load(p3 + at);
  const y3 = v128.load(p3 + at, 16);
  v128.store(p1 + at, sub(sub(x0, x2), sub(y1, y3)));
  v128.store(p1 + at, add(sub(y0, y2), sub(x1, x3)), 16);
  storeTurned(p3, at, sub(sub(x1, x3), sub(y0, y2)), add(sub(x0, x2), sub(y1, y3)), t2, s2, true);
  storeTurned(p0, at, add(add(x0, x2), add(x1, x3)), add(add(y0, y2), add(y1, y3)), t1, s1, false);
  storeTurned(p2, at, sub(add(x0, x2), add(x1, x3)), sub(add(y0, y2), add(y1, y3)), t1, s1, true);
}

// @inline
function butterfly(
  forward: bool,
  p0: usize,
  chunk: usize,
  at: usize,
  t1: v128,
  s1: v128,
  t2: v128,
  s2: v128,
): void {
  const p1 = p0 + chunk;
  const p2 = p1 + chunk;
  const p3 = p2 + chunk;
  if (forward) forwardButterfly(p0, p1, p2, p3, at, t1, s1, t2, s2);
  else inverseButterfly(p0, p1, p2, p3, at, t1, s1, t2, s2);
}

// @inline
function level(forward: bool, unrolled: bool, p0: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 16, p0 += 3 * chunk) {
    const t1 = v128.load32_splat(twiddles, 0);
    const s1 = v128.load32_splat(twiddles, 4);
    const t2 = v128.load32_splat(twiddles, 8);
    const s2 = v128.load32_splat(twiddles, 12);
    const end = p0 + chunk;
    do {
      butterfly(forward, p0, chunk, 0, t1, s1, t2, s2);
      if (unrolled) {
        butterfly(forward, p0, chunk, 32, t1, s1, t2, s2);
        butterfly(forward, p0, chunk, 64, t1, s1, t2, s2);
        butterfly(forward, p0, chunk, 96, t1, s1, t2, s2);
      }
      p0 += unrolled ? 128 : 32;
    } while ((unrolled || chunk > 32) && p0 < end);
  }
}

// @inline
function anyLevel(forward: bool, data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  if (chunk % 128 === 0) level(forward, true, data, chunk, groups, twiddles);
  else if (chunk === 32) level(forward, false, data, 32, groups, twiddles);
  else level(forward, false, data, chunk, groups, twiddles);
}

export function forward4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  anyLevel(true, data, chunk, groups, twiddles);
}

export function inverse4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  anyLevel(false, data, chunk, groups, twiddles);
}
