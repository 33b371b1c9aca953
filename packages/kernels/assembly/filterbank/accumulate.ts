// The transformed block is a matrix: a row for each time, and in each row a vector for each column. A lane of a
// column is a track, one channel with a phase of its own. A track's 40-byte record holds, as float64, its phase
// at a knot in turns, its turns a row, the rows from that knot to row 0, its profile's address, and its place in
// a row, in floats.
// A profile is nbin cells of four float64 products, then nbin float64 weights.
import { add, cross, dot, highHalves, lowHalves, zipHigh, zipLow } from "./vector";

/** Rows taken at a time, so that a column's strided reads share cache lines with its neighbour's. */
const TILE = 16;

/** Turns as a 64-bit fraction: it wraps by itself, and sums do not depend on where they start. */
function fixed(turns: f64): u64 {
  return (((turns - floor(turns)) * 9223372036854775808.0) as u64) << 1;
}

function phaseAt(track: usize, row: i32): u64 {
  return (
    fixed(load<f64>(track)) + fixed(load<f64>(track, 8)) * (((load<f64>(track, 16) as i64) + row) as u64)
  );
}

function binOf(phase: u64, nbin: u64): usize {
  return (((phase >> 24) * nbin) >> 40) as usize;
}

function deposit(profile: usize, bin: usize, weights: usize, products: v128, weight: f64): void {
  const cell = profile + (bin << 5);
  v128.store(cell, f64x2.add(v128.load(cell), f64x2.promote_low_f32x4(products)));
  v128.store(
    cell,
    f64x2.add(v128.load(cell, 16), f64x2.promote_low_f32x4(highHalves(products, products))),
    16,
  );
  const count = profile + weights + (bin << 3);
  store<f64>(count, load<f64>(count) + weight);
}

function reversed(lanes: v128): v128 {
  return v128.shuffle<f32>(lanes, lanes, 3, 2, 1, 0);
}

/** |A|², |B|², Re and Im of A·B* (A·B if `mirrored`) for a tile of one column, in the order of the lanes of A. */
const PRODUCTS = memory.data(TILE * 64, 64);

function detect(a: usize, b: usize, rowBytes: usize, rows: i32, mirrored: bool, reverse: bool): void {
  for (let out = PRODUCTS; rows > 0; rows--, a += rowBytes, b += rowBytes, out += 64) {
    const ar = v128.load(a);
    const ai = v128.load(a, 16);
    let br = v128.load(b);
    let bi = v128.load(b, 16);
    if (reverse) {
      br = reversed(br);
      bi = reversed(bi);
    }
    if (mirrored) bi = f32x4.neg(bi);
    const aa = dot(ar, ar, ai, ai);
    const bb = dot(br, br, bi, bi);
    const re = dot(ar, br, ai, bi);
    const im = cross(ai, br, ar, bi);
    v128.store(out, lowHalves(zipLow(aa, bb), zipLow(re, im)));
    v128.store(out, highHalves(zipLow(aa, bb), zipLow(re, im)), 16);
    v128.store(out, lowHalves(zipHigh(aa, bb), zipHigh(re, im)), 32);
    v128.store(out, highHalves(zipHigh(aa, bb), zipHigh(re, im)), 48);
  }
}

/**
 * Detects rows `start` to `end` and adds them to the tracks' profiles. A column of A pairs with the same
 * column of B if `mirror` is 0; else with the one as far from the row's other end, its lanes reversed if `mirror`
 * is 2. `state` is room for 24 bytes a track.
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
  state: usize,
  nbin: u32,
): void {
  for (let i: usize = 0; i < count; i++) {
    store<u64>(state + 24 * i, phaseAt(tracks + 40 * i, start));
    store<u64>(state + 24 * i, fixed(load<f64>(tracks + 40 * i, 8)), 8);
    store<usize>(state + 24 * i, load<f64>(tracks + 40 * i, 24) as usize, 16);
    store<usize>(state + 24 * i, 4 * (load<f64>(tracks + 40 * i, 32) as usize), 20);
  }
  const weights = (nbin as usize) << 5;
  for (let row = start; row < end; ) {
    const rows = min(end - row, TILE - (row & (TILE - 1)));
    const at = (row as usize) * rowBytes;
    for (let track = state; track < state + 24 * count; ) {
      const place = load<usize>(track, 20);
      const partner = mirror ? rowBytes - 32 - place : place;
      detect(a + at + place, b + at + partner, rowBytes, rows, mirror > 0, mirror > 1);
      for (let lane = PRODUCTS; lane < PRODUCTS + 64; lane += 16, track += 24) {
        let phase = load<u64>(track);
        const step = load<u64>(track, 8);
        const profile = load<usize>(track, 16);
        const last = lane + 64 * rows;
        store<u64>(track, phase + step * rows);
        const bin = binOf(phase, nbin);
        if (step < (1 as u64) << 59 && bin === binOf(phase + step * (rows - 1), nbin)) {
          // A slow pulsar: the whole tile falls in one bin.
          let sum = v128.load(lane);
          for (let from = lane + 64; from < last; from += 64) sum = add(sum, v128.load(from));
          deposit(profile, bin, weights, sum, rows as f64);
        } else {
          for (let from = lane; from < last; from += 64, phase += step) {
            deposit(profile, binOf(phase, nbin), weights, v128.load(from), 1);
          }
        }
      }
    }
    row += rows;
  }
}

/**
 * Takes from a track's weights the share of each row that was missing: the mean over `reach` rows on either side,
 * which is how far dedispersion spreads a gap. `missing` holds the running sum over rows, as float64.
 */
export function discount(track: usize, start: i32, end: i32, missing: usize, reach: i32, nbin: u32): void {
  const weights = (load<f64>(track, 24) as usize) + ((nbin as usize) << 5);
  const step = fixed(load<f64>(track, 8));
  const scale = 1 / ((2 * reach + 1) as f64);
  for (let row = start, phase = phaseAt(track, start); row < end; row++, phase += step) {
    const share =
      (load<f64>(missing + 8 * (row + reach + 1)) - load<f64>(missing + 8 * (row - reach))) * scale;
    const count = weights + (binOf(phase, nbin) << 3);
    store<f64>(count, load<f64>(count) - share);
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
