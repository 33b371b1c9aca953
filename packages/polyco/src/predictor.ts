import type { Time } from "@pkg/core";
import type { Phase, PhaseLike } from "@pkg/phase";

export interface TimeRange {
  readonly start: Time;
  readonly stop: Time;
}

export interface ObservingOptions {
  /** The sky frequency in Hz; by default the predictor's `referenceFrequency`. */
  frequency?: number;
  /** Replaces the predictor's own dispersion between `referenceFrequency` and `frequency`. */
  dm?: number;
}

/** A pulsar's phase as seen at one site. Times that it does not cover raise a `CoverageError`. */
export interface Predictor {
  readonly kind: "polyco" | "chebyshev";
  readonly source: string;
  readonly site: string;
  readonly dm: number;
  /** In Hz. For a Chebyshev predictor, the centre of its band. */
  readonly referenceFrequency: number;
  /** The times covered, ascending and apart. */
  readonly ranges: readonly TimeRange[];
  /** The phase of what arrives at `time`. */
  phase(time: Time, options?: ObservingOptions): Phase;
  /** The apparent spin frequency, in Hz. */
  spinFrequency(time: Time, options?: ObservingOptions): number;
  /** The time at which a phase arrives. */
  timeAt(phase: PhaseLike, options?: ObservingOptions): Time;
  /** Throws unless every time from `start` to `stop` is covered. */
  checkCoverage(start: Time, stop: Time, options?: ObservingOptions): void;
  /** The text of a file that predicts the same. */
  toString(): string;
}
