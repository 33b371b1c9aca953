import type { Geometry } from "./geometry.js";
import type { Machine } from "./machine.js";
import { mergeRanges, type Ranges } from "./stage.js";

/** What one series of a block is missing, row by row. Dedispersion spreads a gap `reach` rows either way. */
export class Losses {
  readonly #machine: Machine;
  readonly #geometry: Geometry;
  /** The missing rows before each row, as float64. */
  readonly #running: number;
  #affected: Ranges = [];

  constructor(machine: Machine, geometry: Geometry) {
    this.#machine = machine;
    this.#geometry = geometry;
    this.#running = machine.allocate(8 * (geometry.rows + 1));
  }

  /** Takes a block's missing samples; `reach` is the largest of its channels'. */
  set(missing: Ranges, reach: number): void {
    const { columns, rows } = this.#geometry;
    // The block starts at the middle of the samples that its first row stands for.
    const lead = columns >> 1;
    this.#affected = mergeRanges(
      missing.map(([from, to]) => [
        Math.floor((from + lead) / columns) - reach,
        Math.ceil((to + lead) / columns) + reach,
      ]),
    );
    if (missing.length === 0) return;
    const running = this.#machine.f64.subarray(this.#running / 8);
    for (let row = 0, gap = 0, before = 0; row <= rows; row++) {
      const edge = row * columns - lead;
      for (; gap < missing.length && missing[gap][1] <= edge; gap++)
        before += missing[gap][1] - missing[gap][0];
      running[row] = (before + (gap < missing.length ? Math.max(0, edge - missing[gap][0]) : 0)) / columns;
    }
  }

  /** Takes what was missing out of the weights that a track's rows `start` to `end` were given. */
  discount(record: number, start: number, end: number, reach: number, nbin: number): void {
    for (const [from, to] of this.#affected) {
      if (from >= end || to <= start) continue;
      this.#machine.kernels.discount(
        record,
        Math.max(from, start),
        Math.min(to, end),
        this.#running,
        reach,
        nbin,
      );
    }
  }

  /** (Σw)²/Σw² over rows `start` to `end`: how many whole rows they are worth to a statistic. */
  effectiveRows(start: number, end: number, reach: number): number {
    if (!this.#affected.some(([from, to]) => from < end && to > start)) return end - start;
    const running = this.#machine.f64.subarray(this.#running / 8);
    let sum = 0;
    let squares = 0;
    for (let row = start; row < end; row++) {
      const weight = 1 - (running[row + reach + 1] - running[row - reach]) / (2 * reach + 1);
      sum += weight;
      squares += weight * weight;
    }
    return sum > 0 ? (sum * sum) / squares : 0;
  }
}
