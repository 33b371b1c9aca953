import type { Gap } from "@pkg/core";
import type { VdifHeader } from "../header.js";
import type { Finder } from "../place/finder.js";
import { HOLED } from "../place/scan.js";
import { findHoles } from "./holes.js";

/** Takes `count` samples from sample `from` of the payload at `bytes[at]`, for row `row` of a read. */
export type TakeSamples = (
  bytes: Uint8Array,
  at: number,
  from: number,
  count: number,
  row: number,
  lane: number,
) => void;

/** Told of the frames of each read: 0, by step from `first` and lane, for each that is not whole. */
export type OnFrames = (first: number, whole: Uint8Array) => void;

/** Turns a span of samples into pieces of payloads and gaps. */
export class Payloads {
  readonly #finder: Finder;
  readonly #header: VdifHeader;
  readonly #lanes: number;
  readonly #onFrames: OnFrames;

  constructor(finder: Finder, header: VdifHeader, lanes: number, onFrames: OnFrames) {
    this.#finder = finder;
    this.#header = header;
    this.#lanes = lanes;
    this.#onFrames = onFrames;
  }

  /** The gaps count samples from the start of the stream, and elements over all channels of each lane. */
  async read(offset: number, count: number, take: TakeSamples): Promise<Gap[]> {
    const header = this.#header;
    const { samplesPerFrame, headerNbytes, nchan } = header;
    const lanes = this.#lanes;
    const stop = offset + count;
    const [first, end] = [Math.floor(offset / samplesPerFrame), Math.ceil(stop / samplesPerFrame)];
    const gaps: Gap[] = [];
    const holed: number[] = [];
    const addGap = (start: number, end: number, firstElement: number, endElement: number) => {
      if (start < stop && end > offset) {
        gaps.push({ start: Math.max(start, offset), end: Math.min(end, stop), firstElement, endElement });
      }
    };
    const found = await this.#finder.find(first, end, (bytes, at, step, lane, flags) => {
      const start = step * samplesPerFrame;
      const from = start < offset ? offset - start : 0;
      const to = start + samplesPerFrame > stop ? stop - start : samplesPerFrame;
      take(bytes, at + headerNbytes, from | 0, (to - from) | 0, (start + from - offset) | 0, lane);
      if (!(flags & HOLED)) return;
      const before = gaps.length;
      for (const hole of findHoles(bytes, at, header, lane * nchan)) {
        addGap(start + hole.start, start + hole.end, hole.firstElement, hole.endElement);
      }
      if (gaps.length > before) holed.push((step - first) * lanes + lane);
    });
    for (let slot = found.indexOf(0); slot >= 0; slot = found.indexOf(0, slot + 1)) {
      if (slot >= lanes && found[slot - lanes] === 0) continue;
      const [step, lane] = [first + Math.floor(slot / lanes), slot % lanes];
      let run = 1;
      while (slot + run * lanes < found.length && found[slot + run * lanes] === 0) run++;
      addGap(step * samplesPerFrame, (step + run) * samplesPerFrame, lane * nchan, (lane + 1) * nchan);
    }
    for (const slot of holed) found[slot] = 0;
    this.#onFrames(first, found);
    return gaps;
  }
}
