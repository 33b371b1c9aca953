import {
  type Block,
  CoverageError,
  type DType,
  type NdArray,
  type Stream,
  sameShape,
  sizeOf,
  sliceRows,
  type TimeOffset,
  UsageError,
} from "@pkg/core";
import { Base, type Weights } from "../bases/base.js";
import { assemble, checkBlock, checkStandIn, copyRows } from "../bases/blocks.js";
import { type Attributes, inherit, type TaskOptions } from "../bases/description.js";
import { numbersPerSample, perBlock, Scratch } from "../bases/scratch.js";
import { spreadWeights, zeroMissing } from "../bases/weights.js";
import { checkStream } from "../checks.js";
import { type Arrange, Arrangement } from "./arrangement.js";

export interface CombineOptions extends Omit<Attributes, "startTime" | "sampleRate"> {
  /** How far the inputs' samples may lie from one grid; by default the lesser of 1 ns and 0.01 sample. */
  atol?: TimeOffset;
  samplesPerFrame?: number;
}

export interface CombineBaseOptions<D extends DType>
  extends CombineOptions,
    Pick<TaskOptions<D>, "sampleShape" | "dtype"> {
  /** Lays out the inputs' elements as `task` does. The sample shape, labels and weights then follow it. */
  arrange?: Arrange;
  /** Set this if no output sample depends on where frames are cut, as for `TaskBase`. */
  batch?: boolean;
}

/** Throws unless every input has the same value of something. */
export function checkAgree(inputs: readonly Stream[], what: string, read: (input: Stream) => unknown): void {
  const values = inputs.map((input) => JSON.stringify(read(input)) ?? "none");
  const other = values.findIndex((value) => value !== values[0]);
  if (other > 0) {
    throw new UsageError(
      `The inputs differ in ${what}: input 0 has ${values[0]}, input ${other} has ${values[other]}.`,
    );
  }
}

export function checkInputs(inputs: readonly Stream[]): void {
  if (!Array.isArray(inputs) || inputs.length === 0)
    throw new UsageError("Combining needs a list of streams.");
  inputs.forEach(checkStream);
}

/** Where the common span starts in each input, and its length. */
function align(
  inputs: readonly Stream[],
  atol: TimeOffset | undefined,
): { starts: number[]; length: number } {
  const [{ sampleRate, startTime }] = inputs;
  const tolerance = atol === undefined ? Math.min(1e-9, 0.01 / sampleRate) : atol.seconds;
  if (!(tolerance >= 0)) {
    throw new UsageError(`\`atol\` is a time such as { seconds: 1e-9 }, not ${JSON.stringify(atol)}.`, {
      option: "atol",
    });
  }
  // Rates that were reached by different arithmetic may differ in their last bit.
  checkAgree(inputs, "sample rate", (input) =>
    Math.abs(input.sampleRate / sampleRate - 1) < 1e-15 ? sampleRate : input.sampleRate,
  );
  const lags = inputs.map((input, index) => {
    const lag = Math.round(input.startTime.samplesSince(startTime, sampleRate));
    const error = Math.abs(input.startTime.secondsSince(inputs[0].timeAt(lag)));
    if (error > tolerance + 1e-15) {
      throw new UsageError(
        `Input 0 starts at ${startTime.toIso(12)} and input ${index} at ${input.startTime.toIso(12)}, so their samples lie ${error.toPrecision(3)} s apart, more than \`atol\` (${tolerance} s). Resample one, or raise \`atol\`.`,
        { option: "atol" },
      );
    }
    return lag;
  });
  const ends = inputs.map((input, index) => lags[index] + input.length);
  const [start, end] = [Math.max(...lags), Math.min(...ends)];
  if (end <= start && inputs.some((input) => input.length > 0)) {
    const [late, early] = [lags.indexOf(start), ends.indexOf(end)];
    throw new CoverageError(
      `The inputs share no time: input ${early} stops at ${inputs[early].stopTime}, and input ${late} starts at ${inputs[late].startTime}.`,
    );
  }
  return { starts: lags.map((lag) => start - lag), length: Math.max(0, end - start) };
}

/**
 * A stream computed from several that share a time axis, over the span that they all cover. A subclass supplies
 * `task`. Without `arrange`, the inputs must agree in each label that the options do not give, and in shape unless
 * `sampleShape` is given.
 */
export abstract class CombineStreamsBase<I extends DType = DType, D extends DType = I> extends Base<D> {
  readonly inputs: readonly Stream<I>[];
  readonly #arrangement: Arrangement | undefined;
  readonly #starts: number[];
  readonly #scratch: Scratch<I>[];

