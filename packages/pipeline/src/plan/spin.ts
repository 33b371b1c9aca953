import { CoverageError, dispersionDelay, type Time, type WarningHandler } from "@pkg/core";
import type { Predictor } from "@pkg/polyco";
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
