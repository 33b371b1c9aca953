import { CoverageError, UsageError } from "./errors.js";
import { type Label, type Labels, normalizeLabels, type Sideband } from "./labels.js";
import type { Meta } from "./meta.js";
import { checkLayout, type DType, isComplex, type NdArray, ndarray, sameShape, sizeOf } from "./ndarray.js";
import type { PackedSamples } from "./packed.js";
import { Time, type TimeOffset } from "./time.js";

/** Samples from a stream. */
export interface Block<D extends DType = DType> extends NdArray<D> {
  /**
   * Absent when nothing is missing. Otherwise one number for each element: 1 where it is whole, 0 where it is
   * missing (the data hold a fill value), and between them the share of its power that came from recorded
   * samples. An unbiased mean is Σ data / Σ weight over the elements of non-zero weight.
   */
  readonly weight?: Float32Array;
}

export interface StreamDescription<D extends DType = DType> extends Labels {
  /** The number of samples, then the shape of one. */
  shape: readonly number[];
  dtype: D;
  startTime: Time;
  sampleRate: number;
  /** The natural unit of reading; results never depend on how reads are cut. */
  samplesPerFrame?: number;
  meta?: Meta;
}

export type Whence = "start" | "current" | "end";

/** Elements in a block of `for await`: enough to hide the promise, few enough to stay in cache. */
const BLOCK_ELEMENTS = 2 ** 18;

/** Evenly spaced samples. A subclass supplies `readInto`; the checks and the cursor are here. */
export abstract class Stream<D extends DType = DType> implements AsyncIterable<Block<D>> {
  readonly shape: readonly number[];
  readonly sampleShape: readonly number[];
  readonly dtype: D;
  readonly startTime: Time;
  readonly sampleRate: number;
  readonly samplesPerFrame: number;
  readonly frequency: Label<number> | undefined;
  readonly sideband: Label<Sideband> | undefined;
  readonly polarization: Label<string> | undefined;
  readonly meta: Readonly<Meta>;
  #offset = 0;
  #closed = false;

  constructor(description: StreamDescription<D>) {
    const { shape, dtype, startTime, sampleRate, samplesPerFrame = 1, meta } = description;
    checkLayout(dtype, shape);
    if (shape.length === 0) throw new UsageError("A stream's shape starts with its number of samples.");
    if (!(startTime instanceof Time)) {
      throw new UsageError(`\`startTime\` must be a Time, not ${startTime}.`, { option: "startTime" });
    }
    if (!(sampleRate > 0 && Number.isFinite(sampleRate))) {
      throw new UsageError(`\`sampleRate\` must be above 0 Hz, not ${sampleRate}.`, { option: "sampleRate" });
    }
    if (!(Number.isSafeInteger(samplesPerFrame) && samplesPerFrame > 0)) {
      throw new UsageError(`\`samplesPerFrame\` must be a whole number from 1, not ${samplesPerFrame}.`, {
        option: "samplesPerFrame",
      });
    }
    this.shape = [...shape];
    this.sampleShape = shape.slice(1);
    this.dtype = dtype;
    this.startTime = startTime;
    this.sampleRate = sampleRate;
    this.samplesPerFrame = samplesPerFrame;
    this.meta = { ...meta };
    const labels = normalizeLabels(description, this.sampleShape);
    this.frequency = labels.frequency;
    this.sideband = labels.sideband;
    this.polarization = labels.polarization;
  }

  /**
   * Overwrites all of `out` with the samples from `offset`, and returns their weights if any are missing.
   * The range is already checked and not empty. Calls may overlap, so keep no position between them.
   */
  protected abstract readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined>;

  /** The coded samples, from readers that can give them. */
  get packed(): PackedSamples | undefined {
    return undefined;
  }

  /** The number of samples. */
  get length(): number {
    return this.shape[0];
  }

  get ndim(): number {
    return this.shape.length;
  }

  get size(): number {
    return sizeOf(this.shape);
  }

  get complexData(): boolean {
    return isComplex(this.dtype);
  }

  /** The time just after the last sample. */
  get stopTime(): Time {
    return this.timeAt(this.length);
  }

  /** The cursor, in samples. */
  get offset(): number {
    return this.#offset;
  }

