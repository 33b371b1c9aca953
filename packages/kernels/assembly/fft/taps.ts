import { addProduct } from "./point";

/**
 * out[i] = Σ table[tap][i mod period] · input[i + tap·stride], with sizes in bytes. `period` is a multiple of
 * 64 and `size` is rounded up to one, so that four sums run side by side.
 */
export function sumTaps(
  input: usize,
  size: usize,
  stride: usize,
  table: usize,
  period: usize,
  taps: usize,
  out: usize,
): void {
  const end = table + taps * period;
  for (
    let i: usize = 0, phase: usize = 0;
    i < size;
    i += 64, phase = phase + 64 === period ? 0 : phase + 64
  ) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let tap = table + phase, at = input + i; tap < end; tap += period, at += stride) {
      a = addProduct(a, v128.load(tap), v128.load(at));
      b = addProduct(b, v128.load(tap, 16), v128.load(at, 16));
      c = addProduct(c, v128.load(tap, 32), v128.load(at, 32));
      d = addProduct(d, v128.load(tap, 48), v128.load(at, 48));
    }
    v128.store(out + i, a);
    v128.store(out + i, b, 16);
    v128.store(out + i, c, 32);
    v128.store(out + i, d, 48);
  }
}
