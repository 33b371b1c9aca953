import { type DType, isComplex, type NdArray, ndarray, sizeOf, sliceRows } from "@pkg/core";

/** Numbers in a block: enough to hide a promise, few enough that a chain of tasks stays in cache. */
const BLOCK_NUMBERS = 2 ** 17;
/** Idle buffers that a pool keeps; more exist only while reads overlap. */
const KEPT = 2;

export interface SampleLayout<D extends DType = DType> {
  readonly dtype: D;
  readonly sampleShape: readonly number[];
}

/** The numbers in one sample; a complex element counts twice. */
export function numbersPerSample({ dtype, sampleShape }: SampleLayout): number {
  return sizeOf(sampleShape) * (isComplex(dtype) ? 2 : 1);
}

/** How many things of `numbers` numbers each make a cache-sized block. */
export function perBlock(numbers: number): number {
  return Math.max(1, Math.floor(BLOCK_NUMBERS / Math.max(1, numbers)));
}

/** Reusable buffers of samples. Each is lent to one read at a time, so reads may overlap. */
export class Scratch<D extends DType> {
  readonly #layout: SampleLayout<D>;
  readonly #idle: NdArray<D>[] = [];

  constructor(layout: SampleLayout<D>) {
    this.#layout = layout;
  }

  /** A buffer of at least `count` samples, holding anything. */
  take(count: number): NdArray<D> {
    const buffer = this.#idle.pop();
    if (buffer && buffer.shape[0] >= count) return buffer;
    return ndarray(this.#layout.dtype, [count, ...this.#layout.sampleShape]);
  }

  give(buffer: NdArray<D>): void {
    if (this.#idle.length < KEPT) this.#idle.push(buffer);
  }

  /** Lends exactly `count` samples until `use` has finished. */
  async lend<T>(count: number, use: (buffer: NdArray<D>) => Promise<T>): Promise<T> {
    const buffer = this.take(count);
    const result = await use(sliceRows(buffer, 0, count));
    // Not after a failure, when some other read may still be writing into it.
    this.give(buffer);
    return result;
  }

  /** As `lend`, for work that does not wait. */
  lendNow<T>(count: number, use: (buffer: NdArray<D>) => T): T {
    const buffer = this.take(count);
    const result = use(sliceRows(buffer, 0, count));
    this.give(buffer);
    return result;
  }

  clear(): void {
    this.#idle.length = 0;
  }
}
