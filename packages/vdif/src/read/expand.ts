/** Turns the words from byte `from` to `end` into floats at `out[to…]`. */
export type Expand = (view: DataView, from: number, end: number, out: Float64Array, to: number) => void;

/**
 * A double holds two floats, so that one look-up and one move serve both. The loops are unrolled, `| 0` spares them
 * checks for overflow, and a table held by a closure spares them checks of its bounds.
 */
type Expander = (table: Float64Array) => Expand;

const expand1: Expander = (table) => (view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i = (i + 2) | 0, o = (o + 8) | 0) {
    const half = view.getUint16(i, true);
    const a = (half << 2) & 1020;
    const b = (half >> 6) & 1020;
    out[o] = table[a];
    out[(o + 1) | 0] = table[a + 1];
    out[(o + 2) | 0] = table[a + 2];
    out[(o + 3) | 0] = table[a + 3];
    out[(o + 4) | 0] = table[b];
    out[(o + 5) | 0] = table[b + 1];
    out[(o + 6) | 0] = table[b + 2];
    out[(o + 7) | 0] = table[b + 3];
  }
};

const expand2: Expander = (table) => (view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i = (i + 4) | 0, o = (o + 8) | 0) {
    const word = view.getInt32(i, true);
    const a = (word << 1) & 510;
    const b = (word >> 7) & 510;
    const c = (word >> 15) & 510;
    const d = (word >> 23) & 510;
    out[o] = table[a];
    out[(o + 1) | 0] = table[a + 1];
    out[(o + 2) | 0] = table[b];
    out[(o + 3) | 0] = table[b + 1];
    out[(o + 4) | 0] = table[c];
    out[(o + 5) | 0] = table[c + 1];
    out[(o + 6) | 0] = table[d];
    out[(o + 7) | 0] = table[d + 1];
  }
};

const expand4: Expander = (table) => (view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i = (i + 8) | 0, o = (o + 8) | 0) {
    const word = view.getInt32(i, true);
    out[o] = table[word & 255];
    out[(o + 1) | 0] = table[(word >> 8) & 255];
    out[(o + 2) | 0] = table[(word >> 16) & 255];
    out[(o + 3) | 0] = table[word >>> 24];
    if (((i + 4) | 0) >= end) break;
    const next = view.getInt32((i + 4) | 0, true);
    out[(o + 4) | 0] = table[next & 255];
    out[(o + 5) | 0] = table[(next >> 8) & 255];
    out[(o + 6) | 0] = table[(next >> 16) & 255];
    out[(o + 7) | 0] = table[next >>> 24];
  }
};

const expand8: Expander = (table) => (view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i = (i + 4) | 0, o = (o + 2) | 0) {
    const word = view.getInt32(i, true);
    out[o] = table[word & 65535];
    out[(o + 1) | 0] = table[word >>> 16];
  }
};

const EXPANDERS: Record<number, Expander> = { 1: expand1, 2: expand2, 4: expand4, 8: expand8 };

/** The table of a depth's expander: the values of each byte, or at 8 bits of each two. */
function pairTable(levels: Float32Array, bps: number): Float64Array {
  const perEntry = Math.max(2, 8 / bps);
  const values = new Float32Array(perEntry << (perEntry * bps));
  for (let i = 0, entry = 0; i < values.length; entry++) {
    for (let code = 0; code < perEntry; code++)
      values[i++] = levels[(entry >> (code * bps)) & (levels.length - 1)];
  }
  return new Float64Array(values.buffer);
}

export function expander(levels: Float32Array, bps: number): Expand {
  return EXPANDERS[bps](pairTable(levels, bps));
}

/**
 * Spreads one column of `rows` samples, which fill whole words, from byte `from` over `out[to…]`, `stride`
 * apart. The column starts at bit `first` of a sample of `rowBits`, which is at most 16.
 */
export function spread(
  levels: Float32Array,
  view: DataView,
  from: number,
  rows: number,
  first: number,
  rowBits: number,
  out: Float32Array,
  to: number,
  stride: number,
): void {
  const mask = levels.length - 1;
  const end = to + rows * stride;
  for (let i = from, o = to; o < end; i += 4) {
    const word = view.getInt32(i, true);
    for (let shift = first; shift < 32; shift += 2 * rowBits, o += 2 * stride) {
      out[o] = levels[(word >> shift) & mask];
      out[o + stride] = levels[(word >> (shift + rowBits)) & mask];
    }
  }
}
