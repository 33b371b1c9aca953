import { CoverageError, type Time } from "@pkg/core";
import type { TimeRange } from "./predictor.js";
import type { SegmentHeader } from "./segment.js";

/** Seconds by which a time may pass a segment's edge: TMIDs are rounded, to some 10 µs. */
export const TOLERANCE = 1e-3;
const MOST_RANGES_SHOWN = 6;

export function rangeOf({ tmid, span }: SegmentHeader): TimeRange {
  return { start: tmid.add({ seconds: -span / 2 }), stop: tmid.add({ seconds: span / 2 }) };
}

export function leapSecondsBetween(earlier: Time, later: Time): number {
  return later.exactSecondsSince(earlier).whole - (later.toUnix().seconds - earlier.toUnix().seconds);
}

function mergeRanges(segments: readonly SegmentHeader[]): TimeRange[] {
  const merged: TimeRange[] = [];
  let last: SegmentHeader | undefined;
  for (const segment of segments.toSorted((a, b) => rangeOf(a).start.compare(rangeOf(b).start))) {
    const { start, stop } = rangeOf(segment);
    const open = merged[merged.length - 1];
    // Segments that touch in MJD lie a second apart when a leap second falls between their middles.
    const slack = last ? TOLERANCE + Math.min(1, Math.abs(leapSecondsBetween(last.tmid, segment.tmid))) : 0;
    if (!open || start.secondsSince(open.stop) > slack) merged.push({ start, stop });
    else if (stop.compare(open.stop) > 0) merged[merged.length - 1] = { start: open.start, stop };
    else continue;
    last = segment;
  }
  return merged;
}

export const describeTime = (time: Time) => `${time.toIso(3)} (MJD ${time.toMjdString(6)})`;

export const describeRange = ({ start, stop }: TimeRange) =>
  `${describeTime(start)} to ${describeTime(stop)}`;

/** Which segment serves which time. `delay` is the dispersion delay to take from a time first. */
export class Coverage {
  readonly ranges: readonly TimeRange[];
  private readonly middles: Float64Array;

  /** The segments are in order of `tmid`. */
  constructor(private readonly segments: readonly SegmentHeader[]) {
    this.ranges = mergeRanges(segments);
    this.middles = Float64Array.from(segments, ({ tmid }) => tmid.secondsSince(segments[0].tmid));
  }

  /** The segment whose middle is nearest, whether or not it reaches the time. */
  nearest(time: Time, delay = 0): number {
    const { middles } = this;
    const seconds = time.secondsSince(this.segments[0].tmid) - delay;
    let low = 0;
    let high = middles.length - 1;
    while (low < high) {
      const probe = (low + high) >> 1;
      if (seconds - middles[probe] <= middles[probe + 1] - seconds) high = probe;
      else low = probe + 1;
    }
    return low;
  }

  /** The nearest of the segments that reach the time, or −1 if it is not covered. */
  search(time: Time, delay = 0): number {
    const nearest = this.nearest(time, delay);
    const { tmid, span } = this.segments[nearest];
    if (Math.abs(time.secondsSince(tmid) - delay) <= span / 2 + TOLERANCE) return nearest;
    if (!this.rangeAt(time, delay)) return -1;
    // Spans differ, or the time is in a leap second between two segments.
    let best = { index: -1, outside: Infinity, distance: Infinity };
    this.segments.forEach((segment, index) => {
      const distance = Math.abs(time.secondsSince(segment.tmid) - delay);
      const outside = Math.max(0, distance - segment.span / 2);
      if ((outside - best.outside || distance - best.distance) < 0) best = { index, outside, distance };
    });
    return best.index;
  }

  find(time: Time, delay = 0): number {
    const index = this.search(time, delay);
    if (index < 0) throw this.error(describeTime(time), time, delay);
    return index;
  }

  check(start: Time, stop: Time, delay: number): void {
    const range = this.rangeAt(start, delay);
    if (range && stop.secondsSince(range.stop) - delay <= TOLERANCE) return;
    const first = range ? range.stop.add({ seconds: delay }) : start;
    const part = range ? `the part after ${describeTime(first)} of ` : "the start of ";
    throw this.error(part + describeRange({ start, stop }), first, delay);
  }

  /** Says that `what` is not covered, and lists the ranges around a time. */
  error(what: string, near: Time, delay = 0): CoverageError {
    const { ranges } = this;
    const before = ranges.filter(({ start }) => start.compare(near) <= 0).length;
    const from = Math.max(0, Math.min(before - MOST_RANGES_SHOWN / 2, ranges.length - MOST_RANGES_SHOWN));
    const shown = ranges.slice(from, from + MOST_RANGES_SHOWN).map(describeRange);
    if (shown.length < ranges.length) shown.push(`and ${ranges.length - shown.length} more ranges`);
    const shift =
      Math.abs(delay) > TOLERANCE
        ? ` At this frequency dispersion makes those times ${Math.abs(delay).toFixed(3)} s ${delay > 0 ? "later" : "earlier"}.`
        : "";
    return new CoverageError(
      `The predictor for ${this.segments[0].source} does not cover ${what}. It covers ${shown.join("; ")}.${shift}`,
    );
  }

  private rangeAt(time: Time, delay: number): TimeRange | undefined {
    return this.ranges.find(
      ({ start, stop }) =>
        time.secondsSince(start) - delay >= -TOLERANCE && time.secondsSince(stop) - delay <= TOLERANCE,
    );
  }
}
