import { viewOf } from "../header.js";
import type { Recording } from "../recording.js";
import type { Finder, Take } from "./finder.js";
import { threadPositions } from "./placed.js";
import { INVALID, validity } from "./scan.js";

/** Takes frames to lie side by side, a time step after another, whatever times their headers give. */
export class TrustingFinder implements Finder {
  readonly steps: number;
  readonly #recording: Recording;
  readonly #lanes: Int16Array;
  readonly #laneCount: number;
  readonly #stepBytes: number;
  readonly #start: number;

  constructor(recording: Recording, threadIds: readonly number[]) {
    const { source, chunks, layout, header } = recording;
    const { stride } = chunks.framing;
    this.#recording = recording;
    this.#lanes = threadPositions(threadIds);
    this.#laneCount = threadIds.length;
    this.#stepBytes = layout.threadIds.length * stride;
    // Invalid frames may come before the first good one in its time step.
    const aligned = (layout.firstByte + header.frameNbytes) % stride === 0;
    const skipped = aligned ? Math.floor((layout.firstByte % this.#stepBytes) / stride) : 0;
    this.#start = layout.firstByte - skipped * stride;
    this.steps = Math.floor((source.length - this.#start + stride - header.frameNbytes) / this.#stepBytes);
  }

  async find(first: number, end: number, take: Take): Promise<Uint8Array> {
    const { source, chunks, header } = this.#recording;
    const found = new Uint8Array((end - first) * this.#laneCount);
    const batch = Math.ceil(chunks.size / this.#stepBytes);
    for (let from = first; from < end; from += batch) {
      const length = Math.min(batch, end - from) * this.#stepBytes;
      const bytes = await source.read(this.#start + from * this.#stepBytes, length);
      const view = viewOf(bytes);
      for (let at = 0; at < length; at += chunks.framing.stride) {
        const step = from + Math.floor(at / this.#stepBytes);
        const lane = this.#lanes[(view.getInt32(at + 12, true) >> 16) & 1023];
        const slot = (step - first) * this.#laneCount + lane;
        const flags = validity(view, at, header);
        if (lane < 0 || flags & INVALID || found[slot]) continue;
        found[slot] = 1;
        take(bytes, at, step, lane, flags);
      }
    }
    return found;
  }
}
