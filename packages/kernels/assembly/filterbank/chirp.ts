import { add, cross, dot, highHalves, lowHalves, storeProduct, sub, zipHigh, zipLow } from "../vector";

/** Multiplies by a chirp that has a value for each lane. */
export function chirpEachLane(data: usize, bytes: usize, chirp: usize): void {
  for (const end = data + bytes; data < end; data += 32, chirp += 32) {
    storeProduct(data, v128.load(data), v128.load(data, 16), v128.load(chirp), v128.load(chirp, 16));
  }
}

/** Multiplies by a chirp that the lanes share. */
export function chirpShared(data: usize, bytes: usize, chirp: usize): void {
  for (const end = data + bytes; data < end; data += 32, chirp += 8) {
    storeProduct(
      data,
      v128.load(data),
      v128.load(data, 16),
      v128.load32_splat(chirp),
      v128.load32_splat(chirp, 4),
    );
  }
}

/**
 * The last forward level where the lanes are successive samples, then the chirp. Four vectors are transposed
 * so that the radix-4 butterfly across lanes runs across vectors; lanes come out as channels. Only the
 * first twiddle is stored: working out its powers is quicker than fetching them from beyond the cache.
 */
export function chirpAcrossLanes(data: usize, bytes: usize, chirp: usize, twiddles: usize): void {
  for (const end = data + bytes; data < end; data += 128, chirp += 128, twiddles += 32) {
    const xLow01 = zipLow(v128.load(data, 0), v128.load(data, 32));
    const xHigh01 = zipHigh(v128.load(data, 0), v128.load(data, 32));
    const xLow23 = zipLow(v128.load(data, 64), v128.load(data, 96));
    const xHigh23 = zipHigh(v128.load(data, 64), v128.load(data, 96));
    const yLow01 = zipLow(v128.load(data, 16), v128.load(data, 48));
    const yHigh01 = zipHigh(v128.load(data, 16), v128.load(data, 48));
    const yLow23 = zipLow(v128.load(data, 80), v128.load(data, 112));
    const yHigh23 = zipHigh(v128.load(data, 80), v128.load(data, 112));
    const x1 = highHalves(xLow01, xLow23);
    const y1 = highHalves(yLow01, yLow23);
    const r0 = lowHalves(xLow01, xLow23);
    const i0 = lowHalves(yLow01, yLow23);
    const c1 = v128.load(twiddles, 0);
    const s1 = v128.load(twiddles, 16);
    const r1 = cross(x1, c1, y1, s1);
    const i1 = dot(x1, s1, y1, c1);
    const x2 = lowHalves(xHigh01, xHigh23);
    const y2 = lowHalves(yHigh01, yHigh23);
    const c2 = cross(c1, c1, s1, s1);
    const s2 = f32x4.mul(add(c1, c1), s1);
    const r2 = cross(x2, c2, y2, s2);
    const i2 = dot(x2, s2, y2, c2);
    const x3 = highHalves(xHigh01, xHigh23);
    const y3 = highHalves(yHigh01, yHigh23);
    const c3 = cross(c2, c1, s2, s1);
    const s3 = dot(c2, s1, s2, c1);
    const r3 = cross(x3, c3, y3, s3);
    const i3 = dot(x3, s3, y3, c3);
    const ar = add(r0, r2);
    const br = sub(r0, r2);
    const ai = add(i0, i2);
    const bi = sub(i0, i2);
    const cr = add(r1, r3);
    const dr = sub(r1, r3);
    const ci = add(i1, i3);
    const di = sub(i1, i3);
    storeProduct(data, add(ar, cr), add(ai, ci), v128.load(chirp, 0), v128.load(chirp, 16));
    storeProduct(data + 32, add(br, di), sub(bi, dr), v128.load(chirp, 32), v128.load(chirp, 48));
    storeProduct(data + 64, sub(ar, cr), sub(ai, ci), v128.load(chirp, 64), v128.load(chirp, 80));
    storeProduct(data + 96, sub(br, di), add(bi, dr), v128.load(chirp, 96), v128.load(chirp, 112));
  }
}
