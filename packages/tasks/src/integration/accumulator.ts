import type { Block } from "@pkg/core";
import { zeroMissing } from "../bases/weights.js";

/** Rows narrower than this are summed a column at a time, in a register. */
const NARROW = 16;

/** Adds rows `start` to `end` of `data`, each of `width` numbers, to the row of `sum` at `to`, in order. */
function addRows(
  data: ArrayLike<number>,
  width: number,
  start: number,
  end: number,
  sum: Float64Array,
  to: number,
) {
  const stop = end * width;
  let at = start * width;
  if (width < NARROW) {
    for (let column = 0; column < width; column++) {
      let total = sum[to + column];
      for (let i = at + column; i < stop; i += width) total += data[i];
      sum[to + column] = total;
    }
    return;
  }
  for (; at + 4 * width <= stop; at += 4 * width) {
    for (let i = at, j = to, last = at + width; i < last; i++, j++) {
      sum[j] = sum[j] + data[i] + data[i + width] + data[i + 2 * width] + data[i + 3 * width];
    }
  }
  for (; at < stop; at += width) for (let i = 0; i < width; i++) sum[to + i] += data[at + i];
}

/** Sums of samples and of their weights, in float64, for a number of slots that each hold one sample. */
export class Accumulator {
  readonly sum: Float64Array;
  /** Σ weight for each element, complete once `settle` has been called. */
  readonly count: Float64Array;
  /** The samples that fell in each slot, missing or not. */
  readonly rows: Float64Array;
  /** Those of them that came from blocks with nothing missing, which are counted once for all elements. */
  readonly #wholeRows: Float64Array;
  readonly #elements: number;
  readonly #numbers: number;
  #block: Block | undefined;

  constructor(slots: number, elements: number, numbers: number) {
    this.sum = new Float64Array(slots * numbers);
    this.count = new Float64Array(slots * elements);
    this.rows = new Float64Array(slots);
    this.#wholeRows = new Float64Array(slots);
    this.#elements = elements;
    this.#numbers = numbers;
  }

  /** Makes `block` the one that `add` takes rows from. Its missing elements are zeroed. */
  load(block: Block): void {
    zeroMissing(block);
    this.#block = block;
  }

  add(start: number, end: number, slot: number): void {
    const { data, weight } = this.#block as Block;
    addRows(data, this.#numbers, start, end, this.sum, slot * this.#numbers);
    if (weight) addRows(weight, this.#elements, start, end, this.count, slot * this.#elements);
    else this.#wholeRows[slot] += end - start;
    this.rows[slot] += end - start;
  }

  settle(): void {
    const { count } = this;
    for (let slot = 0, at = 0; slot < this.#wholeRows.length; slot++) {
      for (let end = at + this.#elements; at < end; at++) count[at] += this.#wholeRows[slot];
    }
  }
}
