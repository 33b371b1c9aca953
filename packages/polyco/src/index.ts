export type { ChebyshevPredictor } from "./chebyshev.js";
export { MAX_PREDICTOR_BYTES } from "./decode.js";
export type { PolycoEntry } from "./entry.js";
export { type ParseOptions, parsePredictor } from "./parse.js";
export { Polyco, type PolynomialOptions, type PredictOptions, type ReferencePhase } from "./polyco.js";
export type { PolycoStyle } from "./polyco-writer.js";
export type { Polynomial } from "./polynomial.js";
export type { ObservingOptions, Predictor, TimeRange } from "./predictor.js";
