// The transformed block is a matrix: a row for each time, and in each row a vector for each column. A lane of a
// column is a track, one channel with a phase of its own. A track's 40-byte record holds, as float64, its phase
// at a knot in turns, its turns a row, the rows from that knot to row 0, its profile's address, and its place in
// a row, in floats.
// A profile is nbin cells of five float64: four products and a weight.
import { add, cross, dot, highHalves, zipHigh, zipLow } from "./vector";

/** Rows taken at a time, so that a column's strided reads share cache lines with its neighbour's. */
const TILE = 16;

/** Turns as a 64-bit fraction: it wraps by itself, and sums do not depend on where they start. */
function fixed(turns: f64): u64 {
  return (((turns - floor(turns)) * (((1 as u64) << 63) as f64)) as u64) << 1;
}

function phaseAt(track: usize, row: i32): u64 {
  return (
    fixed(load<f64>(track)) + fixed(load<f64>(track, 8)) * (((load<f64>(track, 16) as i64) + row) as u64)
  );
}

function cellOf(profile: usize, phase: u64, nbin: u64): usize {
  return profile + 40 * ((((phase >> 24) * nbin) >> 40) as usize);
}

/** Adds the low halves of `powers` and `crossed` to a cell. */
// @inline
function deposit(cell: usize, powers: v128, crossed: v128, weight: f64): void {
  v128.store(cell, f64x2.add(v128.load(cell), f64x2.promote_low_f32x4(powers)));
  v128.store(cell, f64x2.add(v128.load(cell, 16), f64x2.promote_low_f32x4(crossed)), 16);
  store<f64>(cell, load<f64>(cell, 32) + weight, 32);
}

// While folding, a track's state is its phase and step in fixed point, its profile, and its place in bytes.
const STATE = 24;

/** A track's cell, as its phase moves on by so many rows. */
// @inline
function advance(state: usize, rows: i32, nbin: u64): usize {
  const phase = load<u64>(state);
  store<u64>(state, phase + load<u64>(state, 8) * rows);
  return cellOf(load<usize>(state, 16), phase, nbin);
}

// @inline
function depositLanes(
  state: usize,
  aa: v128,
  bb: v128,
  re: v128,
  im: v128,
  rows: i32,
  weight: f64,
  nbin: u64,
): void {
  const powers01 = zipLow(aa, bb);
  const crossed01 = zipLow(re, im);
  const powers23 = zipHigh(aa, bb);
  const crossed23 = zipHigh(re, im);
  deposit(advance(state, rows, nbin), powers01, crossed01, weight);
  deposit(
    advance(state + STATE, rows, nbin),
    highHalves(powers01, powers01),
    highHalves(crossed01, crossed01),
    weight,
  );
  deposit(advance(state + 2 * STATE, rows, nbin), powers23, crossed23, weight);
  deposit(
    advance(state + 3 * STATE, rows, nbin),
    highHalves(powers23, powers23),
    highHalves(crossed23, crossed23),
    weight,
  );
}

function staysInBin(state: usize, rows: i32, nbin: u64): bool {
  const phase = load<u64>(state);
  const step = load<u64>(state, 8);
  return step < (1 as u64) << 59 && cellOf(0, phase, nbin) === cellOf(0, phase + step * (rows - 1), nbin);
}

// @inline
function partner(at: usize, mirror: i32): v128 {
  const lanes = v128.load(at);
  return mirror === 2 ? v128.shuffle<f32>(lanes, lanes, 3, 2, 1, 0) : lanes;
}

/** Adds |A|², |B|², and Re and Im of A·B* (A·B if mirrored) for a tile of one column: row by row, or as one sum. */
// @inline
function tile(
  summed: bool,
  mirror: i32,
  a: usize,
  b: usize,
  rowBytes: usize,
  rows: i32,
  state: usize,
  nbin: u64,
): void {
  let aaSum = f32x4.splat(0);
  let bbSum = aaSum;
  let reSum = aaSum;
  let imSum = aaSum;
  const end = a + rows * rowBytes;
  do {
    const ar = v128.load(a);
    const ai = v128.load(a, 16);
    const br = partner(b, mirror);
    const bi = partner(b + 16, mirror);
    const aa = dot(ar, ar, ai, ai);
    const bb = dot(br, br, bi, bi);
    const re = mirror ? cross(ar, br, ai, bi) : dot(ar, br, ai, bi);
    const im = mirror ? dot(ai, br, ar, bi) : cross(ai, br, ar, bi);
    if (summed) {
      aaSum = add(aaSum, aa);
      bbSum = add(bbSum, bb);
      reSum = add(reSum, re);
      imSum = add(imSum, im);
    } else depositLanes(state, aa, bb, re, im, 1, 1, nbin);
    a += rowBytes;
    b += rowBytes;
  } while (a < end);
  if (summed) depositLanes(state, aaSum, bbSum, reSum, imSum, rows, rows as f64, nbin);
}

