// Each kernel fills `count` vectors, `outStep` bytes apart, from inputs that are `inStep` bytes apart.
// A table turns a whole byte into the level, or the two levels, that the lane needs from it.

/** One lane from one byte. */
export function unpackLanes(
  out: usize,
  outStep: usize,
  count: i32,
  inStep: usize,
  from: usize,
  table: usize,
): void {
  for (; count > 0; count--, out += outStep, from += inStep) {
    store<u32>(out, load<u32>(table + ((load<u8>(from) as usize) << 2)));
  }
}

/** All four lanes of the real or the imaginary part, two from each of two bytes. */
export function unpackPairs(
  out: usize,
  outStep: usize,
  count: i32,
  inStep: usize,
  from: usize,
  apart: usize,
  lowTable: usize,
  highTable: usize,
): void {
  for (; count > 0; count--, out += outStep, from += inStep) {
    const low = v128.load64_zero(lowTable + ((load<u8>(from) as usize) << 3));
    v128.store(out, v128.load64_lane(highTable + ((load<u8>(from + apart) as usize) << 3), low, 1));
  }
}

/** Whole complex vectors from evenly spaced bytes that each hold a real and an imaginary part. */
export function unpackComplex(
  out: usize,
  outStep: usize,
  count: i32,
  inStep: usize,
  from: usize,
  apart: usize,
  table: usize,
): void {
  for (; count > 0; count--, out += outStep, from += inStep) {
    const first = v128.load64_zero(table + ((load<u8>(from) as usize) << 3));
    const second = v128.load64_zero(table + ((load<u8>(from + apart) as usize) << 3));
    const third = v128.load64_zero(table + ((load<u8>(from + 2 * apart) as usize) << 3));
    const fourth = v128.load64_zero(table + ((load<u8>(from + 3 * apart) as usize) << 3));
    const low = v128.shuffle<f32>(first, second, 0, 4, 1, 5);
    const high = v128.shuffle<f32>(third, fourth, 0, 4, 1, 5);
    v128.store(out, v128.shuffle<f64>(low, high, 0, 2));
    v128.store(out, v128.shuffle<f64>(low, high, 1, 3), 16);
  }
}

/** One lane from decoded samples. */
export function gatherFloats(out: usize, outStep: usize, count: i32, inStep: usize, from: usize): void {
  for (; count > 0; count--, out += outStep, from += inStep) store<u32>(out, load<u32>(from));
}
