import { type Outline, type Range, subintAt } from "../plan/outline.js";

/**
 * The outcome of a range of steps.
 * - In a fold, float64 sums inside one sub-integration: power (npol, nchan, nbin) and weight (nchan, nbin).
 * - In a filterbank, float32 mean power (ntime, nchan) and the share of each that was recorded, or no weights
 *   where all are 1.
 */
export interface Segment extends Range {
  power: Float32Array | Float64Array;
  weight: Float32Array | Float64Array;
}

/** Less than half a sample is mostly the faint tail of a filter, and counts as none. */
export const LEAST_WEIGHT = 0.5;

/** Adds up consecutive segments of a fold until a sub-integration, or the range, ends. Others pass through. */
export class SegmentJoiner {
  /** What has been added of the present sub-integration. */
  open: Segment | undefined;
  readonly #outline: Outline;
  readonly #end: number;

  constructor(outline: Outline, end: number) {
    this.#outline = outline;
    this.#end = end;
  }

  /** Takes over the segment's memory, and gives a finished one, if there is one. */
  add(segment: Segment): Segment | undefined {
    if (this.#outline.kind !== "fold") return segment;
    const sum = this.open ?? segment;
    if (sum !== segment) {
      addTo(sum.power, segment.power);
      addTo(sum.weight, segment.weight);
      sum.end = segment.end;
    }
    const finished =
      sum.end === this.#end || sum.end === this.#outline.cuts[subintAt(this.#outline, sum.start) + 1];
    this.open = finished ? undefined : sum;
    return finished ? sum : undefined;
  }
}

function addTo(sum: Segment["power"], more: Segment["power"]): void {
  for (let i = 0; i < sum.length; i++) sum[i] += more[i];
}
