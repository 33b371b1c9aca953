import { CoverageError, day, minute, Time, UsageError } from "@pkg/core";
import { Phase, PhaseArray } from "@pkg/phase";
import { describeRange, describeTime, rangeOf, TOLERANCE } from "./coverage.js";
import { entryFault, entrySegment, type PolycoEntry } from "./entry.js";
import { checkTime, PiecewisePredictor } from "./piecewise.js";
import { type PolycoStyle, writePolyco } from "./polyco-writer.js";
import { checkDeriv, Polynomial } from "./polynomial.js";
import { groupByPulsar, listNames } from "./pulsars.js";
import { segmentPhase } from "./segment.js";

/** The phase's zero point: the entry's own, that modulo 1, none, or a value in its place. */
export type ReferencePhase = "stored" | "fraction" | "ignore" | number | Phase;

export interface PredictOptions<Deriv extends number = number> {
  /** The entry to use, a time whose entry to use, or an index for each time. By default the nearest. */
  index?: number | Time | ArrayLike<number>;
  /** One for all times, or a value for each. */
  rphase?: ReferencePhase | ArrayLike<number> | PhaseArray;
  /** 0 for phase (the default), 1 for frequency, and so on. */
  deriv?: Deriv;
  /** The seconds in the unit of time of a derivative; by default 1. */
  timeUnit?: number;
}

export interface PolynomialOptions {
  rphase?: ReferencePhase;
  deriv?: number;
  /** Where the argument is zero: a time, or an MJD. */
  t0?: Time | number;
  /** The seconds in one unit of the argument. */
  timeUnit?: number;
  /** The seconds in the unit of time of a derivative; by default 1. */
  outUnit?: number;
  /** Gives coefficients of plain powers of the argument. */
  convert?: boolean;
}

type ByDeriv<Deriv extends number, Zero, Higher> = Deriv extends 0
  ? Zero
  : 0 extends Deriv
    ? Zero | Higher
    : Higher;

function sortedEntries(entries: readonly PolycoEntry[]): PolycoEntry[] {
  if (!Array.isArray(entries) || entries.length === 0) {
    throw new UsageError("A Polyco needs a list of one or more entries. To read a file use parsePredictor.");
  }
  entries.forEach((entry, i) => {
    const fault = entryFault(entry);
    if (fault) throw new UsageError(`Polyco entry ${i}: ${fault}.`);
  });
  const pulsars = groupByPulsar(entries);
  if (pulsars.length > 1) throw new UsageError(`A Polyco is for one pulsar, not ${listNames(pulsars)}.`);
  return entries
    .map((entry) => ({ ...entry, coefficients: [...entry.coefficients] }))
    .sort((a, b) => a.tmid.compare(b.tmid));
}

function checkUnit(seconds: number, option: string): void {
  if (!(seconds > 0 && Number.isFinite(seconds))) {
    throw new UsageError(`\`${option}\` must be a positive number of seconds, not ${seconds}.`, { option });
  }
}

function zeroPoint(entry: PolycoEntry, rphase: ReferencePhase): Phase {
  if (rphase === "stored") return entry.rphase;
  if (rphase === "fraction") return entry.rphase.mod(1);
  if (rphase === "ignore") return new Phase();
  if (rphase instanceof Phase || Number.isFinite(rphase)) return new Phase(rphase);
  throw new UsageError(`\`rphase\` must be "stored", "fraction", "ignore" or a value, not ${rphase}.`, {
    option: "rphase",
  });
}

/** Picks an option's value for each of `count` times. */
function perTime<One>(value: One | ArrayLike<number> | PhaseArray, count: number, option: string) {
  if (typeof value !== "object" || value === null || !("length" in value)) return () => value as One;
  if (value.length !== count)
    throw new UsageError(`\`${option}\` has ${value.length} values for ${count} times.`, { option });
  return (i: number) => (value instanceof PhaseArray ? value.at(i) : value[i]) as One;
}

/** TEMPO's polynomial predictor. */
export class Polyco extends PiecewisePredictor {
  readonly kind = "polyco";
  /** In order of time. */
  readonly entries: readonly PolycoEntry[];

  constructor(entries: readonly PolycoEntry[]) {
    const sorted = sortedEntries(entries);
    super(sorted.map(entrySegment));
    this.entries = sorted;
  }

