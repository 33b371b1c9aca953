import type { ByteSink, FoldedData, WarningHandler } from "@pkg/core";
import { Polyco, type Predictor } from "@pkg/polyco";
import { type PsrfitsPredictor, writePsrfits } from "@pkg/psrfits";
import { loadPredictor, observing } from "../plan/spin.js";
import type { FoldResult } from "./result.js";

function forPsrfits(predictor: Predictor, { dm }: FoldedData): PsrfitsPredictor {
  const phaseAt: PsrfitsPredictor["phaseAt"] = (time, frequency) =>
    predictor.phase(time, observing(predictor, dm, frequency)).frac;
  if (!(predictor instanceof Polyco)) return { phaseAt, chebyshev: predictor.toString() };
  const polyco = predictor.entries.map(
    ({ tmid, rphase, f0, span, coefficients, frequency, site, logRms }) => ({
      midTime: tmid,
      referencePhase: { count: rphase.int, fraction: rphase.frac },
      spinFrequency: f0.cycle,
      span,
      coefficients,
      frequency,
      site,
      logRms,
    }),
  );
  return { phaseAt, polyco };
}

export async function writeFoldFits(
  sink: ByteSink,
  { data, job }: FoldResult,
  onWarning?: WarningHandler,
): Promise<void> {
  const predictor = job && (await loadPredictor(job));
  await writePsrfits(sink, data, { predictor: predictor && forPsrfits(predictor, data), onWarning });
}
