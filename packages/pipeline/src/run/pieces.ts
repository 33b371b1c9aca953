import type { ByteSource, Warning } from "@pkg/core";
import type { ProcessingJob } from "../job/job.js";
import { type Range, subintAt } from "../plan/outline.js";
import { planJob } from "../plan/plan.js";
import { type Work, workOf } from "../plan/work.js";
import { type ErrorJson, errorToJson } from "./error-json.js";
import { createProcessor, type Processor } from "./processor.js";
import type { Segment } from "./segment.js";

/** A fraction of a second's work. Pass it on as it is. */
export type Piece = Range;

/** What a piece gave. Pass it back as it is. */
export type PieceReply = { segments: Segment[]; warnings: Warning[] } | { error: ErrorJson };

export type PieceRunner = (piece: Piece) => Promise<PieceReply>;

/** From about a tenth to half a second's work. */
const SHORT_PIECE = 2 ** 25;
const LONG_PIECE = 2 ** 27;
const PIECE_BYTES = 2 ** 24;
const FEWEST_BLOCKS = 4;

/** The bytes of the least that a piece can give. */
function segmentBytes({ outline }: Work): number {
  const nchan = outline.frequencyHz.length;
  return outline.kind === "fold" ? 8 * (outline.npol + 1) * nchan * outline.job.nbin : 8 * nchan;
}

/** About the most bytes that a piece gives. */
export function pieceBytes(work: Work): number {
  return Math.max(
    PIECE_BYTES,
    segmentBytes(work) * (work.kind === "fold" ? 1 : FEWEST_BLOCKS * work.outline.blockSteps),
  );
}

/** Where the piece from `start` ends. `share` is the most steps that the schedule would like it to have. */
export function pieceEnd(work: Work, { start, end }: Range, share: number): number {
  const { outline, numbersPerStep } = work;
  const { blockSteps } = outline;
  const fit = Math.floor(pieceBytes(work) / segmentBytes(work));
  const onBlock = (steps: number) =>
    Math.min(
      end,
      (Math.floor(start / blockSteps) + Math.max(1, Math.round(steps / blockSteps))) * blockSteps,
    );
  if (work.kind === "filterbank") {
    // Time bins straddle blocks, and the block at each cut is worked out twice.
    const steps = Math.max(
      SHORT_PIECE / numbersPerStep,
      (16 * work.channels.rowsPerBlock) / work.rowsPerStep,
    );
    // The bank holds five float64 sums for each value that is kept.
    return onBlock(Math.min(steps, share, Math.max(fit / 5, FEWEST_BLOCKS * blockSteps)));
  }
  // Clearing, sending and adding a byte of the sums costs about as much as a number of the input.
  const cost = segmentBytes(work);
  const numbers = Math.max(SHORT_PIECE, 8 * cost, Math.min(LONG_PIECE, 64 * cost));
  const steps = Math.min(numbers / numbersPerStep, Math.max(share, (2 * cost) / numbersPerStep));
  return Math.min(onBlock(steps), work.outline.cuts[subintAt(work.outline, start) + fit] ?? end);
}

/** The worker's side of a job: plans it again on its own copy of the source, and then does pieces in turn. */
export function pieceRunner(source: ByteSource | Promise<ByteSource>, job: ProcessingJob): PieceRunner {
  const warnings: Warning[] = [];
  const ready = (async (): Promise<Processor> => {
    const work = workOf(await planJob(await source, job));
    // What planning has to say, the caller has heard from its own plan.
    work.warnings.listener = (warning) => warnings.push(warning);
    return createProcessor(work);
  })();
  let queue: Promise<unknown> = ready.catch(() => {});
  return (piece) => {
    const reply = queue.then(async (): Promise<PieceReply> => {
      try {
        return { segments: await (await ready)(piece), warnings: warnings.splice(0) };
      } catch (error) {
        return { error: errorToJson(error) };
      }
    });
    queue = reply;
    return reply;
  };
}

/** The buffers of a reply that `postMessage` may move rather than copy. */
export function transferables(reply: PieceReply): ArrayBuffer[] {
  if ("error" in reply) return [];
  const buffers = reply.segments.flatMap(({ power, weight }) => [power.buffer, weight.buffer]);
  return [...new Set(buffers)].filter((buffer) => buffer instanceof ArrayBuffer);
}
