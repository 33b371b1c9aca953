import { type DType, type NdArray, sizeOf, sliceRows } from "@pkg/core";
import { numbersPerSample, type SampleLayout, Scratch } from "./scratch.js";

type Compute<D extends DType> = (start: number, out: NdArray<D>) => Promise<Float32Array | undefined>;

interface Entry<D extends DType> {
  buffer: NdArray<D>;
  weight: Promise<Float32Array | undefined>;
  readers: number;
}

/** Frames beyond this many numbers are kept two at a time, smaller ones four. */
const LARGE_FRAME = 2 ** 22;

/** The last few frames that were read in part, so that neighbouring reads compute each only once. */
export class FrameCache<D extends DType> {
  readonly #entries = new Map<number, Entry<D>>();
  readonly #scratch: Scratch<D>;
  readonly #compute: Compute<D>;
  readonly #capacity: number;

  constructor(layout: SampleLayout<D> & { samplesPerFrame: number }, compute: Compute<D>) {
    this.#scratch = new Scratch(layout);
    this.#compute = compute;
    this.#capacity = layout.samplesPerFrame * numbersPerSample(layout) > LARGE_FRAME ? 2 : 4;
  }

  has(start: number): boolean {
    return this.#entries.has(start);
  }

  /** Fills `out` from `skip` samples into the frame of `length` samples at `start`, and returns its weights. */
  async copy(
    start: number,
    length: number,
    skip: number,
    out: NdArray<D>,
  ): Promise<Float32Array | undefined> {
    const entry = this.#entries.get(start) ?? this.#begin(start, length);
    // A Map keeps the order of insertion, so the first entry is the least recently used.
    this.#entries.delete(start);
    this.#entries.set(start, entry);
    entry.readers++;
    try {
      const weight = await entry.weight;
      const end = skip + out.shape[0];
      const width = sizeOf(out.shape.slice(1));
      out.data.set(sliceRows(entry.buffer, skip, end).data);
      return weight?.slice(skip * width, end * width);
    } catch (error) {
      if (this.#entries.get(start) === entry) this.#entries.delete(start);
      throw error;
    } finally {
      entry.readers--;
    }
  }

  clear(): void {
    this.#entries.clear();
    this.#scratch.clear();
  }

  #begin(start: number, length: number): Entry<D> {
    if (this.#entries.size >= this.#capacity) {
      const [[oldest, entry]] = this.#entries;
      this.#entries.delete(oldest);
      if (entry.readers === 0) this.#scratch.give(entry.buffer);
    }
    const buffer = this.#scratch.take(length);
    return { buffer, weight: this.#compute(start, sliceRows(buffer, 0, length)), readers: 0 };
  }
}