  /** The time at the cursor. */
  get time(): Time {
    return this.timeAt(this.#offset);
  }

  get closed(): boolean {
    return this.#closed;
  }

  timeAt(offset: number): Time {
    return this.startTime.addSamples(offset, this.sampleRate);
  }

  /** The sample nearest to a time, or to a time offset from the start. It may lie outside the stream. */
  offsetAt(time: Time | TimeOffset): number {
    const samples =
      time instanceof Time
        ? time.samplesSince(this.startTime, this.sampleRate)
        : time.seconds * this.sampleRate;
    return Math.round(samples) + 0;
  }

  /** Reads without moving the cursor, into `out` if given; safe to call concurrently. */
  async readAt(offset: number, count: number, out?: NdArray<D>): Promise<Block<D>> {
    this.#checkRead(offset, count, out);
    const { data, shape, dtype } = out ?? ndarray(this.dtype, [count, ...this.sampleShape]);
    const weight = count > 0 ? await this.readInto(offset, { data, shape, dtype }) : undefined;
    return weight ? { data, shape, dtype, weight } : { data, shape, dtype };
  }

  /** Reads at the cursor and moves it on: `count` samples, as many as an array holds, or all that are left. */
  async read(countOrOut?: number | NdArray<D>): Promise<Block<D>> {
    const out = typeof countOrOut === "object" ? countOrOut : undefined;
    const offset = this.#offset;
    const count = typeof countOrOut === "object" ? countOrOut.shape[0] : (countOrOut ?? this.length - offset);
    this.#checkRead(offset, count, out);
    // Moved before the wait, so that reads started together follow one another.
    this.#offset += count;
    try {
      return await this.readAt(offset, count, out);
    } catch (error) {
      this.#offset = Math.min(this.#offset, offset);
      throw error;
    }
  }

  /** Moves the cursor by samples or a time offset from `whence`, or to a time, and returns its place. */
  seek(to: number | TimeOffset | Time, whence: Whence = "start"): number {
    const origins = { start: 0, current: this.#offset, end: this.length };
    if (!Object.hasOwn(origins, whence)) {
      throw new UsageError(`\`whence\` is "start", "current" or "end", not ${whence}.`, { option: "whence" });
    }
    const offset =
      (to instanceof Time ? 0 : origins[whence]) + (typeof to === "number" ? to : this.offsetAt(to));
    this.#checkRange(offset, 0);
    this.#offset = offset;
    return offset;
  }

  /** The cursor: in samples, in seconds from the start, or as a time. */
  tell(unit?: "samples" | "seconds"): number;
  tell(unit: "time"): Time;
  tell(unit: "samples" | "seconds" | "time" = "samples"): number | Time {
    if (unit === "time") return this.time;
    if (unit === "seconds") return this.#offset / this.sampleRate;
    if (unit === "samples") return this.#offset;
    throw new UsageError(`\`unit\` is "samples", "seconds" or "time", not ${unit}.`, { option: "unit" });
  }

  /** Blocks of `count` samples from the cursor to the end; the last may be shorter. */
  async *blocks(count = this.#blockLength()): AsyncGenerator<Block<D>, void> {
    if (!(count >= 1)) throw new UsageError(`A block holds at least 1 sample, not ${count}.`);
    while (this.#offset < this.length) yield await this.read(Math.min(count, this.length - this.#offset));
  }

  [Symbol.asyncIterator](): AsyncGenerator<Block<D>, void> {
    return this.blocks();
  }

  /** Ends reading. A file reader closes its source; a task leaves its input open. */
  async close(): Promise<void> {
    this.#closed = true;
  }

  #blockLength(): number {
    const samples = Math.ceil(BLOCK_ELEMENTS / Math.max(1, sizeOf(this.sampleShape)));
    const frame = this.samplesPerFrame;
    return frame > 16 * samples ? 16 * samples : Math.ceil(samples / frame) * frame;
  }

  #checkRange(offset: number, count: number): void {
    if (!Number.isSafeInteger(offset) || !Number.isSafeInteger(count) || count < 0) {
      throw new UsageError(`Expected a whole offset and a count from 0, not ${offset} and ${count}.`);
    }
    if (offset < 0 || offset + count > this.length) {
      const asked = count ? `Samples ${offset} to ${offset + count} reach` : `Sample ${offset} lies`;
      throw new CoverageError(
        `${asked} outside the stream, which has ${this.length} samples from ${this.startTime} to ${this.stopTime}.`,
      );
    }
  }

  #checkRead(offset: number, count: number, out: NdArray<D> | undefined): void {
    if (this.#closed) throw new UsageError("The stream is closed.");
    this.#checkRange(offset, count);
    if (!out) return;
    const shape = [count, ...this.sampleShape];
    if (out.dtype !== this.dtype || !sameShape(out.shape, shape)) {
      throw new UsageError(
        `\`out\` is ${out.dtype} [${out.shape}], but the read gives ${this.dtype} [${shape}].`,
        {
          option: "out",
        },
      );
    }
    if (ndarray(out.dtype, shape, out.data).data !== out.data) {
      throw new UsageError(`\`out\` does not hold the typed array of ${out.dtype}.`, { option: "out" });
    }
  }
}
