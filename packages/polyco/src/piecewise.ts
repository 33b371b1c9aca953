import { CoverageError, dispersionDelay, MHz, Time, UsageError } from "@pkg/core";
import { Phase, type PhaseLike } from "@pkg/phase";
import { Coverage, describeTime } from "./coverage.js";
import type { ObservingOptions, Predictor, TimeRange } from "./predictor.js";
import { type Segment, segmentPhase, segmentRate, segmentTime } from "./segment.js";

/** The share of its width by which a frequency may pass a band, as the edge of a last channel does. */
const BAND_MARGIN = 0.01;
/** Seconds past its edge in which a segment may still serve: a leap second, and the tolerance. */
const OVERHANG = 1.1;

export function checkTime(time: unknown): asserts time is Time {
  if (!(time instanceof Time)) {
    throw new UsageError(`Expected a Time, not ${typeof time}: make one with Time.fromIso or Time.fromMjd.`);
  }
}

/** What both kinds of predictor do with their segments. */
export abstract class PiecewisePredictor implements Predictor {
  abstract readonly kind: Predictor["kind"];
  readonly source: string;
  readonly site: string;
  readonly dm: number;
  readonly referenceFrequency: number;
  readonly ranges: readonly TimeRange[];
  protected readonly coverage: Coverage;

  /** The segments are in order of `tmid`. */
  protected constructor(protected readonly segments: readonly Segment[]) {
    const [first] = segments;
    // Some entries may have the name cut short.
    this.source = segments.reduce((a, b) => (b.source.length > a.source.length ? b : a)).source;
    this.site = first.site;
    this.dm = first.dm;
    this.referenceFrequency = first.frequency;
    this.coverage = new Coverage(segments);
    this.ranges = this.coverage.ranges;
  }

  abstract toString(): string;

  phase(time: Time, options: ObservingOptions = {}): Phase {
    const segment = this.segmentAt(time, options);
    const frequency = this.modelFrequency(segment, options);
    const { whole, fraction } = time.exactSecondsSince(segment.tmid);
    return segmentPhase(segment, whole, fraction - this.delay(segment, frequency, options), frequency);
  }

  spinFrequency(time: Time, options: ObservingOptions = {}): number {
    const segment = this.segmentAt(time, options);
    const frequency = this.modelFrequency(segment, options);
    return segmentRate(
      segment,
      time.secondsSince(segment.tmid) - this.delay(segment, frequency, options),
      frequency,
    );
  }

  timeAt(phase: PhaseLike, options: ObservingOptions = {}): Time {
    const target = new Phase(phase);
    const lookupDelay = this.lookupDelay(options);
    const turnsTo = ({ rphase }: Segment) => Math.abs(target.int - rphase.int);
    let fallback: Time | undefined;
    for (const segment of this.segments) {
      const frequency = this.modelFrequency(segment, options);
      const time = segmentTime(segment, target, frequency, segment.span / 2 + OVERHANG)?.add({
        seconds: this.delay(segment, frequency, options),
      });
      const index = time ? this.coverage.search(time, lookupDelay) : -1;
      if (time && this.segments[index] === segment) return time;
      // The phase may lie in the small step between two fits.
      if (index >= 0) fallback ??= time;
    }
    if (fallback) return fallback;
    const near = this.segments.reduce((a, b) => (turnsTo(b) < turnsTo(a) ? b : a));
    const seconds = target.subtract(near.rphase).cycle / near.f0.cycle;
    const estimate = Math.abs(seconds) < 1e9 ? `, due near ${describeTime(near.tmid.add({ seconds }))}` : "";
    throw this.coverage.error(`phase ${target}${estimate}`, near.tmid, lookupDelay);
  }

  checkCoverage(start: Time, stop: Time, options: ObservingOptions = {}): void {
    checkTime(start);
    checkTime(stop);
    if (stop.compare(start) < 0) throw new UsageError(`The stop, ${stop}, lies before the start, ${start}.`);
    const delay = this.lookupDelay(options);
    this.coverage.check(start, stop, delay);
    for (let i = this.coverage.find(start, delay), last = this.coverage.find(stop, delay); i <= last; i++) {
      this.modelFrequency(this.segments[i], options);
    }
  }

  private segmentAt(time: Time, options: ObservingOptions): Segment {
    checkTime(time);
    return this.segments[this.coverage.find(time, this.lookupDelay(options))];
  }

  /** Checks the options, and gives the delay by which they move the covered ranges. */
  private lookupDelay({ frequency = this.referenceFrequency, dm }: ObservingOptions): number {
    if (!(frequency >= MHz)) {
      throw new UsageError(`\`frequency\` is in Hz and must be at least 1 MHz, not ${frequency}.`, {
        option: "frequency",
      });
    }
    if (dm !== undefined && !Number.isFinite(dm)) {
      throw new UsageError(`\`dm\` must be a finite number, not ${dm}.`, { option: "dm" });
    }
    return dispersionDelay(dm ?? (this.segments[0].band ? 0 : this.dm), frequency, this.referenceFrequency);
  }

  /** The frequency at which to evaluate a segment; `delay` makes up the rest. */
  private modelFrequency(
    segment: Segment,
    { frequency = this.referenceFrequency, dm }: ObservingOptions,
  ): number {
    if (!segment.band || dm !== undefined) return segment.frequency;
    const [low, high] = segment.band;
    const margin = BAND_MARGIN * (high - low);
    if (frequency >= low - margin && frequency <= high + margin) return frequency;
    const [asked, from, to] = [frequency, low, high].map((hertz) => Number((hertz / MHz).toFixed(6)));
    throw new CoverageError(
      `The predictor for ${this.source} covers ${from} to ${to} MHz, not ${asked} MHz. Make one for this band, or give \`dm\` (its own is ${this.dm.toFixed(4)}) to extend it by the dispersion law.`,
      { option: "dm" },
    );
  }

  private delay(segment: Segment, modelFrequency: number, options: ObservingOptions): number {
    return dispersionDelay(
      options.dm ?? segment.dm,
      options.frequency ?? this.referenceFrequency,
      modelFrequency,
    );
  }
}
