import {
  type Block,
  type DType,
  type FloatDType,
  type Meta,
  Stream,
  sameShape,
  Time,
  UsageError,
} from "@pkg/core";
import {
  ArrayStream,
  type Attributes,
  type FramePosition,
  GetSlice,
  type Item,
  type Samples,
  SetAttribute,
  Task,
  type TimeSlice,
} from "@pkg/tasks";
import { derive, relabel } from "./derive.js";
import { Arithmetic, type Constant, type Operation } from "./streams/arithmetic.js";
import { Rechunk } from "./streams/elementwise.js";

/** Samples in memory, which are shared and not copied, or a stream, which makes the signal lazy. */
export type SignalData<D extends DType> = Block<D> | Stream<D>;

export interface SignalOptions {
  /** In Hz. */
  sampleRate: number;
  /** The time of the first sample, if it is known. */
  startTime?: Time;
  meta?: Meta;
}

/** The other side of an elementwise operation. */
export type Operand = Signal | Constant;

/** Where the stream of a signal with no start time starts. */
const UNKNOWN_START = Time.fromUnix(0);

/** Evenly spaced samples with their labels. A signal never changes: each method gives a new one. */
export class Signal<D extends DType = DType> {
  readonly #source: Stream<D>;
  readonly #lazy: boolean;
  readonly #startTime: Time | undefined;
  readonly #meta: Readonly<Meta>;

  constructor(data: SignalData<D>, options: SignalOptions) {
    if (!(data instanceof Stream || (ArrayBuffer.isView(data?.data) && Array.isArray(data.shape)))) {
      throw new UsageError(
        `${new.target.name} takes an array, as made by ndarray(dtype, shape, data), or a stream.`,
      );
    }
    if (!(options?.sampleRate > 0)) {
      throw new UsageError(`\`sampleRate\` must be above 0 Hz, not ${options?.sampleRate}.`, {
        option: "sampleRate",
      });
    }
    if (typeof (options.meta ?? {}) !== "object") {
      throw new UsageError(`\`meta\` must be an object, not ${options.meta}.`, { option: "meta" });
    }
    const clock = { sampleRate: options.sampleRate, startTime: options.startTime ?? UNKNOWN_START };
    this.#lazy = data instanceof Stream;
    this.#source = data instanceof Stream ? new SetAttribute(data, clock) : new ArrayStream(data, clock);
    this.#startTime = options.startTime ?? undefined;
    this.#meta = { ...options.meta };
    if (this.sampleShape.includes(0))
      throw new UsageError(`Samples of shape [${this.sampleShape}] hold nothing.`);
  }

