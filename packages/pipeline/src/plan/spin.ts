import { CoverageError, dispersionDelay, type Time, type WarningHandler } from "@pkg/core";
import type { ObservingOptions, Predictor } from "@pkg/polyco";
import type { FoldJob } from "../job/job.js";
import { formatDuration, formatFrequency } from "../job/quantities.js";

export async function loadPredictor(
  { polyco, pulsar }: FoldJob,
  onWarning?: WarningHandler,
): Promise<Predictor | undefined> {
  if (polyco === undefined) return undefined;
  return (await import("@pkg/polyco")).parsePredictor(polyco, { pulsar, onWarning });
}

/** A Chebyshev predictor has frequency terms of its own, which only a different DM replaces. */
export function observing(predictor: Predictor, dm: number, frequency: number) {
  // At DM 0 the frequencies may be mere offsets, and do not matter.
  if (dm === 0) return { dm };
  return dm === predictor.dm ? { frequency } : { frequency, dm };
}

/** Refuses data that the predictor does not cover at one of the frequencies. */
export function checkCoverage(
  predictor: Predictor,
  dm: number,
  start: Time,
  stop: Time,
  frequencies: number[],
): void {
  for (const frequency of frequencies) {
    try {
      predictor.checkCoverage(start, stop, observing(predictor, dm, frequency));
    } catch (cause) {
      if (!(cause instanceof CoverageError)) throw cause;
      const delay = dm && dispersionDelay(dm, frequency, predictor.referenceFrequency);
      const rounded = formatDuration(Number(Math.abs(delay).toPrecision(4)));
      const shift = delay
        ? `, and at ${formatFrequency(frequency)} the pulse comes ${rounded} ${delay > 0 ? "later" : "earlier"} than at the predictor's frequency`
        : "";
      throw new CoverageError(
        `${cause.message} The data run from ${start.toIso(3)} to ${stop.toIso(3)}${shift}.` +
          " Give a `polyco` that covers them, or choose a part with `start` and `duration`.",
        { option: "polyco", cause },
      );
    }
  }
}

/** So short that the mean of two spin frequencies gives the turns between them, in any orbit. */
const STEP_SECONDS = 5;
const LEAST_JUMP = 1e-3;

/** Warns of the first place in the data where one entry of the predictor does not go on from the last. */
export function checkContinuity(
  predictor: Predictor,
  options: ObservingOptions,
  start: Time,
  seconds: number,
  warn: WarningHandler,
): void {
  const steps = Math.ceil(seconds / STEP_SECONDS);
  const at = (step: number) => {
    const time = start.add({ seconds: (seconds * step) / steps });
    return { time, phase: predictor.phase(time, options), rate: predictor.spinFrequency(time, options) };
  };
  for (let step = 1, before = at(0); step <= steps; step++) {
    const after = at(step);
    const jump =
      after.phase.subtract(before.phase).cycle - ((before.rate + after.rate) * seconds) / steps / 2;
    if (Math.abs(jump) > LEAST_JUMP) {
      const message = `The predictor's phase jumps by ${Number(jump.toPrecision(3))} turns between ${before.time.toIso(3)} and ${after.time.toIso(3)}: its entries disagree, and the pulse will move or smear there.`;
      warn({ code: "phase-jump", message });
      return;
    }
    before = after;
  }
}

/** Turns, less a whole number, of what arrives `seconds` after the start at a sky frequency. */
export type PhaseAt = (seconds: number, frequency: number) => number;

export function predictedPhase(predictor: Predictor, dm: number, start: Time, top: number): PhaseAt {
  const zero = predictor.phase(start, observing(predictor, dm, top)).int;
  return (seconds, frequency) => {
    const phase = predictor.phase(start.add({ seconds }), observing(predictor, dm, frequency));
    return phase.int - zero + phase.frac;
  };
}

export function steadyPhase(period: number, dm: number, referenceFrequency: number): PhaseAt {
  return (seconds, frequency) =>
    (seconds - (dm && dispersionDelay(dm, frequency, referenceFrequency))) / period;
}
