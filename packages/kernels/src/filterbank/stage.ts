import { type Gap, ndarray, type PackedSamples, type Stream, sizeOf } from "@pkg/core";
import type { BankBand } from "./geometry.js";
import type { Machine } from "./machine.js";

/** Ascending, disjoint [start, end) pairs. */
export type Ranges = [start: number, end: number][];

export function mergeRanges(ranges: Ranges): Ranges {
  const merged: Ranges = [];
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else if (start < end) merged.push([start, end]);
  }
  return merged;
}

function gapsFromWeights(weight: Float32Array, elements: number, offset: number): Gap[] {
  const gaps: Gap[] = [];
  const open: (Gap | undefined)[] = [];
  for (let i = 0, sample = offset; i < weight.length; sample++) {
    for (let element = 0; element < elements; element++, i++) {
      if (weight[i] === 1) continue;
      const gap = open[element];
      if (gap?.end === sample) gap.end++;
      else {
        const begun = { start: sample, end: sample + 1, firstElement: element, endElement: element + 1 };
        open[element] = begun;
        gaps.push(begun);
      }
    }
  }
  return gaps;
}

/** Holds a stretch of input in WebAssembly memory: as packed codes if the stream has them, else as float32. */
export class Stage {
  readonly packed: PackedSamples | undefined;
  /** Bits from one sample of an element to the next. */
  readonly sampleBits: number;
  /** Bits of one real or imaginary part. */
  readonly bits: number;
  readonly #machine: Machine;
  readonly #stream: Stream;
  readonly #used: [number, number];
  readonly #groups: number[];
  readonly #groupElements: number;
  /** The sample at the start of each group's memory. */
  #origin = 0;
  #gaps: Gap[] = [];

  /** Samples outside `used` count as missing. */
  constructor(machine: Machine, stream: Stream, used: [number, number], capacity: number) {
    this.#machine = machine;
    this.#stream = stream;
    this.#used = used;
    this.packed = stream.packed;
    const groups = this.packed?.groups ?? 1;
    this.#groupElements = sizeOf(stream.sampleShape) / groups;
    this.bits = this.packed?.bits ?? 32;
    this.sampleBits = this.#groupElements * this.bits * (stream.complexData ? 2 : 1);
    this.#groups = Array.from({ length: groups }, () =>
      machine.allocate(((capacity + 16) * this.sampleBits) / 8),
    );
  }

  /** The address, in bits, of an element of a staged sample. */
  bitAddress(sample: number, element: number): number {
    const group = Math.floor(element / this.#groupElements);
    const within = ((element % this.#groupElements) * this.sampleBits) / this.#groupElements;
    return 8 * this.#groups[group] + (sample - this.#origin) * this.sampleBits + within;
  }

  async load(start: number, end: number): Promise<void> {
    const [first, last] = this.#used;
    this.#origin = Math.floor(start / 8) * 8;
    const from = Math.max(this.#origin, Math.floor(first / 8) * 8);
    const count = Math.min(end, last) - from;
    const places = this.#groups.map((address) => address + ((from - this.#origin) * this.sampleBits) / 8);
    const { buffer } = this.#machine.kernels.memory;
    const bytes = Math.ceil((count * this.sampleBits) / 8);
    const gaps = this.packed
      ? await this.packed.read(
          from,
          count,
          places.map((address) => new Uint8Array(buffer, address, bytes)),
        )
      : await this.#decode(from, count, new Float32Array(buffer, places[0], bytes / 4));
    const everything = { firstElement: 0, endElement: Infinity };
    this.#gaps = [...gaps, { start, end: first, ...everything }, { start: last, end, ...everything }];
  }

  async #decode(offset: number, count: number, floats: Float32Array): Promise<Gap[]> {
    const { dtype, sampleShape } = this.#stream;
    const direct = dtype === "float32" || dtype === "complex64";
    const out = direct ? ndarray(dtype, [count, ...sampleShape], floats) : undefined;
    const { data, weight } = await this.#stream.readAt(offset, count, out);
    if (!direct) floats.set(data);
    return weight ? gapsFromWeights(weight, this.#groupElements, offset) : [];
  }

  /** Where either polarisation of a band is missing among `length` samples from `start`, counted from there. */
  missing({ elements }: BankBand, start: number, length: number): Ranges {
    const ranges: Ranges = [];
    for (const gap of this.#gaps) {
      const from = Math.max(gap.start - start, 0);
      const to = Math.min(gap.end - start, length);
      if (from < to && elements.some((element) => element >= gap.firstElement && element < gap.endElement)) {
        ranges.push([from, to]);
      }
    }
    return ranges.length > 1 ? mergeRanges(ranges) : ranges;
  }
}
