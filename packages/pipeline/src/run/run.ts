import type { ByteSink } from "@pkg/core";
import { checkShard } from "../job/check.js";
import type { ProcessingJob, Shard } from "../job/job.js";
import { encodeHeader, encodeSegment, LAST_LINE, type PartHeader } from "../parts/format.js";
import { shardRange } from "../plan/outline.js";
import type { Plan } from "../plan/plan.js";
import { workOf } from "../plan/work.js";
import { assemble } from "../results/assemble.js";
import type { Output, Result, ResultOf, WriteOptions } from "../results/result.js";
import { completing } from "../results/sinks.js";
import type { PieceRunner } from "./pieces.js";
import { type Crew, segmentsOf } from "./schedule.js";
import { type Segment, SegmentJoiner } from "./segment.js";
import type { JobWatch } from "./watch.js";

export interface ShardOptions extends JobWatch {
  /** One for each worker; the calling thread then only adds up. Without any, it does the work itself. */
  runners?: readonly PieceRunner[];
}

export interface RunOptions<R extends Result = Result> extends ShardOptions, WriteOptions {
  /** All closed at the end, or all aborted. */
  outputs?: readonly Output[];
  /** Gets a copy of the result so far, a few times a second. */
  onPartial?(result: R): void;
}

function crewOf({ runners = [], onPartial }: RunOptions): Crew {
  return { runners, here: runners.length === 0, live: Boolean(onPartial) };
}

/** Does all of a planned job. */
export function runJob<J extends ProcessingJob>(
  plan: Plan<J>,
  options?: RunOptions<ResultOf<J>>,
): Promise<ResultOf<J>>;
export async function runJob(plan: Plan, options: RunOptions = {}): Promise<Result> {
  const work = workOf(plan);
  const segments = segmentsOf(work, work.outline, crewOf(options), options);
  return assemble(work.outline, segments, {
    ...options,
    onWarning: options.onWarning ?? work.warnings.listener,
  });
}

export async function partHeader(plan: Plan, shard: Shard): Promise<PartHeader> {
  checkShard(shard);
  const { outline } = workOf(plan);
  const { index, count } = shard;
  return {
    fingerprint: await plan.fingerprint(),
    shard: { index, count },
    ...shardRange(outline, shard),
    outline,
  };
}

export async function writePart(
  sink: ByteSink,
  header: PartHeader,
  segments: AsyncIterable<Segment>,
): Promise<void> {
  const joiner = new SegmentJoiner(header.outline, header.end);
  await sink.write(await encodeHeader(header));
  for await (const segment of segments) {
    const finished = joiner.add(segment);
    if (finished) await sink.write(await encodeSegment(finished));
  }
  await sink.write(LAST_LINE);
}

/** Does one shard of a planned job, writes it as a part for `mergeParts`, and closes or aborts the sink. */
export function runShard(
  plan: Plan,
  shard: Shard,
  sink: ByteSink,
  options: ShardOptions = {},
): Promise<void> {
  return completing([sink], async () => {
    const header = await partHeader(plan, shard);
    await writePart(sink, header, segmentsOf(workOf(plan), header, crewOf(options), options));
  });
}