  /** A signal of this class with the labels of another, and its data unless given. `options` replace labels. */
  static like<D extends DType, O extends SignalOptions, S>(
    this: new (
      data: SignalData<D>,
      options: O,
    ) => S,
    signal: Signal,
    data?: SignalData<D>,
    options: Partial<NoInfer<O>> = {},
  ): S {
    const own = data ?? (signal.#lazy ? signal.#source : signal.data);
    return new this(own as SignalData<D>, { ...signal.labels, ...options } as O);
  }

  /** The samples, with weights if any are missing. A lazy signal has none until it is computed. */
  get data(): Block<D> {
    if (this.#source instanceof ArrayStream) return this.#source.samples;
    throw new UsageError("The signal is lazy: use (await signal.compute()).data, or read signal.toStream().");
  }

  /** Whether a stream lies behind the signal, so that nothing is read or computed before it is asked for. */
  get lazy(): boolean {
    return this.#lazy;
  }

  /** The options that the constructor needs to label other data alike. */
  get labels(): SignalOptions {
    return { sampleRate: this.sampleRate, startTime: this.#startTime, meta: this.#meta };
  }

  get axesLabels(): Readonly<Record<string, number>> {
    return { time: 0 };
  }

  get shape(): readonly number[] {
    return this.#source.shape;
  }

  get sampleShape(): readonly number[] {
    return this.#source.sampleShape;
  }

  get ndim(): number {
    return this.#source.ndim;
  }

  /** The number of samples. */
  get length(): number {
    return this.#source.length;
  }

  get dtype(): D {
    return this.#source.dtype;
  }

  get meta(): Readonly<Meta> {
    return this.#meta;
  }

  get sampleRate(): number {
    return this.#source.sampleRate;
  }

  /** Seconds between samples. */
  get dt(): number {
    return 1 / this.sampleRate;
  }

  /** In seconds. */
  get timeLength(): number {
    return this.length / this.sampleRate;
  }

  get startTime(): Time | undefined {
    return this.#startTime;
  }

  /** The time just after the last sample. */
  get stopTime(): Time | undefined {
    return this.#startTime && this.#source.stopTime;
  }

  /** Whether a time lies from the start up to, but not at, the stop. With no start time, none does. */
  contains(time: Time): boolean;
  contains(times: readonly Time[]): boolean[];
  contains(time: Time | readonly Time[]): boolean | boolean[] {
    if (Array.isArray(time)) return time.map((one: Time) => this.contains(one));
    if (!(time instanceof Time)) throw new UsageError(`Expected a Time, not ${time}.`);
    const { startTime, stopTime } = this;
    if (!startTime || !stopTime || time.equals(stopTime)) return false;
    return (time.equals(startTime) || time.compare(startTime) > 0) && time.compare(stopTime) < 0;
  }

  /** The number of an axis, given its label or a number that may count from the end. */
  getAxis(axis: number | string): number {
    const { axesLabels, ndim } = this;
    if (typeof axis === "string" && Object.hasOwn(axesLabels, axis)) return axesLabels[axis];
    if (typeof axis === "number" && Number.isInteger(axis) && axis >= -ndim && axis < ndim)
      return (axis + ndim) % ndim;
    throw new UsageError(
      `\`axis\` is ${JSON.stringify(axis)}, but the signal has axes 0 to ${ndim - 1}, labelled ${Object.keys(axesLabels).join(", ")}.`,
      { option: "axis" },
    );
  }

  /** The signal as a labelled stream, for tasks and writers. With no start time it starts at 1970-01-01. */
  toStream(): Stream<D> {
    const { meta, ...labels } = this.streamLabels;
    const unset = Object.fromEntries(Object.keys(this.#source.meta).map((key) => [key, undefined]));
    return new SetAttribute(this.#source, { ...labels, meta: { ...unset, ...this.#meta, ...meta } });
  }

  /** The same signal, whose operations wait until their result is asked for. */
  toLazy(): this {
    return relabel(this, this.#source);
  }

  /** The signal in memory. */
  async compute(): Promise<this> {
    return this.#lazy ? relabel(this, await this.#source.readAt(0, this.length)) : this;
  }

  /** Computes a lazy signal once and keeps its samples, but leaves later operations lazy. */
  async persist(): Promise<this> {
    return this.#lazy ? (await this.compute()).toLazy() : this;
  }

  /** A lazy signal that is fetched, and handed to `transform`, in chunks of `samples`; by default, cache-sized. */
  rechunk(samples?: number): this {
    return relabel(this, new Rechunk(this.#source, samples));
  }

  /** A stretch of time and, with `items`, part of each sample. Bounds are samples, `{ seconds }` or times. */
  slice(time: TimeSlice, ...items: Item[]): this {
    return derive(this, this.sliceStream(time, items));
  }

  add(other: Operand): this {
    return this.#arithmetic("add", other);
  }

  subtract(other: Operand): this {
    return this.#arithmetic("subtract", other);
  }

  multiply(other: Operand): this {
    return this.#arithmetic("multiply", other);
  }

  divide(other: Operand): this {
    return this.#arithmetic("divide", other);
  }

  /** A function of each number; of the real and the imaginary part separately, if the signal is complex. */
  map(apply: (value: number) => number): this {
    const task = new Task(this.toStream(), ({ data }) => {
      for (let i = 0; i < data.length; i++) data[i] = apply(data[i]);
      return data;
    });
    return derive(this, task);
  }

  /**
   * Applies a function that keeps shape and dtype, as `Task` does. It gets all of a signal in memory, and a lazy
   * one chunk by chunk; `samplesPerFrame` sets the chunks for both.
   */
  transform(
    apply: (data: Block<D>, position: FramePosition) => Samples<D>,
    { samplesPerFrame = this.#chunk() }: { samplesPerFrame?: number } = {},
  ): this {
    return derive(this, new Task(this.toStream(), apply, { samplesPerFrame }));
  }

  toString(): string {
    const start = this.#startTime ? ` from ${this.#startTime}` : "";
    return `${this.#lazy ? "lazy " : ""}${this.constructor.name} ${this.dtype} [${this.shape}] at ${this.sampleRate} Hz${start}`;
  }

  protected get streamLabels(): Attributes {
    return { frequency: null, sideband: null, polarization: null };
  }

  protected sliceStream(time: TimeSlice, items: Item[]): Stream<D> {
    if (!this.#startTime && (time?.start instanceof Time || time?.stop instanceof Time)) {
      throw new UsageError("The signal has no `startTime`, so it cannot be sliced at a Time.", {
        option: "startTime",
      });
    }
    return new GetSlice(this.toStream(), [time, ...items]);
  }

  #chunk(): number | undefined {
    if (!this.#lazy) return Math.max(1, this.length);
    const chunked = this.#source instanceof SetAttribute && this.#source.input instanceof Rechunk;
    return chunked ? this.#source.samplesPerFrame : undefined;
  }

  #arithmetic(operation: Operation, other: Operand): this {
    const stream = this.toStream() as Stream<D & FloatDType>;
    if (!(other instanceof Signal)) return derive(this, new Arithmetic(operation, stream, other));
    const [mine, theirs] = [this.#startTime, other.#startTime];
    const apart = mine && theirs && Math.abs(theirs.samplesSince(mine, this.sampleRate)) >= 0.5;
    if (apart || !sameShape(this.shape, other.shape)) {
      throw new UsageError(
        `The signals do not line up: one is ${this}, the other ${other}. Slice them first.`,
      );
    }
    const startTime = mine ?? theirs;
    const [left, right] = [this, other].map(
      (signal) => new SetAttribute(signal.toStream(), { startTime: signal.#startTime ?? startTime }),
    );
    return derive(this, new Arithmetic(operation, left as Stream as typeof stream, right), { startTime }, [
      other,
    ]);
  }
}
