import type { Range } from "../plan/outline.js";
import type { Work } from "../plan/work.js";
import { errorFromJson } from "./error-json.js";
import { type PieceRunner, pieceEnd } from "./pieces.js";
import { createProcessor, type Processor } from "./processor.js";
import type { Segment } from "./segment.js";
import { type JobWatch, tracker } from "./watch.js";

/** Who does the pieces: other threads, this one, or both. */
export interface Crew {
  runners: readonly PieceRunner[];
  here: boolean;
  /** Someone watches the result build up, so even a short job comes in several pieces. */
  live?: boolean;
}

/** Pieces under way or waiting for their turn, for each thread. This is what bounds the memory. */
export const PIECES_AHEAD = 4;
const LIVE_PIECES = 16;

interface Lane {
  run(piece: Range): Promise<Segment[]>;
  /** How many more pieces it may be given now. */
  room: number;
}

function lanesOf(work: Work, { runners, here }: Crew, signal: AbortSignal): Lane[] {
  // Another thread holds a second piece, so that it need not wait for this one to hand it the next.
  const lanes = runners.map((runner) => ({
    room: 2,
    async run(piece: Range) {
      const reply = await runner(piece);
      if ("error" in reply) throw errorFromJson(reply.error);
      for (const warning of reply.warnings) work.warnings.warn(warning);
      return reply.segments;
    },
  }));
  if (!here) return lanes;
  let processor: Processor | undefined;
  const run = async (piece: Range) => {
    processor ??= createProcessor(work);
    return processor(piece, signal);
  };
  return [{ room: 1, run }, ...lanes];
}

/** The segments of a range from step `from`, in order, whichever thread made them. */
export async function* segmentsOf(
  work: Work,
  range: Range,
  crew: Crew,
  watch: JobWatch,
  from = range.start,
): AsyncGenerator<Segment, void> {
  const stop = new AbortController();
  const lanes = lanesOf(work, crew, stop.signal);
  const queue: { segments?: Segment[] }[] = [];
  let next = from;
  let wake = () => {};

  function fail(reason: unknown): void {
    stop.abort(reason);
    wake();
  }

  /** Pieces shrink toward the end, so that several threads finish together. */
  function share(): number {
    const most = (range.end - range.start) / (crew.live ? LIVE_PIECES : 1);
    return lanes.length > 1 ? Math.min(most, (range.end - next) / (3 * lanes.length)) : most;
  }

  function handOut(): void {
    while (next < range.end && queue.length < PIECES_AHEAD * lanes.length && !stop.signal.aborted) {
      const lane = lanes.find(({ room }) => room > 0);
      if (!lane) return;
      const piece = { start: next, end: pieceEnd(work, { start: next, end: range.end }, share()) };
      const slot: (typeof queue)[number] = {};
      queue.push(slot);
      next = piece.end;
      lane.room--;
      lane.run(piece).then((segments) => {
        slot.segments = segments;
        lane.room++;
        wake();
        handOut();
      }, fail);
    }
  }

  const report = tracker(watch, range.end - range.start, work.outline.stepRateHz, from - range.start);
  const onAbort = () => fail(watch.signal?.reason);
  const planListener = work.warnings.listener;
  work.warnings.listener = watch.onWarning ?? planListener;
  watch.signal?.addEventListener("abort", onAbort);
  try {
    await report(from - range.start);
    for (handOut(); queue.length > 0; handOut()) {
      while (!queue[0].segments && !stop.signal.aborted)
        await new Promise<void>((resolve) => (wake = resolve));
      for (const segment of queue.shift()?.segments ?? []) {
        const done = segment.end - range.start;
        yield segment;
        await report(done);
      }
      stop.signal.throwIfAborted();
    }
  } finally {
    stop.abort();
    watch.signal?.removeEventListener("abort", onAbort);
    work.warnings.listener = planListener;
  }
}
