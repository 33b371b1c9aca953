import type { Basis, Meta } from "@pkg/core";
import type { FilterbankJob, FoldJob, Shard } from "../job/job.js";

/** Steps `start` to `end`. A step is a sample of the channels in a fold, and a time bin in a filterbank. */
export interface Range {
  start: number;
  end: number;
}

export type PlannedFold = FoldJob & Required<Pick<FoldJob, "dm" | "nchan" | "nbin">>;
export type PlannedFilterbank = FilterbankJob & Required<Pick<FilterbankJob, "dm" | "bits">>;

export interface OutlineBase extends Range {
  /** The time of step 0, in ISO. */
  startTime: string;
  stepRateHz: number;
  /** The steps that one FFT gives; cuts are cheapest on its multiples. */
  blockSteps: number;
  frequencyHz: number[];
  channelWidthHz: number;
  meta: Meta;
  /** For voltages: the channels not zapped, and the steps at each end whose weight is low even with nothing missing. */
  whole?: { channels: number; edgeSteps: number };
}

export interface FoldOutline extends OutlineBase {
  kind: "fold";
  job: PlannedFold;
  npol: number;
  basis?: Basis;
  /** The boundaries of the sub-integrations, in steps, from `start` to `end`. */
  cuts: number[];
  periodSeconds: number;
  /** Null for infinite frequency, which JSON cannot hold. */
  referenceFrequencyHz: number | null;
}

export interface FilterbankOutline extends OutlineBase {
  kind: "filterbank";
  job: PlannedFilterbank;
}

/** All that is needed to put a result together without the recording. Parts store it as JSON. */
export type Outline = FoldOutline | FilterbankOutline;

/** The index of the sub-integration that holds a step. */
export function subintAt({ cuts }: FoldOutline, step: number): number {
  let low = 0;
  for (let high = cuts.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (cuts[middle] <= step) low = middle;
    else high = middle;
  }
  return low;
}

/** A shard's steps. With more shards than blocks, some are empty. */
export function shardRange({ start, end, blockSteps }: Outline, { index, count }: Shard): Range {
  const first = Math.floor(start / blockSteps);
  const blocks = Math.ceil(end / blockSteps) - first;
  const cut = (done: number) =>
    Math.min(end, Math.max(start, (first + Math.floor((blocks * done) / count)) * blockSteps));
  return { start: cut(index - 1), end: cut(index) };
}
