import {
  type Block,
  CoverageError,
  type DType,
  type NdArray,
  type PackedSamples,
  type Stream,
  sizeOf,
  type Time,
  type TimeOffset,
  UsageError,
} from "@pkg/core";
import { Base } from "../bases/base.js";
import { assemble, checkStandIn, sliceBlock } from "../bases/blocks.js";
import { inherit } from "../bases/description.js";
import { numbersPerSample, perBlock, Scratch } from "../bases/scratch.js";
import { checkStream } from "../checks.js";
import { type Item, resolveSlice, type Slice } from "./arrays.js";
import { GetItem } from "./change-sample-shape.js";

/** A slice whose bounds are samples, time offsets from the start, or times. Times go to the nearest sample. */
export type TimeSlice = Slice<number | TimeOffset | Time>;

function resolveTimeSlice(input: Stream, slice: TimeSlice) {
  if (typeof slice !== "object" || slice === null || Array.isArray(slice) || (slice.step ?? 1) < 1) {
    throw new UsageError(
      `Time is sliced by { start, stop, step }, with a step from 1, not by ${JSON.stringify(slice)}.`,
    );
  }
  const bound = (value: TimeSlice["start"]) => {
    if (typeof value !== "object") return value;
    const offset = input.offsetAt(value);
    if (!(offset >= 0 && offset <= input.length)) {
      throw new CoverageError(
        `${JSON.stringify(value)} lies outside the stream, which lasts ${input.length / input.sampleRate} s, from ${input.startTime} to ${input.stopTime}.`,
      );
    }
    return offset;
  };
  return resolveSlice({ ...slice, start: bound(slice.start), stop: bound(slice.stop) }, input.length);
}

/** Copies each `step`th of the rows of `from`, the first and last among them, to the `count` rows of `to`. */
function decimate(from: ArrayLike<number>, to: NdArray["data"], count: number, step: number): void {
  const width = to.length / count;
  for (let row = 0, at = 0; row < count; row++) {
    for (let i = row * step * width, end = i + width; i < end; i++) to[at++] = from[i];
  }
}

/** Takes a stretch of time and, given a list, part of each sample as `GetItem` does. A step lowers the rate. */
export class GetSlice<D extends DType = DType> extends Base<D> {
  readonly input: Stream<D>;
  readonly #items: GetItem<D> | undefined;
  readonly #source: Stream<D>;
  readonly #start: number;
  readonly #step: number;
  readonly #scratch: Scratch<D>;

  constructor(input: Stream<D>, item: TimeSlice | readonly [TimeSlice, ...Item[]]) {
    checkStream(input);
    const [slice, ...rest] = Array.isArray(item) ? item : [item];
    const { start, count, step } = resolveTimeSlice(input, slice);
    const items = rest.length ? new GetItem(input, rest) : undefined;
    const source = items ?? input;
    super(
      inherit(source, {
        shape: [count, ...source.sampleShape],
        startTime: input.timeAt(start),
        sampleRate: input.sampleRate / step,
        samplesPerFrame: 1,
      }),
      { framesPerCall: step === 1 ? Math.max(1, count) : perBlock(step * numbersPerSample(source)) },
    );
    this.input = input;
    this.#items = items;
    this.#source = source;
    this.#start = start;
    this.#step = step;
    this.#scratch = new Scratch(source);
  }

  override get packed(): PackedSamples | undefined {
    const { packed } = this.#source;
    const start = this.#start;
    if (!packed || this.#step !== 1 || start % 8 !== 0) return undefined;
    const { groups, bits, levels } = packed;
    const read: PackedSamples["read"] = async (offset, count, out) =>
      (await packed.read(start + offset, count, out)).map((gap) => ({
        ...gap,
        start: gap.start - start,
        end: gap.end - start,
      }));
    return { groups, bits, levels, read };
  }

  /** Slices samples in memory, which stand for the whole input. */
  apply(data: Block<D>): Block<D> {
    checkStandIn(data, this.input);
    return assemble(this, this.length, this.length, (_, out) => {
      const rows = sliceBlock(data, this.#start, this.#start + (this.length - 1) * this.#step + 1);
      return this.#pick(this.#items?.apply(rows) ?? rows, out);
    });
  }

  protected async readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const first = this.#start + offset * this.#step;
    const span = (out.shape[0] - 1) * this.#step + 1;
    if (span === out.shape[0]) return (await this.#source.readAt(first, span, out)).weight;
    return this.#scratch.lend(span, async (buffer) =>
      this.#pick(await this.#source.readAt(first, span, buffer), out),
    );
  }

  #pick(block: Block<D>, out: NdArray<D>): Float32Array | undefined {
    if (this.#step === 1) out.data.set(block.data);
    else decimate(block.data, out.data, out.shape[0], this.#step);
    if (!block.weight) return undefined;
    const weight = new Float32Array(sizeOf(out.shape));
    decimate(block.weight, weight, out.shape[0], this.#step);
    return weight;
  }
}
