import { hour } from "@pkg/core";
import { FILL_WORD, wordAt } from "../header.js";
import type { Chunk } from "../place/chunks.js";
import { type Placed, threadPositions } from "../place/placed.js";
import { INVALID, nextHeader, TRUNCATED } from "../place/scan.js";
import type { Recording } from "../recording.js";

/** Steps remembered over all threads, to tell a repeat from a frame that comes late. */
const MAX_REMEMBERED = 2 ** 22;

class ThreadCensus {
  usable = 0;
  invalid = 0;
  /** The invalid frames that stand for a time step of the stream. */
  invalidOnGrid = 0;
  repeated = 0;
  misordered = 0;
  #previous = -1;
  readonly #recent: Float64Array;

  constructor(remembered: number) {
    this.#recent = new Float64Array(remembered).fill(-1);
  }

  add(step: number): void {
    const slot = step % this.#recent.length;
    this.usable++;
    if (this.#recent[slot] === step) this.repeated++;
    else {
      if (step < this.#previous) this.misordered++;
      this.#recent[slot] = step;
      this.#previous = step;
    }
  }
}

/** Accounts for every byte of a file, in its order. */
export class Census {
  readonly threads: ThreadCensus[];
  /** Invalid frames that name no thread, and how many of those lie between usable frames. */
  nameless = 0;
  namelessInside = 0;
  wild = 0;
  truncated = 0;
  strayBytes = 0;
  readonly #recording: Recording;
  readonly #positions: Int16Array;
  /** Where the next header should be. */
  #expected: number;

  constructor(recording: Recording, reachSteps: number) {
    const { layout, chunks, header } = recording;
    const remembered = Math.min(
      layout.steps,
      reachSteps,
      Math.ceil(MAX_REMEMBERED / layout.threadIds.length),
    );
    this.threads = layout.threadIds.map(() => new ThreadCensus(remembered));
    this.#recording = recording;
    this.#positions = threadPositions(layout.threadIds);
    this.#expected = chunks.framing.stride - header.frameNbytes;
  }

  add(chunk: number, { bytes }: Chunk, { index, step }: Placed): void {
    const { chunks, layout, source } = this.#recording;
    const { header, stride } = chunks.framing;
    const start = chunk * chunks.size;
    for (let i = 0; i < index.count; i++) {
      const at = start + index.offset[i];
      if (at !== this.#expected) this.#between(bytes, start, at, true);
      const thread = this.threads[this.#positions[index.threadId[i]]];
      const flags = index.flags[i];
      this.#expected = flags & TRUNCATED ? at : at + stride;
      if (flags & TRUNCATED) this.truncated++;
      else if (!(flags & INVALID)) {
        if (step[i] < 0) this.wild++;
        else thread.add(step[i]);
      } else if (thread && (step[i] >= 0 || Math.abs(index.second[i] - layout.second) < hour)) {
        thread.invalid++;
        if (step[i] >= 0) thread.invalidOnGrid++;
      } else this.#addNameless(at);
    }
    const next = nextHeader(bytes, Math.max(chunks.size, this.#expected - start), header);
    if (chunk === chunks.count - 1)
      this.#between(bytes, start, source.length + stride - header.frameNbytes, true);
    else if (next >= 0) this.#between(bytes, start, start + next, true);
    else this.#between(bytes, start, Math.min(source.length, start + chunks.size + stride - 1), false);
  }

  #addNameless(at: number): void {
    const { firstByte, lastByte } = this.#recording.layout;
    this.nameless++;
    if (at > firstByte && at < lastByte) this.namelessInside++;
  }

  /**
   * Sorts what lies before `end` into stray bytes and frames whose headers are junk; `closed` if a frame
   * begins there.
   */
  #between(bytes: Uint8Array, start: number, end: number, closed: boolean): void {
    const { stride } = this.#recording.chunks.framing;
    const inStep = !closed || (end - this.#expected) % stride === 0;
    for (; this.#expected + stride <= end; this.#expected += stride) {
      const word = wordAt(bytes, this.#expected - start);
      if (word === FILL_WORD || (inStep && word < 0)) this.#addNameless(this.#expected);
      else this.strayBytes += stride;
    }
    if (!closed) return;
    this.strayBytes += Math.max(0, end - this.#expected);
    this.#expected = end;
  }
}
