import type { Machine } from "./machine.js";
import type { Ranges, Stage } from "./stage.js";

/** Vectors filled at a time, so that lanes written one by one meet in the first-level cache. */
const RUN = 512;
/** One for each list of one, two or four shifts. Pages that are never written cost no memory. */
const MAX_TABLES = 8 + 8 ** 2 + 8 ** 4;

/** A kernel, the lane it starts at, its first byte, and its remaining arguments. */
type Job = [kernel: (...values: number[]) => void, lane: number, from: number, ...rest: number[]];

/** Moves staged samples into the FFT's layout. */
export class Unpacker {
  readonly #machine: Machine;
  readonly #stage: Stage;
  readonly #room: number;
  readonly #tables = new Map<number, number>();

  constructor(machine: Machine, stage: Stage) {
    this.#machine = machine;
    this.#stage = stage;
    this.#room = machine.allocate(MAX_TABLES * 4096);
  }

  /** A table from a byte to its levels at these bit addresses. */
  #table(...bits: number[]): number {
    const key = bits.reduce((digits, bit) => 8 * digits + (bit % 8), 1);
    let address = this.#tables.get(key);
    if (address === undefined) {
      address = this.#room + 4096 * this.#tables.size;
      this.#tables.set(key, address);
      const levels = this.#stage.packed?.levels ?? [];
      for (let byte = 0, at = address / 4; byte < 256; byte++) {
        for (const bit of bits) this.#machine.f32[at++] = levels[(byte >> (bit % 8)) & (levels.length - 1)];
      }
    }
    return address;
  }

  /**
   * Fills `vectors` vectors at `data`. `sources` are the bit addresses of the first vector's four real and four
   * imaginary parts, or NaN for a part that is zero; each vector's lie `stepBits` after the last one's.
   */
  fill(data: number, vectors: number, sources: Float64Array, stepBits: number): void {
    // Where a step is not whole bytes, every 2nd, 4th or 8th vector has its codes at the same shifts.
    const period = [1, 2, 4].find((count) => (count * stepBits) % 8 === 0) ?? 8;
    const inStep = (stepBits * period) / 8;
    const phases = Array.from({ length: period }, (_, phase) =>
      this.#jobs(Array.from(sources, (bit) => bit + phase * stepBits)),
    );
    const hasZeros = sources.some(Number.isNaN);
    const run = period === 1 && phases[0].length === 1 && !hasZeros ? vectors : RUN;
    for (let done = 0; done < vectors; done += run) {
      const count = Math.min(run, vectors - done);
      if (hasZeros) this.#machine.f32.fill(0, data / 4 + 8 * done, data / 4 + 8 * (done + count));
      for (let phase = 0; phase < period; phase++) {
        for (const job of phases[phase]) {
          const out = data + 32 * (done + phase) + 4 * job[1];
          job[0](out, 32 * period, count / period, inStep, job[2] + (done / period) * inStep, job[3], job[4]);
        }
      }
    }
  }

  /** The fewest kernel calls that cover the sources. */
  #jobs(bits: readonly number[]): Job[] {
    const { kernels } = this.#machine;
    const bytes = bits.map((bit) => Math.floor(bit / 8));
    const inOneByte = (...parts: number[]) => parts.every((i) => bytes[i] === bytes[parts[0]]);
    const apart = bytes[1] - bytes[0];
    if (inOneByte(0, 4) && bits.every((bit, i) => bit === bits[i & 4] + 8 * apart * (i & 3))) {
      return [[kernels.unpackComplex, 0, bytes[0], apart, this.#table(bits[0], bits[4])]];
    }
    if (inOneByte(0, 1, 4, 5) && [0, 1, 4, 5].every((i) => bits[i + 2] === bits[i] + 8)) {
      return [[kernels.unpackHalves, 0, bytes[0], this.#table(bits[0], bits[1], bits[4], bits[5])]];
    }
    return [0, 4].flatMap((part): Job[] => {
      const lanes = [part, part + 1, part + 2, part + 3];
      if (inOneByte(...lanes)) {
        return [[kernels.unpackQuads, part, bytes[part], this.#table(...bits.slice(part, part + 4))]];
      }
      return lanes
        .filter((i) => !Number.isNaN(bits[i]))
        .map((i) =>
          this.#stage.packed
            ? [kernels.unpackLanes, i, bytes[i], this.#table(bits[i])]
            : [kernels.gatherFloats, i, bytes[i]],
        );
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
