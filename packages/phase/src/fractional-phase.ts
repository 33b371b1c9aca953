import { Phase, type PhaseLike, toPhase } from "./phase.js";

/** A phase without its count of cycles. Arithmetic on it gives an ordinary `Phase`. */
export class FractionalPhase extends Phase {
  /** The phase lies in [wrapAngle − 1, wrapAngle). */
  readonly wrapAngle: Phase;

  constructor(phase: PhaseLike, { wrapAngle = 0.5 }: { wrapAngle?: PhaseLike } = {}) {
    super(toPhase(phase).wrapAt(wrapAngle));
    this.wrapAngle = toPhase(wrapAngle);
  }
}
