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
import { checkFrame, inherit, outputShape, type Ratio, rateRatio, type TaskOptions } from "./description.js";
import { numbersPerSample, perBlock, Scratch } from "./scratch.js";
import { sliceBlock } from "./task-base.js";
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

  protected readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const { up, down } = this.#ratio;
    const frame = this.samplesPerFrame;
    const count = out.shape[0];
    const frames = Math.ceil(count / frame);
    const stride = (frame / up) * down;
    const width = sizeOf(this.sampleShape);
    return this.#inputs.lend((frames - 1) * stride + this.paddedFrameLength, async (buffer) => {
      const block = await this.#readPadded(this.#origin + (offset / up) * down, buffer);
      let weight: Float32Array | undefined;
      for (let index = 0; index < frames; index++) {
        const start = index * frame;
        const rows = sliceRows(out, start, Math.min(count, start + frame));
        const padded = sliceBlock(block, index * stride, index * stride + this.paddedFrameLength);
        this.#run(padded, index < frames - 1, rows, offset + start);
        if (padded.weight) {
          const part = this.weigh(padded.weight, frame).subarray(0, rows.shape[0] * width);
          weight = placeWeights(weight, count * width, part, start * width);
        }
      }
      return weight;
    });
  }

  override async close(): Promise<void> {
    this.#inputs.clear();
    this.#copies.clear();
    await super.close();
  }

  /** Reads a stretch that may reach past the input's ends. */
  async #readPadded(offset: number, buffer: NdArray<I>): Promise<Block<I>> {
    const start = Math.max(0, -offset);
    const end = Math.min(buffer.shape[0], this.input.length - offset);
    const numbers = numbersPerSample(this.input);
    buffer.data.fill(0, 0, start * numbers);
    buffer.data.fill(0, end * numbers);
    const block = await this.input.readAt(offset + start, end - start, sliceRows(buffer, start, end));
    if (!block.weight) return buffer;
    zeroMissing(block);
    const index = start * sizeOf(this.input.sampleShape);
    return { ...buffer, weight: placeWeights(undefined, sizeOf(buffer.shape), block.weight, index) };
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
