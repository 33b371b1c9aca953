import type { ByteSink, DynamicSpectrum, FoldedData, WarningHandler } from "@pkg/core";
import type { FilterbankJob, FoldJob, ProcessingJob } from "../job/job.js";

export interface FoldResult {
  kind: "fold";
  data: FoldedData;
  /** With its defaults filled in. Absent from results read from other programs' formats. */
  job?: FoldJob;
}

export interface FilterbankResult {
  kind: "filterbank";
  /** Averaged down to the size of a figure; the outputs hold the full resolution. */
  data: DynamicSpectrum;
  job?: FilterbankJob;
}

export type Result = FoldResult | FilterbankResult;

export type ResultOf<J extends ProcessingJob> = Extract<Result, { kind: J["kind"] }>;

/** A fold is written as "npz" or "fits", a filterbank as "npz" or "fil". */
export interface Output {
  format: "npz" | "fits" | "fil";
  sink: ByteSink;
}

export interface WriteOptions {
  /** What made the result, such as a command line, for the history in a PSRFITS file. */
  command?: string;
  onWarning?: WarningHandler;
}
