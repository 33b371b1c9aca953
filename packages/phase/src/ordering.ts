import type { Parts } from "./arithmetic.js";
import { type Columns, checkNotEmpty, indicesOf } from "./columns.js";

const orderOf =
  ({ int, frac }: Columns) =>
  (a: number, b: number) =>
    int[a] - int[b] || frac[a] - frac[b];

export const argsort = (phases: Columns) => indicesOf(phases).sort(orderOf(phases));

/** The first index of the greatest phase, or with sign −1 of the least. */
export function argExtreme(phases: Columns, sign: 1 | -1): number {
  checkNotEmpty(phases);
  const order = orderOf(phases);
  let best = 0;
  for (let i = 1; i < phases.int.length; i++) if (sign * order(i, best) > 0) best = i;
  return best;
}

/** Where a value goes among sorted phases, and on which side of its equals. */
export function bisect({ int, frac }: Columns, value: Parts, side: "left" | "right"): number {
  let low = 0;
  for (let high = int.length; low < high; ) {
    const probe = (low + high) >>> 1;
    const order = int[probe] - value.int || frac[probe] - value.frac;
    if (order < 0 || (order === 0 && side === "right")) low = probe + 1;
    else high = probe;
  }
  return low;
}
