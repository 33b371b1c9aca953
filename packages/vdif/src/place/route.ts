import type { Recording } from "../recording.js";
import { Memo } from "./memo.js";
import { type Placed, place, threadPositions } from "./placed.js";

/** Probes of the bisection that are remembered: several paths through any file. */
const PROBES_KEPT = 256;

/**
 * Says in which chunks, and in what order, to look for the frames of a page of time steps. The answer depends
 * on the page and the file alone; what is remembered only saves reading.
 */
export class Route {
  /** Time steps in a page: about a chunk's worth. */
  readonly pageSteps: number;
  /** How many chunks from its place a frame is sought. */
  readonly reach: number;
  readonly #recording: Recording;
  readonly #stepBytes: number;
  readonly #positions: Int16Array;
  readonly #placed: Memo<Placed>;
  readonly #probes = new Memo<{ chunk: number; middle: number } | undefined>(PROBES_KEPT);

  constructor(recording: Recording) {
    const { chunks, layout } = recording;
    this.#recording = recording;
    this.#stepBytes = layout.threadIds.length * chunks.framing.stride;
    this.#positions = threadPositions(layout.threadIds);
    this.reach = Math.ceil(layout.searchBytes / chunks.size) + Math.ceil(this.#stepBytes / chunks.size);
    this.pageSteps = Math.max(1, Math.floor(chunks.size / this.#stepBytes));
    this.#placed = new Memo(4 * this.reach + 32);
  }

  placed(chunk: number, readAhead = false): Promise<Placed> {
    const { chunks, layout, source } = this.#recording;
    return this.#placed.get(chunk, async () => {
      const index = chunks.index(chunk);
      if (readAhead) chunks.readAhead(chunk);
      return place(await index, layout, this.#positions, source.name, chunk * chunks.size);
    });
  }

  /** Where a page lies if the file is as clean as its length suggests. */
  expected(page: number): number[] {
    const { chunks, layout } = this.#recording;
    if (!layout.regular) return [];
    const start = layout.firstByte + page * this.pageSteps * this.#stepBytes;
    const end = Math.min(start + this.pageSteps * this.#stepBytes - chunks.framing.stride, layout.lastByte);
    const [first, last] = [start, end].map((byte) => Math.floor(byte / chunks.size));
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  }

  /** Every other chunk that may hold frames of a page, the likeliest first. */
  async around(page: number): Promise<number[]> {
    const expected = this.expected(page);
    const step = page * this.pageSteps;
    const centres = (await this.#inStep(expected, step))
      ? expected
      : [...(await this.#bracket(step)), ...(await this.#bracket(step + this.pageSteps))];
    const order = new Set<number>();
    for (let distance = 0; distance <= this.reach; distance++) {
      for (const centre of centres) order.add(centre + distance).add(centre - distance);
    }
    const { count } = this.#recording.chunks;
    return [...order].filter((chunk) => chunk >= 0 && chunk < count && !expected.includes(chunk));
  }

  /** Whether the expected chunks hold about the expected times, or none at all. */
  async #inStep(expected: readonly number[], step: number): Promise<boolean> {
    for (const chunk of expected) {
      const { middle = step } = await this.placed(chunk);
      if (Math.abs(middle - step) > 2 * this.pageSteps) return false;
    }
    return expected.length > 0;
  }

  /** The chunks with usable frames between which the file passes a time step. */
  async #bracket(step: number): Promise<[number, number]> {
    const { chunks, layout } = this.#recording;
    let [before, after] = [layout.firstByte, layout.lastByte].map((byte) => Math.floor(byte / chunks.size));
    // The chunks from `end` up to `after` have no usable frame.
    for (let end = after; end - before > 1; ) {
      const [from, to] = [Math.floor((before + end) / 2), end];
      const found = await this.#probes.get(from, () => this.#firstUsable(from, to));
      if (found && found.middle <= step) before = found.chunk;
      else [end, after] = [from, found?.chunk ?? after];
    }
    return [before, after];
  }

  async #firstUsable(from: number, to: number): Promise<{ chunk: number; middle: number } | undefined> {
    for (let chunk = from; chunk < to; chunk++) {
      const { middle } = await this.placed(chunk, chunk > from);
      if (middle !== undefined) return { chunk, middle };
    }
    return undefined;
  }
}
