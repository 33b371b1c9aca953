import { fileSource } from "@pkg/core/node";
import type { OpenOptions } from "../input/recording.js";
import type { ProcessingJob, Shard } from "../job/job.js";
import { refusal } from "../job/refusal.js";
import { type Part, type PartHeader, partSegments } from "../parts/format.js";
import { assembleParts, openParts } from "../parts/merge.js";
import { type Plan, planJob } from "../plan/plan.js";
import { workOf } from "../plan/work.js";
import { abortAll, assemble, checkFormats, completing } from "../results/assemble.js";
import type { Result, ResultOf } from "../results/result.js";
import { partHeader, writePart } from "../run/run.js";
import type { Watch } from "../run/watch.js";
import { Checkpoint } from "./checkpoint.js";
import { formatOf, openOutputs, openSinks } from "./outputs.js";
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

export interface FileOutputOptions<R extends Result = Result> extends Watch {
  /** Paths that end in .npz, .fits or .fil. All are checked before the work, and appear only when all are whole. */
  outputs?: readonly string[];
  force?: boolean;
  /** Runs before the outputs take their names and the checkpoint is removed: the place to write figures. */
  onResult?(result: R): Promise<void>;
}

/** `planJob` for files; several are one recording. */
export async function planFiles<J extends ProcessingJob>(
  paths: readonly string[],
  job: J,
  options?: OpenOptions,
): Promise<FilePlan<J>> {
  return Object.assign(await planJob(await fileSource(paths), job, options), { paths: [...paths] });
}

interface Finish<T> {
  outputs: readonly string[];
  /** Writes the outputs, calling `renaming` just before they take their names. */
  write(part: Part, force: boolean, renaming: () => Promise<void>): Promise<T>;
}

/** The work goes to the checkpoint first and the outputs are made from that, so a kill leaves none half-written. */
async function withCheckpoint<T>(
  folder: string,
  plan: FilePlan,
  header: PartHeader,
  options: FileShardOptions,
  { outputs, write }: Finish<T>,
): Promise<T> {
  const { checkpointSeconds = 10, force = false } = options;
  if (!(checkpointSeconds >= 0)) {
    throw refusal(
      "checkpoint",
      `The time between checkpoints must be 0 s or more, not ${checkpointSeconds}.`,
    );
  }
  const checkpoint = new Checkpoint(folder, header);
  const replace = (await checkpoint.claim(force)) || force;
  await abortAll(await openSinks(outputs, plan.paths, replace));
  const part = await checkpoint.complete(
    (from) => threadedSegments(plan, header, options, from),
    checkpointSeconds,
  );
  const outcome = await write(part, replace, () => checkpoint.markRenaming());
  await checkpoint.remove();
  return outcome;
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
  const { outputs = [], signal, onWarning = warnings.listener, onResult } = options;
  checkThreads(options);
  checkFormats(outline, outputs.map(formatOf));
  if (options.checkpoint === undefined) {
    const opened = await openOutputs(outputs, plan.paths, options.force);
    return assemble(outline, threadedSegments(plan, outline, options), {
      outputs: opened,
      signal,
      onWarning,
      onResult,
    });
  }
  return withCheckpoint(options.checkpoint, plan, await partHeader(plan, { index: 1, count: 1 }), options, {
    outputs,
    write: async (part, force, renaming) =>
      assembleParts([part], {
        outputs: await openOutputs(outputs, plan.paths, force),
        signal,
        onWarning,
        async onResult(result) {
          await renaming();
          await onResult?.(result);
        },
      }),
  });
}

/** Does one shard of a planned job, on several threads, and writes it as a part for `mergeFiles`. */
export async function runFileShard(
  plan: FilePlan,
  shard: Shard,
  path: string,
  options: FileShardOptions = {},
): Promise<void> {
  checkThreads(options);
  const header = await partHeader(plan, shard);
  if (options.checkpoint === undefined) {
    const [sink] = await openSinks([path], plan.paths, options.force);
    return completing([sink], () => writePart(sink, header, threadedSegments(plan, header, options)));
  }
  return withCheckpoint(options.checkpoint, plan, header, options, {
    outputs: [path],
    async write(part, force, renaming) {
      const [sink] = await openSinks([path], plan.paths, force);
      await completing([sink], () => writePart(sink, header, partSegments(part)).then(renaming));
    },
  });
}

/** `mergeParts` for files. */
export async function mergeFiles(paths: readonly string[], options: FileOutputOptions = {}): Promise<Result> {
  const parts = await openParts(await Promise.all(paths.map((path) => fileSource(path))));
  return assembleParts(parts, {
    ...options,
    outputs: await openOutputs(options.outputs ?? [], paths, options.force),
  });
}
