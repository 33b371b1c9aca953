import { dispersionDelay, type FoldedData, type Time } from "@pkg/core";
import type { PsrfitsPredictor } from "./predictor.js";

export interface Epoch {
  /** When phase 0, the leading edge of bin 0, arrives at the centre frequency. */
  time: Time;
  period: number;
}

/** Turns either side of the middle over which the period is measured: too few to lose count of. */
const BASELINE_TURNS = 10;

const wrapped = (turns: number) => turns - Math.round(turns);

/** The epoch nearest the middle of a sub-integration. Arrival times are measured from it. */
export function epochOf(
  folded: FoldedData,
  sub: number,
  centre: number,
  predictor?: PsrfitsPredictor,
): Epoch {
  const { startTime, subintEdges, period, dm, referenceFrequency } = folded;
  const middle = (subintEdges[sub] + subintEdges[sub + 1]) / 2;
  if (!predictor) {
    const delay = dm && dispersionDelay(dm, centre, referenceFrequency);
    return {
      time: startTime.add({ seconds: delay + Math.round((middle - delay) / period) * period }),
      period,
    };
  }
  const phaseAt = (seconds: number) =>
    predictor.phaseAt(startTime.add({ seconds: middle }).add({ seconds }), centre);
  const reach = Math.min(BASELINE_TURNS * period, (middle - subintEdges[sub]) / 2);
  const turns = (2 * reach) / period;
  const local =
    reach > 0 ? (2 * reach) / (turns + wrapped(phaseAt(reach) - phaseAt(-reach) - turns)) : period;
  let offset = -wrapped(phaseAt(0)) * local;
  if (Math.abs(offset) < 2 * reach) offset -= wrapped(phaseAt(offset)) * local;
  return { time: startTime.add({ seconds: middle }).add({ seconds: offset }), period: local };
}
