// Detection and summing of float32 samples. Arguments are byte addresses and byte counts. Loops run on to the
// next whole group of vectors, so every array needs 64 bytes of room after it.

// @inline
function evens(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

// @inline
function odds(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

export function square(from: usize, to: usize, bytes: usize, complex: bool): void {
  for (const end = from + bytes; from < end; to += 16) {
    const a = v128.load(from);
    let power = f32x4.mul(a, a);
    if (complex) {
      const b = v128.load(from, 16);
      const next = f32x4.mul(b, b);
      power = f32x4.add(evens(power, next), odds(power, next));
    }
    v128.store(to, power);
    from += complex ? 32 : 16;
  }
}

/**
 * The products of pairs whose members lie `inner` elements apart, where that is 1 or a multiple of 4. `order` is 0
 * for plain products, else the sign of Stokes' difference. `signs` scale the imaginary parts, and repeat.
 */
export function products(
  from: usize,
  to: usize,
  bytes: usize,
  inner: usize,
  order: f32,
  circular: bool,
  signs: usize,
  signBytes: usize,
): void {
  const row = 4 * inner;
  const scale = f32x4.splat(order);
  for (let column: usize = 0, sign: usize = 0, end = from + bytes; from < end; ) {
    let a0 = v128.load(from);
    let a1 = v128.load(from, 16);
    let b0 = v128.load(from + (inner === 1 ? 32 : 2 * row));
    let b1 = v128.load(from + (inner === 1 ? 32 : 2 * row), 16);
    if (inner === 1) {
      const first = v128.shuffle<f64>(a0, a1, 0, 2);
      const second = v128.shuffle<f64>(a0, a1, 1, 3);
      a1 = v128.shuffle<f64>(b0, b1, 0, 2);
      b1 = v128.shuffle<f64>(b0, b1, 1, 3);
      a0 = first;
      b0 = second;
    }
    const ar = evens(a0, a1);
    const ai = odds(a0, a1);
    const br = evens(b0, b1);
    const bi = odds(b0, b1);
    let p0 = f32x4.add(f32x4.mul(ar, ar), f32x4.mul(ai, ai));
    let p1 = f32x4.add(f32x4.mul(br, br), f32x4.mul(bi, bi));
    let p2 = f32x4.add(f32x4.mul(ar, br), f32x4.mul(ai, bi));
    let p3 = f32x4.mul(f32x4.sub(f32x4.mul(ai, br), f32x4.mul(ar, bi)), v128.load(signs + sign));
    sign = sign + 16 === signBytes ? 0 : sign + 16;
    if (order !== 0) {
      const difference = f32x4.mul(scale, f32x4.sub(p0, p1));
      const real = f32x4.add(p2, p2);
      p0 = f32x4.add(p0, p1);
      if (circular) {
        p1 = real;
        p2 = p3;
        p3 = difference;
      } else {
        p1 = difference;
        p2 = real;
      }
    }
    if (inner === 1) {
      const low01 = v128.shuffle<f32>(p0, p1, 0, 4, 1, 5);
      const low23 = v128.shuffle<f32>(p2, p3, 0, 4, 1, 5);
      const high01 = v128.shuffle<f32>(p0, p1, 2, 6, 3, 7);
      const high23 = v128.shuffle<f32>(p2, p3, 2, 6, 3, 7);
      v128.store(to, v128.shuffle<f64>(low01, low23, 0, 2));
      v128.store(to, v128.shuffle<f64>(low01, low23, 1, 3), 16);
      v128.store(to, v128.shuffle<f64>(high01, high23, 0, 2), 32);
      v128.store(to, v128.shuffle<f64>(high01, high23, 1, 3), 48);
      from += 64;
      to += 64;
    } else {
      v128.store(to, p0);
      v128.store(to + row, p1);
      v128.store(to + 2 * row, p2);
      v128.store(to + 3 * row, p3);
      column = column + 16 === row ? 0 : column + 16;
      from += column ? 32 : 32 + 2 * row;
      to += column ? 16 : 16 + 3 * row;
    }
  }
}

// @inline
function widen(from: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(from));
}

/** Adds the rows from `from` to `end`, of `row` bytes each, in order, to one row of float64. */
// @inline
function addRows(from: usize, end: usize, row: usize, sum: usize): void {
  let column: usize = 0;
  for (; column + 16 <= row; column += 16) {
    let low = v128.load(sum + 2 * column);
    let high = v128.load(sum + 2 * column, 16);
    for (let at = from + column; at < end; at += row) {
      low = f64x2.add(low, widen(at));
      high = f64x2.add(high, widen(at + 8));
    }
    v128.store(sum + 2 * column, low);
    v128.store(sum + 2 * column, high, 16);
  }
  if (column + 8 <= row) {
    let total = v128.load(sum + 2 * column);
    for (let at = from + column; at < end; at += row) total = f64x2.add(total, widen(at));
    v128.store(sum + 2 * column, total);
    column += 8;
  }
  if (column < row) {
    let total = load<f64>(sum + 2 * column);
    for (let at = from + column; at < end; at += row) total += load<f32>(at);
    store<f64>(sum + 2 * column, total);
  }
}

/** Each run is a number of rows and the slot that they go to; `sums` starts with slot `firstSlot`. */
export function addRuns(
  from: usize,
  row: usize,
  runs: usize,
  runsEnd: usize,
  sums: usize,
  firstSlot: usize,
): usize {
  // Wide rows are taken a few at a time, so that each cache line is used up before it is evicted.
  const tile = max<usize>(8, 4096 / row) * row;
  for (; runs < runsEnd; runs += 8) {
    const sum = sums + 2 * row * (load<usize>(runs, 4) - firstSlot);
    for (const end = from + load<usize>(runs) * row; from < end; ) {
      const stop = min(end, from + tile);
      addRows(from, stop, row, sum);
      from = stop;
    }
  }
  return from;
}
