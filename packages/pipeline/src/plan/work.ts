import { UsageError, type WarningHandler } from "@pkg/core";
import type { Channels } from "./channels.js";
import type { FilterbankOutline, FoldOutline } from "./outline.js";
import type { Plan } from "./plan.js";
import type { PhaseAt } from "./spin.js";

export interface FoldWork {
  kind: "fold";
  outline: FoldOutline;
  channels: Channels;
  phaseAt: PhaseAt;
}

export interface FilterbankWork {
  kind: "filterbank";
  outline: FilterbankOutline;
  channels: Channels;
  rowsPerStep: number;
}

/** The private side of a plan. */
export type Work = (FoldWork | FilterbankWork) & {
  /** Real numbers read for each step: a measure of its cost. */
  numbersPerStep: number;
  warnings: WarningRelay;
};

/** Passes warnings on to whoever listens at the time, each once: a reader keeps the handler it was opened with. */
export class WarningRelay {
  listener: WarningHandler | undefined;
  /** Set when the run will count what is missing from the weights: a reader knows only what its own thread met. */
  countsLosses = false;
  readonly #seen = new Set<string>();

  constructor(listener: WarningHandler | undefined) {
    this.listener = listener;
  }

  readonly warn: WarningHandler = (warning) => {
    if (this.#seen.has(warning.message) || (this.countsLosses && warning.code.startsWith("missing-"))) return;
    this.#seen.add(warning.message);
    this.listener?.(warning);
  };
}

const WORK = new WeakMap<Plan, Work>();

export function attachWork<P extends Plan>(plan: P, work: Work): P {
  WORK.set(plan, work);
  return plan;
}

export function workOf(plan: Plan): Work {
  const work = WORK.get(plan);
  if (!work) throw new UsageError("Expected a plan as planJob gave it; to change a setting, plan again.");
  return work;
}