  constructor(inputs: readonly Stream<I>[], options: CombineBaseOptions<D> = {}) {
    checkInputs(inputs);
    const { starts, length } = align(inputs, options.atol);
    if (!options.dtype) checkAgree(inputs, "dtype", (input) => input.dtype);
    for (const key of ["detected", "channelWidth", "frequencyAtEdge", "dm"]) {
      if (!(key in (options.meta ?? {})))
        checkAgree(inputs, `meta.${key}`, (input) => input.meta[key] || undefined);
    }
    const arrangement = options.arrange && new Arrangement(inputs, options.arrange);
    if (!arrangement) {
      if (!options.sampleShape) checkAgree(inputs, "sample shape", (input) => input.sampleShape);
      for (const name of ["frequency", "sideband", "polarization"] as const) {
        if (options[name] === undefined) checkAgree(inputs, `\`${name}\``, (input) => input[name]);
      }
    }
    const sampleShape = arrangement?.sampleShape ?? options.sampleShape ?? inputs[0].sampleShape;
    const block = perBlock(inputs.reduce((sum, input) => sum + numbersPerSample(input), 0));
    const samplesPerFrame = options.samplesPerFrame ?? (options.batch ? 1 : block);
    super(
      inherit(inputs[0], {
        ...options,
        ...arrangement?.labels(options),
        shape: [length, ...sampleShape],
        startTime: inputs[0].timeAt(starts[0]),
        samplesPerFrame,
        meta: Object.assign({}, ...inputs.map((input) => input.meta).reverse(), options.meta),
      }),
      { framesPerCall: options.batch ? Math.ceil(block / samplesPerFrame) : 1 },
    );
    this.inputs = [...inputs];
    this.#arrangement = arrangement;
    this.#starts = starts;
    this.#scratch = inputs.map((input) => new Scratch(input));
  }

  /**
   * Overwrites all of `out`, the frame from output sample `offset`, as `TaskBase.task` does. Unless it returns
   * weights, they follow `arrange`, or else each element gets the least of the inputs'.
   */
  protected abstract task(inputs: Block<I>[], out: NdArray<D>, offset: number): Weights;

  /** Copies the inputs' elements to where `arrange` puts them. */
  protected arrange(inputs: readonly Block<I>[], out: NdArray<D>): void {
    if (!this.#arrangement) throw new UsageError("No `arrange` function was given.", { option: "arrange" });
    for (const [index, { data }] of inputs.entries())
      this.#arrangement.move(index, data, out.data, out.shape[0]);
  }

  /** Runs the task at once on samples in memory, which stand for the whole of each input. */
  apply(data: readonly Block<I>[]): Block<D> {
    if (data.length !== this.inputs.length) {
      throw new UsageError(`There are ${data.length} arrays for ${this.inputs.length} inputs.`);
    }
    for (const [index, block] of data.entries()) checkStandIn(block, this.inputs[index]);
    const buffers = this.#scratch.map((scratch) => scratch.take(Math.min(this.length, this.samplesPerCall)));
    return assemble(this, this.length, this.samplesPerCall, (offset, out) => {
      const rows = buffers.map((buffer) => sliceRows(buffer, 0, out.shape[0]));
      return this.#run(
        data.map((block, i) => copyRows(block, this.#starts[i] + offset, rows[i])),
        out,
        offset,
      );
    });
  }

  protected async readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const count = out.shape[0];
    const buffers = this.#scratch.map((scratch) => scratch.take(count));
    const blocks = await Promise.all(
      this.inputs.map((input, i) =>
        input.readAt(this.#starts[i] + offset, count, sliceRows(buffers[i], 0, count)),
      ),
    );
    const weight = this.#run(blocks, out, offset);
    for (const [index, buffer] of buffers.entries()) this.#scratch[index].give(buffer);
    return weight;
  }

  override async close(): Promise<void> {
    for (const scratch of this.#scratch) scratch.clear();
    await super.close();
  }

  #run(blocks: Block<I>[], out: NdArray<D>, offset: number): Float32Array | undefined {
    blocks.forEach(zeroMissing);
    const own = this.task(blocks, out, offset);
    if (own) {
      checkBlock({ ...out, weight: own });
      return own;
    }
    if (!blocks.some((block) => block.weight)) return undefined;
    const count = out.shape[0];
    if (this.#arrangement)
      return this.#arrangement.weigh(
        blocks.map((block) => block.weight),
        count,
      );
    const least = new Float32Array(sizeOf(out.shape)).fill(1);
    for (const { weight, shape } of blocks) {
      if (!weight) continue;
      const spread = { inputShape: shape.slice(1), outputShape: this.sampleShape, up: 1, down: 1, pad: 0 };
      const part = sameShape(shape, out.shape) ? weight : spreadWeights(weight, count, spread);
      for (let i = 0; i < least.length; i++) least[i] = Math.min(least[i], part[i]);
    }
    return least;
  }
}
