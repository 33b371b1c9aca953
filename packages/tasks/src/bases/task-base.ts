import { type Block, type DType, type NdArray, type Stream, sizeOf, sliceRows, UsageError } from "@pkg/core";
import { Base, type Weights } from "./base.js";
import { assemble, checkBlock, checkStandIn, copyRows, sliceBlock } from "./blocks.js";
import { checkFrame, inherit, outputShape, type Ratio, rateRatio, type TaskOptions } from "./description.js";
import { numbersPerSample, perBlock, Scratch } from "./scratch.js";
import { placeWeights, spreadWeights, zeroMissing } from "./weights.js";

export interface TaskBaseOptions<D extends DType = DType> extends TaskOptions<D> {
  /**
   * Set this if no output sample depends on where frames are cut. `task` then gets any number of frames at once,
   * and a frame is as small as it can be, so that nothing is computed or copied that was not asked for.
   */
  batch?: boolean;
}

/** A stream computed from another, frame by frame. A subclass supplies `task`. */
export abstract class TaskBase<I extends DType = DType, D extends DType = I> extends Base<D> {
  readonly input: Stream<I>;
  readonly #ratio: Ratio;
  readonly #batch: boolean;
  readonly #scratch: Scratch<I>;

  constructor(input: Stream<I>, options: TaskBaseOptions<D> = {}) {
    const description = inherit(input, options);
    const ratio = rateRatio(input.sampleRate, description.sampleRate);
    const { up, down } = ratio;
    const shape = outputShape(input, options, Math.floor(input.length / down) * up);
    if (shape[0] % up !== 0) {
      throw new UsageError(`\`shape\` asks for ${shape[0]} samples, but they are made ${up} at a time.`, {
        option: "shape",
      });
    }
    const outputNumbers = numbersPerSample({ dtype: description.dtype, sampleShape: shape.slice(1) });
    const block = up * perBlock(Math.max(down * numbersPerSample(input), up * outputNumbers));
    const samplesPerFrame = checkFrame(options.samplesPerFrame ?? (options.batch ? up : block), ratio);
    super(
      { ...description, shape, samplesPerFrame },
      { framesPerCall: Math.max(1, Math.floor(block / samplesPerFrame)) },
    );
    this.input = input;
    this.#ratio = ratio;
    this.#batch = options.batch ?? false;
    this.#scratch = new Scratch(input);
  }

  /**
   * Overwrites all of `out`, the frame from output sample `offset`; the last frame may be short. Missing
   * elements of `input` are zero. Both arrays are reused: `input` may be overwritten, and neither may be kept.
   * It may return new weights for `out`, in place of those from `weigh`.
   */
  protected abstract task(input: Block<I>, out: NdArray<D>, offset: number): Weights;

  /**
   * New weights for `count` output samples, from those of their input; called after `task`, and only if some
   * input is missing. By default each element gets the mean over its stretch of time. Trailing axes that input and
   * output share are taken not to mix, and the others are averaged over.
   */
  protected weigh(weight: Float32Array, count: number): Float32Array {
    const shapes = { inputShape: this.input.sampleShape, outputShape: this.sampleShape };
    return spreadWeights(weight, count, { ...shapes, ...this.#ratio, pad: 0 });
  }

  /** Runs the task at once on samples in memory, which stand for the input's first. */
  apply(data: Block<I>): Block<D> {
    checkStandIn(data, this.input, true);
    const count = Math.min(this.length, Math.floor(data.shape[0] / this.#ratio.down) * this.#ratio.up);
    return assemble(this, count, this.samplesPerCall, (offset, out) =>
      this.#scratch.lendNow(this.#toInput(out.shape[0]), (buffer) =>
        this.#run(copyRows(data, this.#toInput(offset), buffer), out, offset),
      ),
    );
  }

  protected readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    return this.#scratch.lend(this.#toInput(out.shape[0]), async (buffer) =>
      this.#run(await this.input.readAt(this.#toInput(offset), buffer.shape[0], buffer), out, offset),
    );
  }

  override async close(): Promise<void> {
    this.#scratch.clear();
    await super.close();
  }

  #toInput(samples: number): number {
    return (samples / this.#ratio.up) * this.#ratio.down;
  }

  #run(block: Block<I>, out: NdArray<D>, offset: number): Float32Array | undefined {
    const count = out.shape[0];
    const step = this.#batch ? count : this.samplesPerFrame;
    const width = sizeOf(this.sampleShape);
    let weight: Float32Array | undefined;
    zeroMissing(block);
    for (let start = 0; start < count; start += step) {
      const end = Math.min(count, start + step);
      const frame = sliceBlock(block, this.#toInput(start), this.#toInput(end));
      const own = this.task(frame, sliceRows(out, start, end), offset + start);
      const part = own ?? (frame.weight && this.weigh(frame.weight, end - start));
      if (!part) continue;
      checkBlock({ ...sliceRows(out, start, end), weight: part });
      weight = placeWeights(weight, count * width, part, start * width);
    }
    return weight;
  }
}