// @inline
function anyTile(mirror: i32, a: usize, b: usize, rowBytes: usize, rows: i32, state: usize, nbin: u64): void {
  const slow =
    staysInBin(state, rows, nbin) &&
    staysInBin(state + STATE, rows, nbin) &&
    staysInBin(state + 2 * STATE, rows, nbin) &&
    staysInBin(state + 3 * STATE, rows, nbin);
  if (slow) tile(true, mirror, a, b, rowBytes, rows, state, nbin);
  else tile(false, mirror, a, b, rowBytes, rows, state, nbin);
}

/**
 * Detects rows `start` to `end` and adds them to `count` tracks' profiles. A column of A pairs with the same
 * column of B if `mirror` is 0; else with the one as far from the row's other end, its lanes reversed if `mirror`
 * is 2. `states` is room for 24 bytes a track.
 */
export function fold(
  a: usize,
  b: usize,
  mirror: i32,
  rowBytes: usize,
  start: i32,
  end: i32,
  tracks: usize,
  count: usize,
  states: usize,
  nbin: u32,
): void {
  const last = states + STATE * count;
  for (let state = states; state < last; state += STATE, tracks += 40) {
    store<u64>(state, phaseAt(tracks, start));
    store<u64>(state, fixed(load<f64>(tracks, 8)), 8);
    store<usize>(state, load<f64>(tracks, 24) as usize, 16);
    store<usize>(state, 4 * (load<f64>(tracks, 32) as usize), 20);
  }
  for (let row = start; row < end; ) {
    const rows = min(end - row, TILE - (row & (TILE - 1)));
    const at = (row as usize) * rowBytes;
    for (let state = states; state < last; state += 4 * STATE) {
      const place = load<usize>(state, 20);
      const mirrored = b + at + rowBytes - 32 - place;
      if (mirror === 2) anyTile(2, a + at + place, mirrored, rowBytes, rows, state, nbin);
      else if (mirror === 1) anyTile(1, a + at + place, mirrored, rowBytes, rows, state, nbin);
      else anyTile(0, a + at + place, b + at + place, rowBytes, rows, state, nbin);
    }
    row += rows;
  }
}

/**
 * Takes from a track's weights the share of each row that was missing: the mean over `reach` rows on either side,
 * which is how far dedispersion spreads a gap. `missing` holds the running sum over rows, as float64.
 */
export function discount(track: usize, start: i32, end: i32, missing: usize, reach: i32, nbin: u32): void {
  const profile = load<f64>(track, 24) as usize;
  const step = fixed(load<f64>(track, 8));
  const scale = 1 / ((2 * reach + 1) as f64);
  for (let row = start, phase = phaseAt(track, start); row < end; row++, phase += step) {
    const share =
      (load<f64>(missing + 8 * (row + reach + 1)) - load<f64>(missing + 8 * (row - reach))) * scale;
    const cell = cellOf(profile, phase, nbin);
    store<f64>(cell, load<f64>(cell, 32) - share, 32);
  }
}

/** Σp and Σp² of the power p over `rows` rows, as two vectors for each column. */
export function moments(data: usize, rowBytes: usize, rows: i32, out: usize): void {
  memory.fill(out, 0, rowBytes);
  for (; rows > 0; rows--) {
    for (let to = out; to < out + rowBytes; to += 32, data += 32) {
      const power = dot(v128.load(data), v128.load(data), v128.load(data, 16), v128.load(data, 16));
      v128.store(to, add(v128.load(to), power));
      v128.store(to, add(v128.load(to, 16), f32x4.mul(power, power)), 16);
    }
  }
}
