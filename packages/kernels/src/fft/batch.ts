import type { Floats } from "../floats.js";

/** Transforms along the middle axis of an array of shape (outer, length, inner). */
export interface Batch {
  outer: number;
  /** Of the time series. */
  length: number;
  inner: number;
  /** The time series is real, and its spectrum holds only the frequencies from 0 to Nyquist. */
  real: boolean;
  inverse: boolean;
}

export type Transform = (batch: Batch, input: Floats, output: Floats) => void;

/** The items in a series, and the numbers in an item. */
export interface Side {
  items: number;
  parts: number;
}

export function sidesOf({ length, real, inverse }: Batch): { from: Side; to: Side } {
  const time = { items: length, parts: real ? 1 : 2 };
  const frequency = { items: real ? Math.floor(length / 2) + 1 : length, parts: 2 };
  return inverse ? { from: frequency, to: time } : { from: time, to: frequency };
}
