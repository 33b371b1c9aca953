import { FormatError, LimitError, type WarningHandler } from "../errors.js";
import type { ByteSource } from "../source.js";

/** Consecutive samples, from `start` on a grid common to all the runs, stored from `byteOffset` of a file. */
export interface Run {
  source: ByteSource;
  byteOffset: number;
  start: number;
  count: number;
}

const MAX_GAP_SECONDS = 3600;

/** Refuses a gap so long that it must come from a wrong time or from another scan. */
export function checkGap(seconds: number, where: string): void {
  if (seconds <= MAX_GAP_SECONDS) return;
  throw new LimitError(
    `${where}: ${seconds.toPrecision(6)} s are missing, and the limit within one recording is ${MAX_GAP_SECONDS} s. Is a time wrong, or are these separate scans?`,
  );
}

/** The files or blocks of a recording, placed by time. Where two hold the same sample, the earlier is used. */
export class Timeline {
  /** The grid position of the first sample. */
  readonly origin: number;
  readonly length: number;
  readonly #runs: Run[] = [];

  /** `overlap` is the number of samples that neighbours are meant to share. */
  constructor(
    runs: readonly Run[],
    facts: { name: string; sampleRate: number; overlap?: number; onWarning?: WarningHandler },
  ) {
    const { name, sampleRate, overlap = 0, onWarning } = facts;
    const sorted = runs.filter((run) => run.count > 0).sort((a, b) => a.start - b.start);
    if (sorted.length === 0)
      throw new FormatError(`${name} has a header, but not one whole sample after it.`);
    this.origin = sorted[0].start;
    let end = this.origin;
    let missing = 0;
    let repeated = 0;
    for (const run of sorted) {
      const before = this.#runs.at(-1)?.source;
      const shared = Math.min(end - run.start, run.count);
      if (shared > overlap && run.source !== before) {
        throw new FormatError(
          `${before?.name} and ${run.source.name} share ${shared} samples in time, so they are not parts of one recording.`,
        );
      }
      checkGap(-shared / sampleRate, `Before byte ${run.byteOffset} of ${run.source.name}`);
      missing += Math.max(0, -shared);
      repeated += Math.max(0, shared - overlap);
      if (shared === run.count) continue;
      this.#runs.push(run);
      end = run.start + run.count;
    }
    this.length = end - this.origin;
    if (missing > 0) {
      const message = `${name}: ${missing} of ${this.length} samples are missing; they have weight 0.`;
      onWarning?.({ code: "missing-samples", message });
    }
    if (repeated > 0) {
      onWarning?.({
        code: "repeated-samples",
        message: `${name}: ${repeated} samples are stored twice; read once.`,
      });
    }
  }

  /**
   * Calls `copy` for each run that holds some of `count` samples from `offset`: `length` samples from its own
   * sample `first`, which are number `at` of those asked for. Gives the ranges of the stream that none holds.
   */
  async read(
    offset: number,
    count: number,
    copy: (run: Run, first: number, length: number, at: number) => Promise<void>,
  ): Promise<[start: number, end: number][]> {
    const runs = this.#runs;
    const from = this.origin + offset;
    let index = 0;
    for (let high = runs.length - 1; index < high; ) {
      const middle = (index + high) >> 1;
      if (runs[middle].start + runs[middle].count > from) high = middle;
      else index = middle + 1;
    }
    const missing: [number, number][] = [];
    for (let at = 0; at < count; index++) {
      const run = runs[index];
      const begin = Math.min(count, Math.max(at, run.start - from));
      if (begin > at) missing.push([offset + at, offset + begin]);
      at = Math.min(count, run.start + run.count - from);
      if (at > begin) await copy(run, from + begin - run.start, at - begin, begin);
    }
    return missing;
  }
}
