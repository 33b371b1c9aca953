import {
  type Block,
  CoverageError,
  type DType,
  LimitError,
  type NdArray,
  ndarray,
  type Stream,
  sizeOf,
  sliceRows,
} from "@pkg/core";
import { checkCount } from "../checks.js";
import { Base } from "./base.js";
import { assemble, checkStandIn, copyRows, sliceBlock, withWeight } from "./blocks.js";
import { checkFrame, inherit, outputShape, type Ratio, rateRatio, type TaskOptions } from "./description.js";
import { numbersPerSample, perBlock, Scratch } from "./scratch.js";
import { placeWeights, spreadWeights, zeroMissing } from "./weights.js";

export interface PaddedTaskOptions<D extends DType = DType> extends TaskOptions<D> {
  /** Input samples that a frame needs before its own. */
  padStart?: number;
  /** Input samples that a frame needs after its own. */
  padEnd?: number;
  /** "trim", the default, leaves out the ends, which lack their padding; "zero" pads the input with zeros. */
  edges?: "trim" | "zero";
}

/** Numbers in one padded frame: 1 GiB of float32. */
const MAX_FRAME_NUMBERS = 2 ** 28;

/** A task whose frames need input from beyond their ends, as a convolution's do. A subclass supplies `task`. */
export abstract class PaddedTaskBase<I extends DType = DType, D extends DType = I> extends Base<D> {
  readonly input: Stream<I>;
  readonly padStart: number;
  readonly padEnd: number;
  /** The number of input samples that `task` gets, padding included. */
  readonly paddedFrameLength: number;
  readonly #ratio: Ratio;
  /** The input sample at which the first padded frame starts. */
  readonly #origin: number;
  readonly #inputs: Scratch<I>;
  readonly #copies: Scratch<I>;

  constructor(input: Stream<I>, options: PaddedTaskOptions<D> = {}) {
    const description = inherit(input, options);
    const padStart = checkCount("padStart", options.padStart ?? 0, 0);
    const padEnd = checkCount("padEnd", options.padEnd ?? 0, 0);
    const pad = padStart + padEnd;
    const trim = options.edges !== "zero";
    const ratio = rateRatio(input.sampleRate, description.sampleRate);
    const { up, down } = ratio;
    const units = Math.floor((input.length - (trim ? pad : 0)) / down);
    if (units < 1) {
      throw new CoverageError(
        `${new.target.name} needs at least ${down + (trim ? pad : 0)} samples, of which ${pad} are padding, but its input has ${input.length}.`,
      );
    }
    const numbers = numbersPerSample(input);
    const block = perBlock(down * numbers);
    // Three parts of output to one of padding: longer frames save little and leave the cache.
    const samplesPerFrame = checkFrame(
      options.samplesPerFrame ?? up * Math.min(units, Math.max(block, Math.ceil((3 * pad) / down))),
      ratio,
    );
    const paddedFrameLength = (samplesPerFrame / up) * down + pad;
    if (paddedFrameLength * numbers > MAX_FRAME_NUMBERS) {
      throw new LimitError(
        `${new.target.name} would hold frames of ${paddedFrameLength} samples (${pad} of padding) of ${numbers} numbers each, past the limit of 2^28 numbers. Take fewer channels at a time, channelize first, or lower \`samplesPerFrame\`.`,
        { option: "samplesPerFrame" },
      );
    }
    const startTime = options.startTime ?? input.timeAt(trim ? padStart : 0);
    super(
      { ...description, shape: outputShape(input, options, units * up), startTime, samplesPerFrame },
      { framesPerCall: Math.max(1, Math.floor((block * up) / samplesPerFrame)) },
    );
    this.input = input;
    this.padStart = padStart;
    this.padEnd = padEnd;
    this.paddedFrameLength = paddedFrameLength;
    this.#ratio = ratio;
    this.#origin = trim ? 0 : -padStart;
    this.#inputs = new Scratch(input);
    this.#copies = new Scratch(input);
  }

  /**
   * Overwrites all of `out`, the `samplesPerFrame` samples from output sample `offset`, given their
   * `paddedFrameLength` input samples. Both lengths are the same in every call: missing elements, and whatever lies
   * beyond the input's ends, are zero. Both arrays are reused: `input` may be overwritten, and neither may be kept.
   */
  protected abstract task(input: Block<I>, out: NdArray<D>, offset: number): void;

