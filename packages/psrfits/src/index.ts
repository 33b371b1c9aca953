export { isPsrfits } from "./detect.js";
export type { PolycoRow, PsrfitsPredictor } from "./predictor.js";
export { openPsrfits, type PsrfitsReader } from "./reader.js";
export { type PsrfitsWriterOptions, writePsrfits } from "./writer.js";
