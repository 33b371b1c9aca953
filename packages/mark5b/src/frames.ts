import type { ByteSource } from "@pkg/core";
import { FRAME_BYTES, findHeader, HEADER_BYTES, type Mark5bHeader, parseHeader } from "./header.js";

export interface Frame {
  position: number;
  header: Mark5bHeader;
  /** Short where the file ends in it, and empty where the next frame starts in it. */
  payload: Uint8Array;
}

const MAX_WINDOW = 2 ** 22;

/** Finds frames among whatever else a recording holds. */
export class FrameFinder {
  /** The longest stretch known to hold no header, so that a long run of fill is searched only once. */
  #barren = { start: 0, end: 0 };

  constructor(readonly source: ByteSource) {}

  /** The frames that start in about `span` bytes from the first one between `from` and `until`. */
  async from(from: number, span: number, until = this.source.length): Promise<Frame[]> {
    for (
      let start = from, window = span;
      start < until;
      window = Math.min(MAX_WINDOW, 4 * window + FRAME_BYTES)
    ) {
      if (start >= this.#barren.start && start < this.#barren.end) start = this.#barren.end;
      const frames = await this.#within(start, Math.min(window, until - start));
      start = frames[0]?.position ?? Math.min(until, start + window);
      if (start - from > this.#barren.end - this.#barren.start) this.#barren = { start: from, end: start };
      if (frames.length > 0) return frames;
    }
    return [];
  }

  /** The last frames, from a search back to `first`. */
  async last(first: number): Promise<Frame[]> {
    for (let end = this.source.length, window = 16 * FRAME_BYTES; end > first; window = MAX_WINDOW) {
      const start = Math.max(first, end - window);
      const frames = await this.#within(start, end - start);
      if (frames.length > 0) return frames;
      end = start;
    }
    return [];
  }

  /** A position before which, give or take a frame, all frames are `early`. */
  async bisect(from: number, early: (frame: Frame) => boolean): Promise<number> {
    let low = from;
    for (let high = this.source.length; high - low > FRAME_BYTES; ) {
      const middle = Math.floor((low + high) / 2);
      const [frame] = await this.from(middle, FRAME_BYTES, high);
      if (frame && early(frame)) low = frame.position;
      else high = middle;
    }
    return low;
  }

  async #within(start: number, span: number): Promise<Frame[]> {
    if (span <= 0) return [];
    const bytes = await this.source.read(start, span + FRAME_BYTES + HEADER_BYTES);
    const frames: Frame[] = [];
    let at = findHeader(bytes, 0);
    for (let header = parseHeader(bytes, at); header && at < span; ) {
      const end = at + FRAME_BYTES;
      const following = parseHeader(bytes, end);
      const next = following ? end : findHeader(bytes, at + HEADER_BYTES);
      // Bytes were lost somewhere in a frame that the next one cuts off, so none of it can be placed.
      const payload = bytes.subarray(at + HEADER_BYTES, next >= 0 && next < end ? 0 : end);
      frames.push({ position: start + at, header, payload });
      header = following ?? parseHeader(bytes, next);
      at = next;
    }
    return frames;
  }
}
