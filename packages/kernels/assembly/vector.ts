export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

/** a + b·c */
export function addProduct(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(b, c, a);
  return f32x4.add(a, f32x4.mul(b, c));
}

/** a − b·c */
export function subProduct(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_nmadd(b, c, a);
  return f32x4.sub(a, f32x4.mul(b, c));
}

/** a·b + c·d */
export function dot(a: v128, b: v128, c: v128, d: v128): v128 {
  return addProduct(f32x4.mul(a, b), c, d);
}

/** a·b − c·d */
export function cross(a: v128, b: v128, c: v128, d: v128): v128 {
  return subProduct(f32x4.mul(a, b), c, d);
}

/** Stores (x + iy)(c + is), or (x + iy)(c − is), as a complex vector. */
// @inline
export function storeProduct(to: usize, x: v128, y: v128, c: v128, s: v128, conjugate: bool = false): void {
  v128.store(to, conjugate ? dot(x, c, y, s) : cross(x, c, y, s));
  v128.store(to, conjugate ? cross(y, c, x, s) : dot(x, s, y, c), 16);
}

// The four steps of a 4×4 transpose, each one instruction on x64 and arm64.
export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}
