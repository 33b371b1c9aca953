// Sums of power spectra, made while each transform is still in the cache.
import { transformFour } from "./batch";
import { half, order, realTwiddles, work } from "./plan";
import { addProduct, im, POINT, re } from "./point";

/** Expands `count` bytes through a table that holds `width` bytes of values (4, 8, 16 or 32) for each. */
export function unpack(from: usize, count: usize, table: usize, width: usize, to: usize): void {
  const end = from + count;
  if (width === 16) {
    for (; from + 4 <= end; from += 4, to += 64) {
      v128.store(to, v128.load(table + <usize>load<u8>(from) * 16));
      v128.store(to, v128.load(table + <usize>load<u8>(from, 1) * 16), 16);
      v128.store(to, v128.load(table + <usize>load<u8>(from, 2) * 16), 32);
      v128.store(to, v128.load(table + <usize>load<u8>(from, 3) * 16), 48);
    }
  }
  for (; from < end; from++, to += width) {
    const entry = table + width * <usize>load<u8>(from);
    // Narrow entries spill into the next one's place, which is written afterwards.
    v128.store(to, v128.load(entry));
    if (width === 32) v128.store(to, v128.load(entry, 16), 16);
  }
}

/**
 * Adds the power of `series` transforms, a multiple of 4, to `totals`: `sets` arrays of one vector a point,
 * which successive groups of four take in turn.
 */
export function addPower(input: usize, series: usize, inner: usize, totals: usize, sets: usize): void {
  const count = half + <usize>(realTwiddles !== 0);
  const end = work + count * POINT;
  for (let first: usize = 0; first < series; first += 4) {
    transformFour(input, first, series - 1, inner, false);
    for (let at = work, to = totals + ((first / 4) % sets) * count * 16; at < end; at += POINT, to += 16) {
      v128.store(to, addProduct(addProduct(v128.load(to), re(at), re(at)), im(at), im(at)));
    }
  }
}

/** Moves `totals` to float64 `sums` of shape (frequency, inner), in natural order, and clears them. */
export function collectPower(totals: usize, sets: usize, inner: usize, sums: usize): void {
  const real = realTwiddles !== 0;
  const count = half + <usize>real;
  const scale = real ? 0.25 : 1.0;
  memory.fill(sums, 0, count * 8 * inner);
  for (let slot: usize = 0; slot < sets * 4; slot++) {
    const lane = totals + (slot / 4) * count * 16 + (slot % 4) * 4;
    for (let k: usize = 0, to = sums + (slot % inner) * 8; k < count; k++, to += inner * 8) {
      store<f64>(to, load<f64>(to) + scale * <f64>load<f32>(lane + (load<usize>(order + k * 4) - work) / 2));
    }
  }
  memory.fill(totals, 0, sets * count * 16);
}
