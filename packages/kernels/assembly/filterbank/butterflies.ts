// One level of an in-place FFT. A group is `radix` chunks of `chunk` bytes, and has one twiddle for each chunk
// after the first, so twiddles stay in registers. Inverse passes undo forward ones, times the radix.
import { add, cross, dot, sub } from "./vector";

export function forward4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 24, data += 3 * chunk) {
    const c1 = v128.load32_splat(twiddles, 0);
    const s1 = v128.load32_splat(twiddles, 4);
    const c2 = v128.load32_splat(twiddles, 8);
    const s2 = v128.load32_splat(twiddles, 12);
    const c3 = v128.load32_splat(twiddles, 16);
    const s3 = v128.load32_splat(twiddles, 20);
    const end = data + chunk;
    do {
      const p1 = data + chunk;
      const p2 = p1 + chunk;
      const p3 = p2 + chunk;
      const x1 = v128.load(p1);
      const y1 = v128.load(p1, 16);
      const r1 = cross(x1, c1, y1, s1);
      const i1 = dot(x1, s1, y1, c1);
      const x3 = v128.load(p3);
      const y3 = v128.load(p3, 16);
      const r3 = cross(x3, c3, y3, s3);
      const i3 = dot(x3, s3, y3, c3);
      const cr = add(r1, r3);
      const dr = sub(r1, r3);
      const ci = add(i1, i3);
      const di = sub(i1, i3);
      const x2 = v128.load(p2);
      const y2 = v128.load(p2, 16);
      const r2 = cross(x2, c2, y2, s2);
      const i2 = dot(x2, s2, y2, c2);
      const r0 = v128.load(data);
      const i0 = v128.load(data, 16);
      const ar = add(r0, r2);
      const br = sub(r0, r2);
      v128.store(data, add(ar, cr));
      v128.store(p2, sub(ar, cr));
      v128.store(p1, add(br, di));
      v128.store(p3, sub(br, di));
      const ai = add(i0, i2);
      const bi = sub(i0, i2);
      v128.store(data, add(ai, ci), 16);
      v128.store(p2, sub(ai, ci), 16);
      v128.store(p1, sub(bi, dr), 16);
      v128.store(p3, add(bi, dr), 16);
      data += 32;
    } while (data < end);
  }
}

export function inverse4(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 24, data += 3 * chunk) {
    const c1 = v128.load32_splat(twiddles, 0);
    const s1 = v128.load32_splat(twiddles, 4);
    const c2 = v128.load32_splat(twiddles, 8);
    const s2 = v128.load32_splat(twiddles, 12);
    const c3 = v128.load32_splat(twiddles, 16);
    const s3 = v128.load32_splat(twiddles, 20);
    const end = data + chunk;
    do {
      const p1 = data + chunk;
      const p2 = p1 + chunk;
      const p3 = p2 + chunk;
      const x0 = v128.load(data);
      const x2 = v128.load(p2);
      const x1 = v128.load(p1);
      const x3 = v128.load(p3);
      const ar = add(x0, x2);
      const br = sub(x0, x2);
      const cr = add(x1, x3);
      const dr = sub(x1, x3);
      const r2 = sub(ar, cr);
      v128.store(data, add(ar, cr));
      const y0 = v128.load(data, 16);
      const y2 = v128.load(p2, 16);
      const y1 = v128.load(p1, 16);
      const y3 = v128.load(p3, 16);
      const ai = add(y0, y2);
      const bi = sub(y0, y2);
      const ci = add(y1, y3);
      const di = sub(y1, y3);
      const i2 = sub(ai, ci);
      v128.store(data, add(ai, ci), 16);
      v128.store(p2, dot(r2, c2, i2, s2));
      v128.store(p2, cross(i2, c2, r2, s2), 16);
      const r1 = sub(br, di);
      const i1 = add(bi, dr);
      v128.store(p1, dot(r1, c1, i1, s1));
      v128.store(p1, cross(i1, c1, r1, s1), 16);
      const r3 = add(br, di);
      const i3 = sub(bi, dr);
      v128.store(p3, dot(r3, c3, i3, s3));
      v128.store(p3, cross(i3, c3, r3, s3), 16);
      data += 32;
    } while (data < end);
  }
}

export function forward2(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 8, data += chunk) {
    const c = v128.load32_splat(twiddles, 0);
    const s = v128.load32_splat(twiddles, 4);
    const end = data + chunk;
    do {
      const other = data + chunk;
      const x = v128.load(other);
      const y = v128.load(other, 16);
      const r0 = v128.load(data);
      const i0 = v128.load(data, 16);
      const r1 = cross(x, c, y, s);
      const i1 = dot(x, s, y, c);
      v128.store(data, add(r0, r1));
      v128.store(data, add(i0, i1), 16);
      v128.store(other, sub(r0, r1));
      v128.store(other, sub(i0, i1), 16);
      data += 32;
    } while (data < end);
  }
}

export function inverse2(data: usize, chunk: usize, groups: i32, twiddles: usize): void {
  for (; groups > 0; groups--, twiddles += 8, data += chunk) {
    const c = v128.load32_splat(twiddles, 0);
    const s = v128.load32_splat(twiddles, 4);
    const end = data + chunk;
    do {
      const other = data + chunk;
      const r0 = v128.load(data);
      const i0 = v128.load(data, 16);
      const r1 = v128.load(other);
      const i1 = v128.load(other, 16);
      const x = sub(r0, r1);
      const y = sub(i0, i1);
      v128.store(data, add(r0, r1));
      v128.store(data, add(i0, i1), 16);
      v128.store(other, dot(x, c, y, s));
      v128.store(other, cross(y, c, x, s), 16);
      data += 32;
    } while (data < end);
  }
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
        v128.store(TWIDDLED + 32 * r, cross(x, c, y, s));
        v128.store(TWIDDLED + 32 * r, dot(x, s, y, c), 16);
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
