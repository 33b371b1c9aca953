// Each kernel fills `count` vectors, `outStep` bytes apart, from inputs that are `inStep` bytes apart.
// A table turns a whole byte into the one, two or four levels that are needed from it.
import { highHalves, lowHalves, zipLow } from "../vector";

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

/** All four lanes of the real or the imaginary part from one byte. */
export function unpackQuads(
  out: usize,
  outStep: usize,
  count: i32,
  inStep: usize,
  from: usize,
  table: usize,
): void {
  for (; count > 0; count--, out += outStep, from += inStep) {
    v128.store(out, v128.load(table + ((load<u8>(from) as usize) << 4)));
  }
}

/** Whole complex vectors from two bytes in a row, each with the real and imaginary parts of two lanes. */
export function unpackHalves(
  out: usize,
  outStep: usize,
  count: i32,
  inStep: usize,
  from: usize,
  table: usize,
): void {
  for (const end = out + count * outStep; out < end; out += outStep, from += inStep) {
    const low = v128.load(table + ((load<u8>(from) as usize) << 4));
    const high = v128.load(table + ((load<u8>(from, 1) as usize) << 4));
    v128.store(out, lowHalves(low, high));
    v128.store(out, highHalves(low, high), 16);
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
    const low = zipLow(first, second);
    const high = zipLow(third, fourth);
    v128.store(out, lowHalves(low, high));
    v128.store(out, highHalves(low, high), 16);
  }
}

/** One lane from decoded samples. */
export function gatherFloats(out: usize, outStep: usize, count: i32, inStep: usize, from: usize): void {
  for (; count > 0; count--, out += outStep, from += inStep) store<u32>(out, load<u32>(from));
}
