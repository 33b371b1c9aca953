export type { AngleUnit } from "./angle.js";
export type { PhaseFormat } from "./format.js";
export { FractionalPhase } from "./fractional-phase.js";
export { Phase, type PhaseLike, type PhaseOptions } from "./phase.js";
export { PhaseArray, type PhaseArrayLike } from "./phase-array.js";