  /**
   * New weights for the `count` samples of a frame, from those of its padded input; called after `task`, and only
   * if some input is missing. By default each element gets the mean over its own stretch and the padding around it.
   */
  protected weigh(weight: Float32Array, count: number): Float32Array {
    const shapes = { inputShape: this.input.sampleShape, outputShape: this.sampleShape };
    return spreadWeights(weight, count, { ...shapes, ...this.#ratio, pad: this.padStart + this.padEnd });
  }

  /** Runs the task at once on samples in memory, which stand for the whole input. */
  apply(data: Block<I>): Block<D> {
    checkStandIn(data, this.input);
    return assemble(this, this.length, this.samplesPerCall, (offset, out) =>
      this.#inputs.lendNow(this.#span(out), (buffer) => {
        const { from, start, rows } = this.#inside(offset, buffer);
        return this.#runFrames(buffer, copyRows(data, from, rows), start, out, offset);
      }),
    );
  }

  protected readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    return this.#inputs.lend(this.#span(out), async (buffer) => {
      const { from, start, rows } = this.#inside(offset, buffer);
      return this.#runFrames(buffer, await this.input.readAt(from, rows.shape[0], rows), start, out, offset);
    });
  }

  override async close(): Promise<void> {
    this.#inputs.clear();
    this.#copies.clear();
    await super.close();
  }

  /** The number of input samples, padding included, behind the frames of `out`. */
  #span(out: NdArray<D>): number {
    const pad = this.padStart + this.padEnd;
    return Math.ceil(out.shape[0] / this.samplesPerFrame) * (this.paddedFrameLength - pad) + pad;
  }

  /** Zeroes the rows of `buffer` that lie beyond the input's ends. The others, from `start`, are the input's at `from`. */
  #inside(offset: number, buffer: NdArray<I>): { from: number; start: number; rows: NdArray<I> } {
    const first = this.#origin + (offset / this.#ratio.up) * this.#ratio.down;
    const start = Math.max(0, -first);
    const end = Math.min(buffer.shape[0], this.input.length - first);
    const numbers = numbersPerSample(this.input);
    buffer.data.fill(0, 0, start * numbers);
    buffer.data.fill(0, end * numbers);
    return { from: first + start, start, rows: sliceRows(buffer, start, end) };
  }

  /** Makes the frames of `out` from `buffer`, whose rows from `start` are `read`. */
  #runFrames(buffer: NdArray<I>, read: Block<I>, start: number, out: NdArray<D>, offset: number) {
    zeroMissing(read);
    const index = start * sizeOf(this.input.sampleShape);
    const block = withWeight(
      buffer,
      read.weight && placeWeights(undefined, sizeOf(buffer.shape), read.weight, index),
    );
    const frame = this.samplesPerFrame;
    const count = out.shape[0];
    const width = sizeOf(this.sampleShape);
    let weight: Float32Array | undefined;
    for (let at = 0; at < count; at += frame) {
      const first = (at / this.#ratio.up) * this.#ratio.down;
      const rows = sliceRows(out, at, Math.min(count, at + frame));
      const padded = sliceBlock(block, first, first + this.paddedFrameLength);
      this.#run(padded, at + frame < count, rows, offset + at);
      if (padded.weight) {
        const part = this.weigh(padded.weight, frame).subarray(0, rows.shape[0] * width);
        weight = placeWeights(weight, count * width, part, at * width);
      }
    }
    return weight;
  }

  /** Calls `task`: on a copy if the next frame shares this input, and into a whole frame if `out` is short. */
  #run(padded: Block<I>, shared: boolean, out: NdArray<D>, offset: number): void {
    const copy = shared ? this.#copies.take(this.paddedFrameLength) : undefined;
    copy?.data.set(padded.data);
    const short = out.shape[0] < this.samplesPerFrame;
    const whole = short ? ndarray(this.dtype, [this.samplesPerFrame, ...this.sampleShape]) : undefined;
    this.task(copy ? { ...padded, data: copy.data } : padded, whole ?? out, offset);
    if (copy) this.#copies.give(copy);
    if (whole) out.data.set(sliceRows(whole, 0, out.shape[0]).data);
  }
}
