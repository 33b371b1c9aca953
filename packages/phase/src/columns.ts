import type { Parts } from "./arithmetic.js";

/** Many phases: the counts, and the fractions. */
export interface Columns {
  readonly int: Float64Array;
  readonly frac: Float64Array;
}

export function load(out: Parts, { int, frac }: Columns, index: number): Parts {
  out.int = int[index];
  out.frac = frac[index];
  return out;
}

export function store({ int, frac }: Columns, index: number, value: Parts): void {
  int[index] = value.int;
  frac[index] = value.frac;
}

export const indicesOf = ({ int }: Columns) => new Uint32Array(int.length).map((_, i) => i);

export function checkNotEmpty({ int }: Columns): void {
  if (int.length === 0) throw new RangeError("Expected at least one phase, but the array is empty.");
}

export function checkIndex(index: number, length: number, least = -length): number {
  if (!Number.isInteger(index) || index < least || index >= length) {
    throw new RangeError(`Expected an index from ${least} to ${length - 1}, not ${index}.`);
  }
  return index < 0 ? index + length : index;
}

export function checkLength(found: number, expected: number): void {
  if (found !== expected)
    throw new RangeError(`Expected ${expected} values, one for each phase, not ${found}.`);
}

export function checkCount(count: number, name: string): void {
  if (!Number.isInteger(count) || count < 0)
    throw new RangeError(`${name} must be 0 or more and whole, not ${count}.`);
}
