import { type FloatDType, type Stream, type Time, UsageError } from "@pkg/core";
import { Fold, type FoldOptions, type PhaseSource, Transpose } from "@pkg/tasks";
import { BasebandSignal } from "../baseband-signal.js";
import { checkClass, derive } from "../derive.js";
import { Signal } from "../signal.js";

function phaseOf(signal: Signal, phase: PhaseSource | { period: number }, start: Time): PhaseSource {
  if (typeof phase === "object" && phase !== null && !("phase" in phase)) {
    const { period } = phase;
    if (!(period > 0 && Number.isFinite(period))) {
      throw new UsageError(`\`period\` must be above 0 s, not ${period}.`, { option: "period" });
    }
    return (time) => time.secondsSince(start) / period;
  }
  if (!signal.startTime) {
    throw new UsageError(
      "The signal has no `startTime` for a predictor to use: give one, or fold by { period }.",
      {
        option: "startTime",
      },
    );
  }
  return phase;
}

/**
 * Mean pulse profiles: one sample for each `step`, by default just one, with `nbin` bins of phase on a new last
 * axis. `phase` is a predictor, a function of time, or `{ period }` in seconds with phase 0 at the first sample.
 */
export function fold<S extends Signal>(
  signal: S,
  nbin: number,
  phase: PhaseSource | { period: number },
  { step, start }: Pick<FoldOptions<FloatDType>, "step" | "start"> = {},
): S {
  checkClass("fold", signal, Signal);
  const stream = signal.toStream() as Stream<FloatDType>;
  const profiles = new Fold(stream, nbin, phaseOf(signal, phase, stream.startTime), { step, start });
  if ((signal as Signal) instanceof BasebandSignal) {
    throw new UsageError("Voltages average to nothing: fold signal.toIntensity() or signal.toStokes().");
  }
  return derive(signal, new Transpose(profiles, [...stream.sampleShape.map((_, axis) => axis + 2), 1]));
}
