import { type ByteSource, type Time, UsageError } from "@pkg/core";
import type { Predictor } from "@pkg/polyco";
import { commonFormat } from "../input/detect.js";
import { type Layout, resolveLayout } from "../input/layout.js";
import { type OpenOptions, openRecording, type Recording } from "../input/recording.js";
import { selectSpan } from "../input/span.js";
import { checkJob } from "../job/check.js";
import type { ProcessingJob } from "../job/job.js";
import { planFilterbank } from "./filterbank.js";
import { fingerprint } from "./fingerprint.js";
import { planFold } from "./fold.js";
import type { PlannedFilterbank, PlannedFold } from "./outline.js";
import { loadPredictor } from "./spin.js";
import { attachWork, WarningRelay } from "./work.js";

/** A job that has been checked against its recording, and is ready to run. */
export interface Plan<J extends ProcessingJob = ProcessingJob> {
  /** With its defaults filled in, and a filterbank's `tsampSeconds` as it will really be. */
  readonly job: { fold: PlannedFold; filterbank: PlannedFilterbank }[J["kind"]];
  readonly recording: Recording;
  readonly layout: Layout;
  /** The time of the job's first sample. */
  readonly startTime: Time;
  readonly durationSeconds: number;
  /** Of the result: [nsub, npol, nchan, nbin] for a fold, [ntime, nchan] for a filterbank. */
  readonly shape: readonly number[];
  /** The working memory of one thread. */
  readonly memoryBytes: number;
  /** Identifies the job and the content of its input, wherever the files lie. */
  fingerprint(): Promise<string>;
}

async function open(
  source: ByteSource,
  job: ProcessingJob,
  predictor: Predictor | undefined,
  options: OpenOptions,
) {
  // Mark 5B gives only the last three digits of the day, and a predictor knows the rest.
  const dated = predictor && !job.referenceTime && (job.format ?? (await commonFormat(source))) === "mark5b";
  const settings = dated ? { ...job, referenceTime: predictor.ranges[0].start.toIso(0) } : job;
  return openRecording(source, settings, options);
}

/** Opens the recording and works out the job. Whatever would be refused is refused here, before the long work. */
export function planJob<J extends ProcessingJob>(
  source: ByteSource,
  job: J,
  options?: OpenOptions,
): Promise<Plan<J>>;
export async function planJob(
  source: ByteSource,
  given: ProcessingJob,
  { onWarning }: OpenOptions = {},
): Promise<Plan> {
  const job = checkJob(given as unknown);
  if (job.kind === "simulate")
    throw new UsageError("A simulate job reads no recording: pass it to simulate().");
  const warnings = new WarningRelay(onWarning);
  const { warn } = warnings;
  const predictor = job.kind === "fold" ? await loadPredictor(job, warn) : undefined;
  const recording = await open(source, job, predictor, { onWarning: warn });
  const { stream } = recording;
  const layout = resolveLayout(recording, job);
  const span = selectSpan(stream, job);
  const input = { recording, layout, span, warn };
  const work = job.kind === "fold" ? await planFold(input, job, predictor) : await planFilterbank(input, job);
  const { outline } = work;
  warnings.countsLosses = outline.whole !== undefined;
  const nchan = outline.frequencyHz.length;
  let identity: Promise<string> | undefined;
  const plan: Plan = {
    job: structuredClone(outline.job),
    recording,
    layout,
    startTime: stream.timeAt(span.offset),
    durationSeconds: span.length / stream.sampleRate,
    shape:
      outline.kind === "fold"
        ? [outline.cuts.length - 1, outline.npol, nchan, outline.job.nbin]
        : [outline.end, nchan],
    memoryBytes: work.channels.memoryBytes,
    fingerprint: () => (identity ??= fingerprint(outline, source)),
  };
  const numbersPerStep =
    ((stream.complexData ? 2 : 1) * (stream.size / stream.length) * stream.sampleRate) / outline.stepRateHz;
  return attachWork(plan, { ...work, numbersPerStep, warnings });
}
