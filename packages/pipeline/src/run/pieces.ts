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

/** About a tenth of a second's work. */
const PIECE_NUMBERS = 2 ** 25;
const PIECE_BYTES = 2 ** 24;

/** The bytes of the least that a piece can give. */
export function segmentBytes({ outline }: Work): number {
  const nchan = outline.frequencyHz.length;
  return outline.kind === "fold" ? 8 * (outline.npol + 1) * nchan * outline.job.nbin : 8 * nchan;
}

/** About the most bytes that a piece gives. */
export function pieceBytes(work: Work): number {
  return Math.max(PIECE_BYTES, segmentBytes(work) * (work.kind === "fold" ? 1 : work.outline.blockSteps));
}

/** Where the piece from `start` ends. Pieces shrink toward `end`, so that several threads finish together. */
export function pieceEnd(work: Work, { start, end }: Range, threads: number): number {
  const { outline, numbersPerStep } = work;
  const { blockSteps } = outline;
  const share = threads > 1 ? (end - start) / (3 * threads) : Infinity;
  const fit = Math.floor(pieceBytes(work) / segmentBytes(work));
  const onBlock = (steps: number) =>
    Math.min(
      end,
      (Math.floor(start / blockSteps) + Math.max(1, Math.round(steps / blockSteps))) * blockSteps,
    );
  if (outline.kind === "filterbank") {
    // Time bins straddle blocks, and the block at each cut is worked out twice.
    const steps = Math.max(PIECE_NUMBERS / numbersPerStep, 16 * blockSteps);
    return onBlock(Math.min(steps, share, fit / 4));
  }
  // Clearing, sending and adding the sums must stay a small part of the work.
  const least = segmentBytes(work) / numbersPerStep;
  const steps = Math.min(Math.max(PIECE_NUMBERS / numbersPerStep, 8 * least), Math.max(share, least));
  return Math.min(onBlock(steps), outline.cuts[subintAt(outline, start) + fit] ?? end);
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
