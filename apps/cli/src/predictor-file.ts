import { LimitError, type WarningHandler } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import type { Predictor } from "@pkg/polyco";

export interface PredictorFile {
  path: string;
  bytes: Uint8Array;
  predictor: Predictor;
}

/** Hands the parser bytes, not text, so that it can tell the encoding. */
export async function readPredictor(
  path: string,
  options: { pulsar?: string; onWarning?: WarningHandler },
): Promise<PredictorFile> {
  const [source, { MAX_PREDICTOR_BYTES, parsePredictor }] = await Promise.all([
    fileSource(path),
    import("@pkg/polyco"),
  ]);
  if (source.length > MAX_PREDICTOR_BYTES) {
    throw new LimitError(
      `${path} has ${source.length} bytes, and a predictor at most ${MAX_PREDICTOR_BYTES}: is it the right file for --polyco?`,
    );
  }
  const bytes = await source.read(0, source.length);
  return { path, bytes, predictor: parsePredictor(bytes, { ...options, name: path }) };
}
