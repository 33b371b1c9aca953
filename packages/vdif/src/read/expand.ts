/**
 * Turns the words from byte `from` to `end` into floats at `out[to…]`. A double holds two floats, so that one
 * look-up and one move serve both; the loops are unrolled over a word, which doubles their speed.
 */
type Expand = (
  table: Float64Array,
  view: DataView,
  from: number,
  end: number,
  out: Float64Array,
  to: number,
) => void;

const expand1: Expand = (table, view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i += 2, o += 8) {
    const half = view.getUint16(i, true);
    const a = (half << 2) & 1020;
    const b = (half >> 6) & 1020;
    out[o] = table[a];
    out[o + 1] = table[a + 1];
    out[o + 2] = table[a + 2];
    out[o + 3] = table[a + 3];
    out[o + 4] = table[b];
    out[o + 5] = table[b + 1];
    out[o + 6] = table[b + 2];
    out[o + 7] = table[b + 3];
  }
};

const expand2: Expand = (table, view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i += 4, o += 8) {
    const word = view.getInt32(i, true);
    const a = (word << 1) & 510;
    const b = (word >> 7) & 510;
    const c = (word >> 15) & 510;
    const d = (word >> 23) & 510;
    out[o] = table[a];
    out[o + 1] = table[a + 1];
    out[o + 2] = table[b];
    out[o + 3] = table[b + 1];
    out[o + 4] = table[c];
    out[o + 5] = table[c + 1];
    out[o + 6] = table[d];
    out[o + 7] = table[d + 1];
  }
};

const expand4: Expand = (table, view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i += 4, o += 4) {
    const word = view.getInt32(i, true);
    out[o] = table[word & 255];
    out[o + 1] = table[(word >> 8) & 255];
    out[o + 2] = table[(word >> 16) & 255];
    out[o + 3] = table[word >>> 24];
  }
};

const expand8: Expand = (table, view, from, end, out, to) => {
  for (let i = from, o = to; i < end; i += 4, o += 2) {
    const word = view.getInt32(i, true);
    out[o] = table[word & 65535];
    out[o + 1] = table[word >>> 16];
  }
};

export const EXPANDERS: Record<number, Expand> = { 1: expand1, 2: expand2, 4: expand4, 8: expand8 };

/** The table of a depth's expander: the values of each byte, or at 8 bits of each two. */
export function pairTable(levels: Float32Array, bps: number): Float64Array {
  const perEntry = Math.max(2, 8 / bps);
  const values = new Float32Array(perEntry << (perEntry * bps));
  for (let i = 0, entry = 0; i < values.length; entry++) {
    for (let code = 0; code < perEntry; code++)
      values[i++] = levels[(entry >> (code * bps)) & (levels.length - 1)];
  }
  return new Float64Array(values.buffer);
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
