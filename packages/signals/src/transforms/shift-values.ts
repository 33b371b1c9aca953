import { broadcastLabel, type Label, UsageError } from "@pkg/core";
import type { Factor } from "@pkg/kernels";
import type { Signal } from "../signal.js";

/** A number of samples this close to a whole one is that one, but for the rounding of a time. */
export const WHOLE = 1e-7;
export const snap = (samples: number) =>
  Math.abs(samples - Math.round(samples)) < WHOLE ? Math.round(samples) : samples;

export function perElement(label: Label<number>, signal: Signal): number[] {
  const values = broadcastLabel(label, signal.sampleShape, "shift");
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new UsageError(`\`shift\` holds ${values[bad]}, not a finite number.`, { option: "shift" });
  return values;
}

/** One factor for each value; equal values share theirs. */
export function factorsFor(values: readonly number[], make: (value: number) => Factor): Factor[] {
  const factors = new Map([...new Set(values)].map((value) => [value, make(value)]));
  return values.map((value) => factors.get(value) as Factor);
}
