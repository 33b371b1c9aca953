import type { Time } from "@pkg/core";
import { Phase } from "@pkg/phase";

/** What a polyco entry and a Chebyshev model have in common. */
export interface SegmentHeader {
  readonly source: string;
  readonly site: string;
  readonly dm: number;
  readonly tmid: Time;
  /** Seconds. */
  readonly span: number;
  readonly rphase: Phase;
  readonly f0: Phase;
  /** Hz. */
  readonly frequency: number;
}

/**
 * One piece of a predictor: phase = rphase + f0·t + residual(t), with t in seconds from `tmid`. The first two
 * terms are large and kept in two parts; the residual is small enough for doubles.
 */
export interface Segment extends SegmentHeader {
  /** The frequencies that the residual knows. Without a band it holds at `frequency` alone. */
  readonly band?: readonly [number, number];
  residual(seconds: number, frequency: number): number;
  /** The residual's slope, in Hz. */
  residualRate(seconds: number, frequency: number): number;
}

/** The phase at `whole + rest` seconds from the middle, `whole` being an integer. */
export function segmentPhase(segment: Segment, whole: number, rest: number, frequency: number): Phase {
  const { rphase, f0 } = segment;
  const turns = f0.frac * whole;
  const wholeTurns = Math.round(turns);
  return new Phase(
    rphase.int + f0.int * whole + wholeTurns,
    rphase.frac + (turns - wholeTurns) + f0.cycle * rest + segment.residual(whole + rest, frequency),
  );
}

export const segmentRate = (segment: Segment, seconds: number, frequency: number): number =>
  segment.f0.cycle + segment.residualRate(seconds, frequency);

/** Newton's method. Gives undefined when the phase is not reached within `reach` seconds of the middle. */
export function segmentTime(
  segment: Segment,
  phase: Phase,
  frequency: number,
  reach: number,
): Time | undefined {
  let whole = 0;
  let rest = 0;
  for (let i = 0; i < 30; i++) {
    const miss = phase.subtract(segmentPhase(segment, whole, rest, frequency)).cycle;
    rest += miss / segmentRate(segment, whole + rest, frequency);
    const carry = Math.round(rest);
    whole += carry;
    rest -= carry;
    // The first step ignores the orbit, which changes the rate by far less than this margin.
    if (!(Math.abs(whole) <= 1.1 * reach + 1)) return undefined;
    if (Math.abs(miss) < 1e-8) break;
  }
  return Math.abs(whole + rest) <= reach
    ? segment.tmid.add({ seconds: whole }).add({ seconds: rest })
    : undefined;
}