  /** The phase, or a derivative in turns per `timeUnit`^`deriv`, at each entry's own observing frequency. */
  predict<Deriv extends number = 0>(
    time: Time,
    options?: PredictOptions<Deriv>,
  ): ByDeriv<Deriv, Phase, number>;
  predict<Deriv extends number = 0>(
    times: readonly Time[],
    options?: PredictOptions<Deriv>,
  ): ByDeriv<Deriv, PhaseArray, Float64Array>;
  predict(
    time: Time | readonly Time[],
    { index, rphase = "stored", deriv = 0, timeUnit = 1 }: PredictOptions = {},
  ): Phase | number | PhaseArray | Float64Array {
    checkDeriv(deriv);
    checkUnit(timeUnit, "timeUnit");
    const many = Array.isArray(time);
    const times: readonly Time[] = many ? time : [time];
    const indexAt = perTime<number | Time | undefined>(index, times.length, "index");
    const rphaseAt = perTime<ReferencePhase>(rphase, times.length, "rphase");
    const indices = times.map((each, i) => this.entryFor(each, indexAt(i)));
    if (deriv === 0) {
      const phases = indices.map((k, i) => {
        const segment = { ...this.segments[k], rphase: zeroPoint(this.entries[k], rphaseAt(i)) };
        const { whole, fraction } = times[i].exactSecondsSince(segment.tmid);
        return segmentPhase(segment, whole, fraction, segment.frequency);
      });
      return many ? PhaseArray.from(phases) : phases[0];
    }
    const polynomials: Polynomial[] = [];
    const values = Float64Array.from(indices, (k, i) => {
      polynomials[k] ??= this.polynomial(k, { deriv, timeUnit: 1, outUnit: timeUnit });
      return polynomials[k].evaluate(times[i].secondsSince(this.entries[k].tmid));
    });
    return many ? values : values[0];
  }

  /** One entry as a polynomial in doubles; by default of minutes from its `tmid`. */
  polynomial(index: number | Time, options: PolynomialOptions = {}): Polynomial {
    const entry = this.entries[this.resolve(index)];
    const {
      rphase = "stored",
      deriv = 0,
      t0 = entry.tmid,
      timeUnit = minute,
      outUnit = 1,
      convert,
    } = options;
    checkUnit(timeUnit, "timeUnit");
    checkUnit(outUnit, "outUnit");
    if (!(t0 instanceof Time || Number.isFinite(t0))) {
      throw new UsageError(`\`t0\` must be a Time or an MJD, not ${t0}.`, { option: "t0" });
    }
    const [c0, c1 = 0, ...higher] = entry.coefficients;
    const series = [
      zeroPoint(entry, rphase).add(c0).cycle,
      entry.f0.multiply(minute).add(c1).cycle,
      ...higher,
    ];
    const { coefficients } = new Polynomial(series, [0, 0], 0, outUnit / minute).deriv(deriv);
    const mjd = entry.tmid.toMjd();
    const origin =
      t0 instanceof Time
        ? entry.tmid.secondsSince(t0) / timeUnit
        : (mjd.day - t0 + mjd.fraction) * (day / timeUnit);
    const half = entry.span / 2 / timeUnit;
    const polynomial = new Polynomial(
      coefficients,
      [origin - half, origin + half],
      origin,
      timeUnit / minute,
    );
    return convert ? polynomial.convert() : polynomial;
  }

  /** The phase as a polynomial; by default of the MJD. */
  phasepol(index: number | Time, options: Omit<PolynomialOptions, "deriv" | "outUnit"> = {}): Polynomial {
    return this.polynomial(index, { ...options, t0: options.t0 ?? 0, timeUnit: options.timeUnit ?? day });
  }

  /** The spin frequency in Hz as a polynomial; by default of the MJD. */
  fpol(
    index: number | Time,
    { t0 = 0, timeUnit = day, convert }: Pick<PolynomialOptions, "t0" | "timeUnit" | "convert"> = {},
  ): Polynomial {
    return this.polynomial(index, { t0, timeUnit, convert, deriv: 1 });
  }

  /** The index of the entry whose `tmid` is nearest, whether or not it covers the time. */
  searchclosest(time: Time): number;
  searchclosest(times: readonly Time[]): number[];
  searchclosest(time: Time | readonly Time[]): number | number[] {
    if (Array.isArray(time)) return time.map((each: Time) => this.searchclosest(each));
    checkTime(time);
    return this.coverage.nearest(time);
  }

  /** The text of a polyco file. A value with more digits than its columns hold widens them. */
  toPolyco({ style = "tempo2" }: { style?: PolycoStyle } = {}): string {
    return writePolyco(this.entries, style);
  }

  toString(): string {
    return this.toPolyco();
  }

  private resolve(index: number | Time): number {
    if (index instanceof Time) return this.coverage.find(index);
    if (Number.isInteger(index) && index >= 0 && index < this.entries.length) return index;
    throw new UsageError(
      `\`index\` must be a Time or a whole number from 0 to ${this.entries.length - 1}, not ${index}.`,
      { option: "index" },
    );
  }

  private entryFor(time: Time, index: number | Time | undefined): number {
    checkTime(time);
    if (index === undefined) return this.coverage.find(time);
    const k = this.resolve(index);
    const segment = this.segments[k];
    if (Math.abs(time.secondsSince(segment.tmid)) <= segment.span / 2 + TOLERANCE) return k;
    throw new CoverageError(
      `Entry ${k} covers ${describeRange(rangeOf(segment))}, not ${describeTime(time)}. Leave out \`index\` to use the nearest entry.`,
      { option: "index" },
    );
  }
}
