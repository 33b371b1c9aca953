import {
  add,
  addProduct,
  highHalves,
  lowHalves,
  storeProduct,
  sub,
  subProduct,
  zipHigh,
  zipLow,
} from "../vector";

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
 * so that the butterfly of radix4.ts runs across vectors, not across lanes; lanes come out as channels.
 */
export function chirpAcrossLanes(data: usize, bytes: usize, chirp: usize, twiddles: usize): void {
  for (const end = data + bytes; data < end; data += 128, chirp += 128, twiddles += 64) {
    const xLow01 = zipLow(v128.load(data, 0), v128.load(data, 32));
    const xHigh01 = zipHigh(v128.load(data, 0), v128.load(data, 32));
    const xLow23 = zipLow(v128.load(data, 64), v128.load(data, 96));
    const xHigh23 = zipHigh(v128.load(data, 64), v128.load(data, 96));
    const yLow01 = zipLow(v128.load(data, 16), v128.load(data, 48));
    const yHigh01 = zipHigh(v128.load(data, 16), v128.load(data, 48));
    const yLow23 = zipLow(v128.load(data, 80), v128.load(data, 112));
    const yHigh23 = zipHigh(v128.load(data, 80), v128.load(data, 112));
    const t1 = v128.load(twiddles, 0);
    const s1 = v128.load(twiddles, 16);
    const t2 = v128.load(twiddles, 32);
    const s2 = v128.load(twiddles, 48);
    const y0 = lowHalves(yLow01, yLow23);
    const x0 = addProduct(lowHalves(xLow01, xLow23), t1, y0);
    const i0 = subProduct(y0, s1, x0);
    const r0 = addProduct(x0, t1, i0);
    const r1 = highHalves(xLow01, xLow23);
    const i1 = highHalves(yLow01, yLow23);
    const y2 = lowHalves(yHigh01, yHigh23);
    const x2 = subProduct(lowHalves(xHigh01, xHigh23), t1, y2);
    const i2 = addProduct(y2, s1, x2);
    const r2 = subProduct(x2, t1, i2);
    const y3 = highHalves(yHigh01, yHigh23);
    const x3 = subProduct(highHalves(xHigh01, xHigh23), t2, y3);
    const r3 = addProduct(y3, s2, x3);
    const minusI3 = subProduct(x3, t2, r3);
    const ar = add(r0, r2);
    const br = sub(r0, r2);
    const ai = add(i0, i2);
    const bi = sub(i0, i2);
    const cr = add(r1, r3);
    const dr = sub(r1, r3);
    const ci = sub(i1, minusI3);
    const di = add(i1, minusI3);
    storeProduct(data, add(ar, cr), add(ai, ci), v128.load(chirp, 0), v128.load(chirp, 16));
    storeProduct(data + 64, sub(ar, cr), sub(ai, ci), v128.load(chirp, 64), v128.load(chirp, 80));
    storeProduct(data + 32, add(br, di), sub(bi, dr), v128.load(chirp, 32), v128.load(chirp, 48));
    storeProduct(data + 96, sub(br, di), add(bi, dr), v128.load(chirp, 96), v128.load(chirp, 112));
  }
}
