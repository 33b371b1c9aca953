import type { Machine } from "./machine.js";
import type { Ranges, Stage } from "./stage.js";

/** Vectors filled at a time, so that lanes written one by one meet in the first-level cache. */
const RUN = 256;
/** One table for each bit shift in a byte, and one for each pair of shifts. */
const TABLES = 8 + 64;

/** Moves staged samples into the FFT's layout. */
export class Unpacker {
  readonly #machine: Machine;
  readonly #stage: Stage;
  readonly #tables: number;
  readonly #built = new Uint8Array(TABLES);

  constructor(machine: Machine, stage: Stage) {
    this.#machine = machine;
    this.#stage = stage;
    this.#tables = machine.allocate(TABLES * 2048);
  }

  /** A table from a byte to the level at one bit address in it, or to the levels at two. */
  #table(first: number, second?: number): number {
    const index = second === undefined ? first % 8 : 8 + 8 * (first % 8) + (second % 8);
    const address = this.#tables + 2048 * index;
    if (!this.#built[index]) {
      const levels = this.#stage.packed?.levels ?? [];
      const shifts = second === undefined ? [first % 8] : [first % 8, second % 8];
      for (let byte = 0, at = address / 4; byte < 256; byte++) {
        for (const shift of shifts) this.#machine.f32[at++] = levels[(byte >> shift) & (levels.length - 1)];
      }
      this.#built[index] = 1;
    }
    return address;
  }

  /**
   * Fills `vectors` vectors at `data`. `sources` are the bit addresses of the first vector's four real and four
   * imaginary parts, or NaN for a part that is zero; each vector's lie `stepBits` after the last one's.
   */
  fill(data: number, vectors: number, sources: readonly number[], stepBits: number): void {
    // Where a step is not whole bytes, every 2nd, 4th or 8th vector has its codes at the same shifts.
    const period = [1, 2, 4].find((count) => (count * stepBits) % 8 === 0) ?? 8;
    const outStep = 32 * period;
    const inStep = (stepBits * period) / 8;
    const jobs = Array.from({ length: period }, (_, phase) =>
      this.#jobs(
        data + 32 * phase,
        sources.map((source) => source + phase * stepBits),
        outStep,
        inStep,
      ),
    ).flat();
    const hasZeros = sources.some(Number.isNaN);
    for (let done = 0; done < vectors; done += RUN) {
      const count = Math.min(RUN, vectors - done);
      if (hasZeros) this.#machine.f32.fill(0, data / 4 + 8 * done, data / 4 + 8 * (done + count));
      for (const job of jobs) job(32 * done, count / period, (done / period) * inStep);
    }
  }

  /** The fewest kernel calls that cover the sources, each as a function of how far the work has come. */
  #jobs(data: number, sources: readonly number[], outStep: number, inStep: number) {
    type Job = (out: number, count: number, from: number) => void;
    const { kernels } = this.#machine;
    const bytes = sources.map((source) => Math.floor(source / 8));
    const apart = bytes[1] - bytes[0];
    const evenlySpaced = sources.every((source, i) => source === sources[i & 4] + 8 * apart * (i & 3));
    if (evenlySpaced && bytes[4] === bytes[0]) {
      const table = this.#table(sources[0], sources[4]);
      const job: Job = (out, count, from) =>
        kernels.unpackComplex(data + out, outStep, count, inStep, bytes[0] + from, apart, table);
      return [job];
    }
    return [0, 4].flatMap((part): Job[] => {
      if (bytes[part] === bytes[part + 1] && bytes[part + 2] === bytes[part + 3]) {
        const low = this.#table(sources[part], sources[part + 1]);
        const high = this.#table(sources[part + 2], sources[part + 3]);
        const gap = bytes[part + 2] - bytes[part];
        return [
          (out, count, from) =>
            kernels.unpackPairs(
              data + 4 * part + out,
              outStep,
              count,
              inStep,
              bytes[part] + from,
              gap,
              low,
              high,
            ),
        ];
      }
      return [part, part + 1, part + 2, part + 3]
        .filter((i) => !Number.isNaN(sources[i]))
        .map((i): Job => {
          const kernel = this.#stage.packed ? kernels.unpackLanes : kernels.gatherFloats;
          const table = this.#stage.packed ? this.#table(sources[i]) : 0;
          return (out, count, from) =>
            kernel(data + 4 * i + out, outStep, count, inStep, bytes[i] + from, table);
        });
    });
  }

  /** Zeroes missing samples: of one lane, or, with no lane, of a series that runs through all four. */
  clear(data: number, missing: Ranges, lane?: number): void {
    const floats = this.#machine.f32.subarray(data / 4);
    for (const [start, end] of missing) {
      for (let sample = start; sample < end; sample++) {
        const at = lane === undefined ? 2 * sample - (sample & 3) : 8 * sample + lane;
        floats[at] = 0;
        floats[at + 4] = 0;
      }
    }
  }
}
