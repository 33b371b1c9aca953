export { add, highHalves, lowHalves, sub, zipHigh, zipLow } from "../vector";

// A point is four complex numbers, one a lane: a vector of real parts, then one of imaginary parts.
export const POINT: usize = 32;

export function re(at: usize): v128 {
  return v128.load(at);
}

export function im(at: usize): v128 {
  return v128.load(at, 16);
}

export function put(at: usize, real: v128, imag: v128): void {
  v128.store(at, real);
  v128.store(at, imag, 16);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** c + a·b */
export function addProduct(c: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(a, b, c);
  return f32x4.add(c, f32x4.mul(a, b));
}

/** c − a·b */
export function subProduct(c: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_nmadd(a, b, c);
  return f32x4.sub(c, f32x4.mul(a, b));
}

export function evens(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

export function odds(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}
