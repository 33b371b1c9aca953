import { type FoldedData, ndarray, Time } from "@pkg/core";
import { type FoldOutline, subintAt } from "../plan/outline.js";
import { LEAST_WEIGHT, type Segment, SegmentJoiner } from "../run/segment.js";

/** Turns a fold's sums into means, a sub-integration at a time. */
export class FoldCollector {
  readonly data: FoldedData;
  readonly #outline: FoldOutline;
  readonly #joiner: SegmentJoiner;

  constructor(outline: FoldOutline) {
    const { job, cuts, npol, basis, stepRateHz } = outline;
    this.#outline = outline;
    this.#joiner = new SegmentJoiner(outline, outline.end);
    this.data = {
      profile: ndarray("float32", [cuts.length - 1, npol, job.nchan, job.nbin]),
      weight: ndarray("float64", [cuts.length - 1, job.nchan, job.nbin]),
      frequency: Float64Array.from(outline.frequencyHz),
      channelWidth: outline.channelWidthHz,
      startTime: Time.fromIso(outline.startTime),
      subintEdges: Float64Array.from(cuts, (cut) => cut / stepRateHz),
      period: outline.periodSeconds,
      dm: job.dm,
      referenceFrequency: outline.referenceFrequencyHz ?? Infinity,
      ...(basis && { basis }),
      meta: { ...outline.meta },
    };
  }

  add(segment: Segment): void {
    const finished = this.#joiner.add(segment);
    if (finished) this.#store(finished);
  }

  /** A copy of the result so far. */
  snapshot(): FoldedData {
    if (this.#joiner.open) this.#store(this.#joiner.open);
    const { profile, weight } = this.data;
    return {
      ...this.data,
      profile: { ...profile, data: profile.data.slice() },
      weight: { ...weight, data: weight.data.slice() },
    };
  }

  #store({ start, power, weight }: Segment): void {
    const subint = subintAt(this.#outline, start);
    const means = this.data.profile.data.subarray(subint * power.length);
    const weights = this.data.weight.data.subarray(subint * weight.length);
    for (let cell = 0; cell < weight.length; cell++) {
      if (weight[cell] < LEAST_WEIGHT) continue;
      weights[cell] = weight[cell];
      for (let at = cell; at < power.length; at += weight.length) means[at] = power[at] / weight[cell];
    }
  }
}
