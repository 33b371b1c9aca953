import type { ByteSink } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import type { OpenOptions } from "../input/recording.js";
import type { ProcessingJob, Shard } from "../job/job.js";
import { refusal } from "../job/refusal.js";
import { partSegments } from "../parts/format.js";
import { assembleParts, openParts } from "../parts/merge.js";
import { shardRange } from "../plan/outline.js";
import { type Plan, planJob } from "../plan/plan.js";
import { workOf } from "../plan/work.js";
import { assemble, checkFormats } from "../results/assemble.js";
import type { Result, ResultOf } from "../results/result.js";
import { abortAll, completing } from "../results/sinks.js";
import { partHeader, writePart } from "../run/run.js";
import type { Segment } from "../run/segment.js";
import { Checkpoint } from "./checkpoint.js";
import { type FileOutputOptions, formatOf, openSinks, outputPaths, withSinks } from "./outputs.js";
import { checkThreads, type ThreadOptions, threadedSegments } from "./threads.js";

export interface FilePlan<J extends ProcessingJob = ProcessingJob> extends Plan<J> {
  readonly paths: readonly string[];
}

export interface FileShardOptions extends ThreadOptions {
  /** Replace outputs that exist, and a checkpoint of another job. */
  force?: boolean;
  /** A folder in which to keep finished work, and from which to go on. It is removed at the end. */
  checkpoint?: string;
  /** How often to save it; every 10 s by default. */
  checkpointSeconds?: number;
}

/** `planJob` for files; several are one recording. */
export async function planFiles<J extends ProcessingJob>(
  paths: readonly string[],
  job: J,
  options?: OpenOptions,
): Promise<FilePlan<J>> {
  return Object.assign(await planJob(await fileSource(paths), job, options), { paths: [...paths] });
}

/** Writes segments to open sinks, and calls `onWritten` just before it closes them. */
type Write<T> = (
  segments: AsyncIterable<Segment>,
  sinks: ByteSink[],
  onWritten?: () => Promise<void>,
) => Promise<T>;

/** With a checkpoint the work goes there first and the outputs are made from it, so that a kill costs little. */
async function produce<T>(
  plan: FilePlan,
  shard: Shard,
  paths: string[],
  options: FileShardOptions,
  write: Write<T>,
): Promise<T> {
  const { checkpointSeconds = 10, force = false } = options;
  checkThreads(options);
  if (options.checkpoint === undefined) {
    const range = shardRange(workOf(plan).outline, shard);
    return write(threadedSegments(plan, range, options), await openSinks(paths, plan.paths, force));
  }
  if (!(checkpointSeconds >= 0)) {
    throw refusal(
      "checkpoint",
      `The time between checkpoints must be 0 s or more, not ${checkpointSeconds}.`,
    );
  }
  const header = await partHeader(plan, shard);
  const checkpoint = new Checkpoint(options.checkpoint, header);
  const replace = (await checkpoint.claim(force)) || force;
  await abortAll(await openSinks(paths, plan.paths, replace));
  const part = await checkpoint.complete(
    (from) => threadedSegments(plan, header, options, from),
    checkpointSeconds,
  );
  const sinks = await openSinks(paths, plan.paths, replace);
  try {
    await checkpoint.markWriting(paths);
    const outcome = await write(partSegments(part, options.signal), sinks, () => checkpoint.markRenaming());
    await checkpoint.remove();
    return outcome;
  } catch (error) {
    await abortAll(sinks);
    await checkpoint.unmark();
    throw error;
  }
}

/** Refuses the outputs that `runFiles` would, and does no work: for a job whose shards run elsewhere. */
export async function checkOutputs(plan: FilePlan, options: FileOutputOptions): Promise<void> {
  checkFormats(workOf(plan).outline, (options.outputs ?? []).map(formatOf));
  await abortAll(await openSinks(outputPaths(options), plan.paths, options.force));
}

/** Does all of a planned job, on several threads. */
export function runFiles<J extends ProcessingJob>(
  plan: FilePlan<J>,
  options?: FileShardOptions & FileOutputOptions<ResultOf<J>>,
): Promise<ResultOf<J>>;
export async function runFiles(
  plan: FilePlan,
  options: FileShardOptions & FileOutputOptions = {},
): Promise<Result> {
  const { outline, warnings } = workOf(plan);
  const { outputs = [], command, signal, onWarning = warnings.listener } = options;
  checkFormats(outline, outputs.map(formatOf));
  return produce(plan, { index: 1, count: 1 }, outputPaths(options), options, (segments, sinks, onWritten) =>
    assemble(outline, segments, { ...withSinks(options, sinks), command, signal, onWarning, onWritten }),
  );
}

/** Does one shard of a planned job, on several threads, and writes it as a part for `mergeFiles`. */
export async function runFileShard(
  plan: FilePlan,
  shard: Shard,
  path: string,
  options: FileShardOptions = {},
): Promise<void> {
  const header = await partHeader(plan, shard);
  return produce(plan, shard, [path], options, (segments, sinks, onWritten) =>
    completing(sinks, () => writePart(sinks[0], header, segments).then(onWritten)),
  );
}

/** `mergeParts` for files. */
export async function mergeFiles(paths: readonly string[], options: FileOutputOptions = {}): Promise<Result> {
  const parts = await openParts(await Promise.all(paths.map((path) => fileSource(path))));
  checkFormats(parts[0].outline, (options.outputs ?? []).map(formatOf));
  const sinks = await openSinks(outputPaths(options), paths, options.force);
  return assembleParts(parts, { ...options, ...withSinks(options, sinks) });
}
