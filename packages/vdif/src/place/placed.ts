import type { Warning } from "@pkg/core";
import { strangeThread, strayBytes, wildFrame } from "../faults.js";
import { THREAD_IDS } from "../header.js";
import type { Layout } from "../survey/layout.js";
import { trueSecond } from "../survey/threads.js";
import { FIRM, type FrameIndex, UNUSABLE } from "./scan.js";

/** A chunk's frames on the recording's grid. */
export interface Placed {
  readonly index: FrameIndex;
  /** The time step of each frame, usable or not; −1 where its time or thread lies off the grid. */
  readonly step: Float64Array;
  /** The range of the usable frames' steps. */
  readonly low: number;
  readonly high: number;
  /** A step that is typical of the chunk; undefined if no frame is usable. */
  readonly middle: number | undefined;
  /** The first fault of each kind, with its offset in the chunk. */
  readonly faults: readonly (readonly [number, Warning])[];
}

/** For each thread number, its position in `threadIds`, or −1. */
export function threadPositions(threadIds: readonly number[]): Int16Array {
  const positions = new Int16Array(THREAD_IDS).fill(-1);
  for (const [position, id] of threadIds.entries()) positions[id] = position;
  return positions;
}

const MEDIAN_OF = 15;

function typicalStep({ count, flags }: FrameIndex, step: Float64Array): number | undefined {
  for (const needed of [FIRM, 0]) {
    const picks: number[] = [];
    for (let i = 0, next = 0; i < count; i++) {
      if (i < next || step[i] < 0 || (flags[i] & (UNUSABLE | needed)) !== needed) continue;
      picks.push(step[i]);
      next = i + count / MEDIAN_OF;
    }
    if (picks.length > 0) return picks.sort((a, b) => a - b)[picks.length >> 1];
  }
  return undefined;
}

/** The offset of a chunk's first frame that does not come after the last of its thread, or −1. */
export function firstBackward(placed: Placed, before: Placed | undefined): number {
  const latest = new Map<number, number>();
  for (const { index, step } of before ? [before, placed] : [placed]) {
    for (let i = 0; i < index.count; i++) {
      if (step[i] < 0 || index.flags[i] & UNUSABLE) continue;
      if (index === placed.index && step[i] <= (latest.get(index.threadId[i]) ?? -1)) return index.offset[i];
      latest.set(index.threadId[i], step[i]);
    }
  }
  return -1;
}

/** `start` is the chunk's place in the file, and `positions` are those of the layout's threads. */
export function place(
  index: FrameIndex,
  layout: Layout,
  positions: Int16Array,
  name: string,
  start: number,
): Placed {
  const { count, offset, second, frameNr, threadId, flags, strayAt } = index;
  const { frameRate, steps, clockErrors } = layout;
  const step = new Float64Array(count);
  let [low, high, wild, strange] = [Infinity, -Infinity, -1, -1];
  for (let i = 0; i < count; i++) {
    const position = positions[threadId[i]];
    const error = position < 0 ? 0 : clockErrors[position];
    const seconds = (error === 0 ? second[i] : trueSecond(second[i], error, layout.second)) - layout.second;
    const at = seconds * frameRate + frameNr[i] - layout.frameNr;
    const onGrid = position >= 0 && frameNr[i] < frameRate && at >= 0 && at < steps;
    step[i] = onGrid ? at : -1;
    if (flags[i] & UNUSABLE) continue;
    if (onGrid) {
      if (at < low) low = at;
      if (at > high) high = at;
    } else if (position < 0 && strange < 0) strange = i;
    else if (position >= 0 && wild < 0) wild = i;
  }
  const faults: [number, Warning][] = [];
  if (strayAt >= 0) faults.push([strayAt, strayBytes(name, start + strayAt)]);
  if (wild >= 0) faults.push([offset[wild], wildFrame(name, start + offset[wild])]);
  if (strange >= 0)
    faults.push([offset[strange], strangeThread(name, start + offset[strange], threadId[strange])]);
  return { index, step, low, high, middle: typicalStep(index, step), faults };
}
