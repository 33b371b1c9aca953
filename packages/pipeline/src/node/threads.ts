import { availableParallelism, totalmem } from "node:os";
import type { ProcessingJob } from "../job/job.js";
import { refusal } from "../job/refusal.js";
import type { Range } from "../plan/outline.js";
import type { Plan } from "../plan/plan.js";
import { workOf } from "../plan/work.js";
import { type PieceRunner, pieceBytes } from "../run/pieces.js";
import { PIECES_AHEAD, segmentsOf } from "../run/schedule.js";
import type { Segment } from "../run/segment.js";
import type { JobWatch } from "../run/watch.js";

/** What each worker plans from. */
export interface WorkerData {
  paths: readonly string[];
  job: ProcessingJob;
}

export interface ThreadOptions extends JobWatch {
  /** The most threads to use, this one included; by default, one for each core. */
  threads?: number;
}

/** With less than this to read, a worker would be done before it had warmed up. */
const NUMBERS_PER_THREAD = 2 ** 24;
const WORKER_BYTES = 2 ** 26;

export function checkThreads({ threads = 1 }: ThreadOptions): void {
  if (Number.isSafeInteger(threads) && threads >= 1) return;
  throw refusal("threads", `\`threads\` must be a whole number from 1, not ${threads}.`);
}

/** As many as asked for, but no more than there are cores, work, or room for in half the memory. */
function threadsFor(plan: Plan, steps: number, asked = availableParallelism()): number {
  const work = workOf(plan);
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const most = Math.min(
    asked,
    Math.max(2, availableParallelism()),
    (steps * work.numbersPerStep) / NUMBERS_PER_THREAD,
    steps / work.outline.blockSteps,
    memory / 2 / (plan.memoryBytes + PIECES_AHEAD * pieceBytes(work) + WORKER_BYTES),
  );
  return Math.max(1, Math.floor(most));
}

/** The segments of a range from step `from`, worked out by this thread and a pool that ends with the iteration. */
export async function* threadedSegments(
  plan: Plan & Pick<WorkerData, "paths">,
  range: Range,
  options: ThreadOptions,
  from = range.start,
): AsyncGenerator<Segment, void> {
  const work = workOf(plan);
  const workers = threadsFor(plan, range.end - from, options.threads) - 1;
  if (workers === 0) return yield* segmentsOf(work, range, { runners: [], here: true }, options, from);
  const { Tinypool } = await import("tinypool");
  const workerData: WorkerData = {
    paths: plan.paths,
    job: { ...work.outline.job, format: plan.recording.format },
  };
  const pool = new Tinypool({
    filename: new URL("./worker.js", import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
    concurrentTasksPerWorker: 2,
    workerData,
    // Flags that suit only the main script, such as --input-type, would stop a worker from starting.
    execArgv: [],
  });
  // A worker may also die between pieces, which only this event tells.
  const crash = new AbortController();
  pool.on("error", (error) => crash.abort(error));
  const signal = AbortSignal.any([crash.signal, ...(options.signal ? [options.signal] : [])]);
  const runners = Array.from({ length: workers }, (): PieceRunner => (piece) => pool.run(piece));
  try {
    yield* segmentsOf(work, range, { runners, here: true }, { ...options, signal }, from);
  } finally {
    await pool.destroy();
  }
}
