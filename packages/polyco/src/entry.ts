import { MHz, minute, Time } from "@pkg/core";
import { Phase } from "@pkg/phase";
import { differentiate, horner } from "./polynomial.js";
import type { Segment } from "./segment.js";

/** With DT in minutes from `tmid`: phase = rphase + 60·DT·f0 + Σ coefficients[i]·DTⁱ. */
export interface PolycoEntry {
  readonly source: string;
  readonly tmid: Time;
  readonly dm: number;
  /** The Doppler shift of the Earth's motion, in units of 1e-4. */
  readonly doppler?: number;
  /** log₁₀ of the fit's rms residual in turns. */
  readonly logRms?: number;
  readonly rphase: Phase;
  /** Turns a second, in two parts: one double would be off by 1e-9 turn within hours. */
  readonly f0: Phase;
  readonly site: string;
  /** In seconds, centred on `tmid`. */
  readonly span: number;
  /** The observing frequency in Hz. Infinity is 0 in a file. */
  readonly frequency: number;
  readonly binaryPhase?: number;
  readonly orbitsPerDay?: number;
  readonly coefficients: readonly number[];
}

export const MAX_COEFFICIENTS = 100;
/** About 30 years, in seconds. */
export const MAX_SPAN = 1e9;
export const MAX_F0 = 1e6;

const isWord = (text: string) => typeof text === "string" && /^[^\s\p{Cc}]+$/u.test(text);
const isRealPhase = (value: Phase) => value instanceof Phase && !value.imaginary;

/** Names the first field that no polyco can have. */
export function entryFault(entry: PolycoEntry): string | undefined {
  const { coefficients, f0, span } = entry;
  const must = (key: keyof PolycoEntry, rule: string) => `${key} must be ${rule}, not ${entry[key]}`;
  for (const key of ["source", "site"] as const) if (!isWord(entry[key])) return must(key, "one word");
  if (!(entry.tmid instanceof Time)) return must("tmid", "a Time");
  if (!Number.isFinite(entry.dm)) return must("dm", "a finite number");
  if (!isRealPhase(entry.rphase)) return must("rphase", "a real Phase");
  if (!(isRealPhase(f0) && f0.cycle > 0 && f0.cycle < MAX_F0))
    return must("f0", "a Phase between 0 and 1e6 turns a second");
  if (!(span > 0 && span <= MAX_SPAN)) return must("span", "above 0 and at most 1e9 s");
  if (!(entry.frequency >= MHz)) return must("frequency", "at least 1e6 Hz");
  for (const key of ["doppler", "logRms", "binaryPhase", "orbitsPerDay"] as const) {
    if (entry[key] !== undefined && !Number.isFinite(entry[key])) return must(key, "a finite number");
  }
  if (entry.orbitsPerDay !== undefined && entry.binaryPhase === undefined)
    return must("binaryPhase", "given with orbitsPerDay");
  if (!(coefficients?.length > 0 && coefficients.length <= MAX_COEFFICIENTS)) {
    return must("coefficients", `1 to ${MAX_COEFFICIENTS} numbers`);
  }
  if (!(horner(coefficients.map(Math.abs), span / 2 / minute) < 1e15)) {
    return must("coefficients", "finite, and add up to less than 1e15 turns within the span");
  }
  return undefined;
}

export function entrySegment(entry: PolycoEntry): Segment {
  const { source, site, dm, tmid, span, rphase, f0, frequency, coefficients } = entry;
  const slope = differentiate(coefficients, 1 / minute);
  return {
    source,
    site,
    dm,
    tmid,
    span,
    rphase,
    f0,
    frequency,
    residual: (seconds) => horner(coefficients, seconds / minute),
    residualRate: (seconds) => horner(slope, seconds / minute),
  };
}
