import type { WarningHandler } from "@pkg/core";
import { backwardFrame } from "../faults.js";
import type { Recording } from "../recording.js";
import { firstBackward, type Placed, threadPositions } from "./placed.js";
import { Route } from "./route.js";
import { FIRM, HOLED, UNUSABLE } from "./scan.js";

/** Takes the frame whose header is at `bytes[at]`; `lane` is its thread's position among those asked for. */
export type Take = (bytes: Uint8Array, at: number, step: number, lane: number, flags: number) => void;

/** Hands over the frames of chosen threads by time step. */
export interface Finder {
  readonly steps: number;
  /**
   * Takes each frame of steps `first` to `end` at most once. Gives, by step and lane, 0 for each that is
   * missing.
   */
  find(first: number, end: number, take: Take): Promise<Uint8Array>;
}

/** Of two frames for one place, a whole one in a run of its thread's frames is best. */
const BEST = 4;
const rank = (flags: number) => 1 + (flags & FIRM ? 2 : 0) + (flags & HOLED ? 0 : 1);

/** The choice of frames for part of a page. */
interface Choice {
  readonly first: number;
  readonly end: number;
  readonly ranks: Uint8Array;
  readonly chunk: Int32Array;
  readonly frame: Int32Array;
  readonly used: Map<number, Placed>;
  /** Places that do not yet have a frame of the best rank. */
  open: number;
}

/**
 * Finds frames by their headers. Chunks are tried in the route's order and the first frame of the highest
 * rank wins, so stopping once all places are filled gives what a full search would: no read depends on
 * another.
 */
export class SearchingFinder implements Finder {
  readonly steps: number;
  readonly route: Route;
  readonly #recording: Recording;
  readonly #lanes: Int16Array;
  readonly #laneCount: number;
  readonly #onFault: WarningHandler;
  readonly #strict: boolean;
  #lastEnd = -Infinity;

  /** With `strict`, frames out of order are faults too, and a fault counts only once a read passes it. */
  constructor(recording: Recording, threadIds: readonly number[], onFault: WarningHandler, strict = false) {
    this.steps = recording.layout.steps;
    this.route = new Route(recording);
    this.#recording = recording;
    this.#lanes = threadPositions(threadIds);
    this.#laneCount = threadIds.length;
    this.#onFault = onFault;
    this.#strict = strict;
  }

  async find(first: number, end: number, take: Take): Promise<Uint8Array> {
    const { pageSteps } = this.route;
    const lanes = this.#laneCount;
    const ranks = new Uint8Array((end - first) * lanes);
    const streaming = end - first > pageSteps || (first <= this.#lastEnd && end > this.#lastEnd);
    this.#lastEnd = end;
    for (let from = first, to = first; from < end; from = to) {
      const page = Math.floor(from / pageSteps);
      to = Math.min(end, (page + 1) * pageSteps);
      const open = (to - from) * lanes;
      const choice: Choice = {
        first: from,
        end: to,
        ranks: ranks.subarray((from - first) * lanes, (to - first) * lanes),
        chunk: new Int32Array(open),
        frame: new Int32Array(open),
        used: new Map(),
        open,
      };
      await this.#search(this.route.expected(page), choice, streaming);
      if (choice.open > 0) {
        this.#recording.chunks.keepMore();
        await this.#search(await this.route.around(page), choice, streaming);
      }
      for (const [chunk, placed] of choice.used) {
        const { chunks } = this.#recording;
        const furthest = await chunks.use(chunk, ({ bytes }) =>
          this.#handOver(bytes, chunk, placed, choice, take),
        );
        if (this.#strict) await this.#reportStrictly(chunk, placed, to === this.steps ? Infinity : furthest);
        else for (const [, fault] of placed.faults) this.#onFault(fault);
        if (streaming) chunks.readAhead(chunk);
      }
    }
    return ranks;
  }

  /** The first step from `step` on that may have a frame, to pass quickly over a long gap. */
  async nextStep(step: number): Promise<number> {
    const page = Math.floor(step / this.route.pageSteps);
    let next = this.steps;
    for (const chunk of [...this.route.expected(page), ...(await this.route.around(page))]) {
      for (const other of (await this.route.placed(chunk)).step)
        if (other >= step && other < next) next = other;
    }
    // Where the byte count looks clean, a blank stretch says nothing of what comes after it.
    return this.#recording.layout.regular
      ? Math.min(next, step + this.route.reach * this.route.pageSteps)
      : next;
  }

  async #search(order: readonly number[], choice: Choice, streaming: boolean): Promise<void> {
    for (let i = 0; i < order.length && choice.open > 0; i++) {
      const placed = await this.route.placed(order[i], streaming && order[i] >= order[0]);
      if (placed.low < choice.end && placed.high >= choice.first) this.#choose(order[i], placed, choice);
    }
  }

  #choose(chunk: number, placed: Placed, choice: Choice): void {
    const { count, flags, threadId } = placed.index;
    const { first, end, ranks } = choice;
    const { step } = placed;
    let chosen = false;
    for (let i = 0; i < count; i++) {
      const lane = this.#lanes[threadId[i]];
      if (step[i] < first || step[i] >= end || lane < 0 || flags[i] & UNUSABLE) continue;
      const slot = (step[i] - first) * this.#laneCount + lane;
      const own = rank(flags[i]);
      if (own <= ranks[slot]) continue;
      if (own === BEST) choice.open--;
      ranks[slot] = own;
      choice.chunk[slot] = chunk;
      choice.frame[slot] = i;
      chosen = true;
    }
    if (chosen) choice.used.set(chunk, placed);
  }

  /** Gives the offset of the furthest frame that was taken. */
  #handOver(bytes: Uint8Array, chunk: number, placed: Placed, choice: Choice, take: Take): number {
    const { offset, flags } = placed.index;
    const { ranks, frame, end } = choice;
    const lanes = this.#laneCount;
    let furthest = 0;
    for (let step = choice.first, slot = 0; step < end; step++) {
      for (let lane = 0; lane < lanes; lane++, slot++) {
        if (ranks[slot] === 0 || choice.chunk[slot] !== chunk) continue;
        const at = offset[frame[slot]];
        if (at > furthest) furthest = at;
        take(bytes, at, step, lane, flags[frame[slot]]);
      }
    }
    return furthest;
  }

  async #reportStrictly(chunk: number, placed: Placed, furthest: number): Promise<void> {
    const { source, chunks } = this.#recording;
    for (const [at, fault] of placed.faults) if (at <= furthest) this.#onFault(fault);
    const at = firstBackward(placed, chunk > 0 ? await this.route.placed(chunk - 1) : undefined);
    if (at >= 0 && at <= furthest) this.#onFault(backwardFrame(source.name, chunk * chunks.size + at));
  }
}
