import {
  type Block,
  type DType,
  type NdArray,
  type Stream,
  sameShape,
  sizeOf,
  type Time,
  UsageError,
} from "@pkg/core";
import type { TaskOptions } from "./bases/description.js";
import { TaskBase } from "./bases/task-base.js";

/** Where a frame lies in the stream that is being made. */
export interface FramePosition {
  /** The frame's first sample. */
  readonly offset: number;
  /** The number of samples to give. */
  readonly count: number;
  /** The time of the first sample. */
  readonly time: Time;
}

/** A frame's samples: an array of the right shape and dtype, or just its numbers. */
export type Samples<D extends DType> = NdArray<D> | ArrayLike<number>;

export interface FunctionTaskOptions<D extends DType> extends TaskOptions<D> {
  /** Gives the weights of `count` output samples from their input's, if the function mixes a sample's elements. */
  weigh?: (weight: Float32Array, count: number) => Float32Array;
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw new UsageError(`${name} needs a function, not ${value}.`);
}

export function positionOf(stream: Stream, offset: number, count: number): FramePosition {
  return {
    offset,
    count,
    get time() {
      return stream.timeAt(offset);
    },
  };
}

/** Copies what a user's function returned into `out`, refusing anything that does not fit. */
export function storeSamples<D extends DType>(samples: Samples<D>, out: NdArray<D>): void {
  const refuse = (found: string, option?: string) =>
    new UsageError(
      `The function returned ${found} for a frame of ${out.dtype} [${out.shape}], which holds ${out.data.length} numbers.${option ? ` If that is meant, set \`${option}\` to match.` : ""}`,
      { option },
    );
  if (typeof samples !== "object" || samples === null || samples instanceof Promise)
    throw refuse(`${samples}`);
  if ("dtype" in samples) {
    const found = `${samples.dtype} [${samples.shape}]`;
    if (samples.dtype !== out.dtype) throw refuse(found, "dtype");
    if (samples.shape[0] !== out.shape[0]) throw refuse(found, "sampleRate");
    if (!sameShape(samples.shape, out.shape)) throw refuse(found, "sampleShape");
  }
  const numbers = "dtype" in samples ? samples.data : samples;
  if (numbers.length !== out.data.length) throw refuse(`${numbers.length} numbers`);
  out.data.set(numbers);
}

/**
 * Applies a function to each frame of a stream. It gets the frame, which it may overwrite and return but must not
 * keep, and the position of the result. Options give the output's rate, shape and dtype if they change.
 */
export class Task<I extends DType = DType, D extends DType = I> extends TaskBase<I, D> {
  readonly #apply: (frame: Block<I>, position: FramePosition) => Samples<D>;
  readonly #weigh: FunctionTaskOptions<D>["weigh"];

  constructor(
    input: Stream<I>,
    task: (frame: Block<I>, position: FramePosition) => Samples<NoInfer<D>>,
    options: FunctionTaskOptions<D> = {},
  ) {
    checkFunction("Task", task);
    super(input, options);
    this.#apply = task;
    this.#weigh = options.weigh;
  }

  protected task(input: Block<I>, out: NdArray<D>, offset: number): void {
    storeSamples(this.#apply(input, positionOf(this, offset, out.shape[0])), out);
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    if (!this.#weigh) return super.weigh(weight, count);
    const result = this.#weigh(weight, count);
    const size = count * sizeOf(this.sampleShape);
    if (result?.length !== size) {
      throw new UsageError(`\`weigh\` returned ${result?.length} weights for ${size} elements.`, {
        option: "weigh",
      });
    }
    return Float32Array.from(result);
  }
}
