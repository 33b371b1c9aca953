import type { Block, FloatDType } from "@pkg/core";
import { addRuns } from "@pkg/kernels";
import { zeroMissing } from "../bases/weights.js";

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
  /** Pairs of a number of rows and their slot. */
  #runs = new Int32Array(16);
  #listed = 0;

  constructor(slots: number, elements: number, numbers: number) {
    this.sum = new Float64Array(slots * numbers);
    this.count = new Float64Array(slots * elements);
    this.rows = new Float64Array(slots);
    this.#wholeRows = new Float64Array(slots);
    this.#elements = elements;
    this.#numbers = numbers;
  }

  /** Says that the next `rows` rows of the coming block go to `slot`. */
  route(rows: number, slot: number): void {
    if (this.#listed === this.#runs.length) {
      const longer = new Int32Array(2 * this.#runs.length);
      longer.set(this.#runs);
      this.#runs = longer;
    }
    this.#runs[this.#listed++] = rows;
    this.#runs[this.#listed++] = slot;
  }

  /** Adds a block whose rows have all been routed. Its missing elements are zeroed. */
  add(block: Block<FloatDType>): void {
    const list = this.#runs.subarray(0, this.#listed);
    this.#listed = 0;
    zeroMissing(block);
    addRuns(block.data, this.#numbers, list, this.sum);
    if (block.weight) addRuns(block.weight, this.#elements, list, this.count);
    for (let run = 0; run < list.length; run += 2) {
      this.rows[list[run + 1]] += list[run];
      if (!block.weight) this.#wholeRows[list[run + 1]] += list[run];
    }
  }

  settle(): void {
    const { count } = this;
    for (let slot = 0, at = 0; slot < this.#wholeRows.length; slot++) {
      const rows = this.#wholeRows[slot];
      for (const end = at + this.#elements; at < end; at++) count[at] += rows;
    }
  }
}
