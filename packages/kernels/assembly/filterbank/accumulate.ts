// The transformed block is a matrix: a row for each time, and in each row a vector for each column. A lane of a
// column is a track, one channel with a phase of its own. A track's 40-byte record holds, as float64, its phase
// at a knot in turns, its turns a row, the rows from that knot to row 0, its profile's address, and its place in
// a row, in floats.
// A profile is nbin cells of five float64: four products and a weight.
import { add, cross, dot, highHalves, zipHigh, zipLow } from "../vector";

/** Rows taken at a time, so that a column's strided reads share cache lines with its neighbour's. */
const TILE = 64;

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

// While folding, a column has this state, with an entry for each of its four tracks in all but the last field.
const PHASES = 0;
const STEPS = 32;
const BINS_A_ROW = 64;
const BINS_A_TILE = 96;
const PROFILES = 128;
const PLACE = 144;
const STATE = 160;

/** The addresses of a tile's cells, four a row. Working them out first leaves the registers to the sums. */
const CELLS = memory.data(16 * TILE, 64);

// @inline
function depositLanes(cells: usize, aa: v128, bb: v128, re: v128, im: v128, weight: f64): void {
  const powers01 = zipLow(aa, bb);
  const crossed01 = zipLow(re, im);
  const powers23 = zipHigh(aa, bb);
  const crossed23 = zipHigh(re, im);
  deposit(load<usize>(cells, 0), powers01, crossed01, weight);
  deposit(load<usize>(cells, 4), highHalves(powers01, powers01), highHalves(crossed01, crossed01), weight);
  deposit(load<usize>(cells, 8), powers23, crossed23, weight);
  deposit(load<usize>(cells, 12), highHalves(powers23, powers23), highHalves(crossed23, crossed23), weight);
}

/** Turns as bins with 32 bits of fraction, rounded up so that a bin keeps its lower edge. */
function inBins(turns: u64, nbin: u64): u64 {
  return ((((turns >> 24) + 1) * nbin) >> 8) + 1;
}

/** Two tracks' phases in bins, as they move on by so many rows. */
// @inline
function advance(state: usize, rows: i32, nbin: u64): v128 {
  const first = load<u64>(state + PHASES);
  const second = load<u64>(state + PHASES + 8);
  store<u64>(state + PHASES, first + load<u64>(state + STEPS) * rows);
  store<u64>(state + PHASES + 8, second + load<u64>(state + STEPS + 8) * rows);
  return i64x2.replace_lane(i64x2.splat(inBins(first, nbin)), 1, inBins(second, nbin));
}

/** The whole parts of four positions in bins. */
function wholes(low: v128, high: v128): v128 {
  return v128.shuffle<f32>(low, high, 1, 3, 5, 7);
}

/** Fills CELLS for so many rows from these positions in bins, which may run up to one turn too far. */
// @inline
function findCells(state: usize, low: v128, high: v128, rows: i32, nbin: u32): void {
  const lowStep = v128.load(state + BINS_A_ROW);
  const highStep = v128.load(state + BINS_A_ROW + 16);
  const profiles = v128.load(state + PROFILES);
  const turn = i32x4.splat(nbin);
  const cellBytes = i32x4.splat(40);
  const end = CELLS + 16 * rows;
  let cells = CELLS;
  do {
    const bins = wholes(low, high);
    v128.store(cells, i32x4.add(profiles, i32x4.mul(i32x4.min_u(bins, i32x4.sub(bins, turn)), cellBytes)));
    low = i64x2.add(low, lowStep);
    high = i64x2.add(high, highStep);
    cells += 16;
  } while (cells < end);
}

// @inline
function partner(at: usize, mirror: i32): v128 {
  const lanes = v128.load(at);
  return mirror === 2 ? v128.shuffle<f32>(lanes, lanes, 3, 2, 1, 0) : lanes;
}

/** Adds |A|², |B|², and Re and Im of A·B* (A·B if mirrored) for a tile of one column: row by row, or as one sum. */
// @inline
function tile(summed: bool, mirror: i32, a: usize, b: usize, rowBytes: usize, rows: i32): void {
  let cells = CELLS;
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
    } else {
      depositLanes(cells, aa, bb, re, im, 1);
      cells += 16;
    }
    a += rowBytes;
    b += rowBytes;
  } while (a < end);
  if (summed) depositLanes(cells, aaSum, bbSum, reSum, imSum, rows as f64);
}

// @inline
function anyTile(mirror: i32, a: usize, b: usize, rowBytes: usize, rows: i32, state: usize, nbin: u32): void {
  const low = advance(state, rows, nbin);
  const high = advance(state + 16, rows, nbin);
  const last = wholes(
    i64x2.add(low, v128.load(state + BINS_A_TILE)),
    i64x2.add(high, v128.load(state + BINS_A_TILE + 16)),
  );
  const slow = i32x4.all_true(i32x4.eq(wholes(low, high), last));
  findCells(state, low, high, slow ? 1 : rows, nbin);
  // Not if-else, which the optimiser would merge into one loop with a branch in it.
  if (slow) tile(true, mirror, a, b, rowBytes, rows);
  if (!slow) tile(false, mirror, a, b, rowBytes, rows);
}

/**
 * Detects rows `start` to `end` and adds them to `count` tracks' profiles. A column of A pairs with the same
 * column of B if `mirror` is 0; else with the one as far from the row's other end, its lanes reversed if `mirror`
 * is 2. `states` is room for 40 bytes a track.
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
  const last = states + (STATE / 4) * count;
  let fastest: u64 = 1;
  for (let state = states; state < last; state += STATE) {
    store<usize>(state + PLACE, 4 * (load<f64>(tracks, 32) as usize));
    for (let lane: usize = 0; lane < 4; lane++, tracks += 40) {
      const step = fixed(load<f64>(tracks, 8));
      fastest = max(fastest, step);
      store<u64>(state + PHASES + 8 * lane, phaseAt(tracks, start));
      store<u64>(state + STEPS + 8 * lane, step);
      store<u64>(state + BINS_A_ROW + 8 * lane, inBins(step, nbin));
      store<u64>(state + BINS_A_TILE + 8 * lane, inBins(step, nbin) * (TILE - 1));
      store<usize>(state + PROFILES + 4 * lane, load<f64>(tracks, 24) as usize);
    }
  }
  // A tile spans less than a turn.
  const longest = min<u64>(TILE, u64.MAX_VALUE / fastest) as i32;
  for (let row = start; row < end; ) {
    const rows = min(end - row, longest);
    const at = (row as usize) * rowBytes;
    for (let state = states; state < last; state += STATE) {
      const place = load<usize>(state + PLACE);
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
