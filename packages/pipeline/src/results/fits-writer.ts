import type { ByteSink, FoldedData } from "@pkg/core";
import { Polyco, type Predictor } from "@pkg/polyco";
import { type PsrfitsPredictor, writePsrfits } from "@pkg/psrfits";
import { loadPredictor, observing } from "../plan/spin.js";
import type { FoldResult, WriteOptions } from "./result.js";

function forPsrfits(predictor: Predictor, { dm }: FoldedData): PsrfitsPredictor {
  const phaseAt: PsrfitsPredictor["phaseAt"] = (time, frequency) =>
    predictor.phase(time, observing(predictor, dm, frequency)).frac;
  return predictor instanceof Polyco
    ? { phaseAt, polyco: predictor.entries }
    : { phaseAt, chebyshev: predictor.toString() };
}

export async function writeFoldFits(
  sink: ByteSink,
  { data, job }: FoldResult,
  { command, onWarning }: WriteOptions,
): Promise<void> {
  const predictor = job && (await loadPredictor(job));
  await writePsrfits(sink, data, { predictor: predictor && forPsrfits(predictor, data), command, onWarning });
}
