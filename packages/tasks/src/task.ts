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
import { checkFunction } from "./checks.js";

/** Where a frame lies in the stream that is being made. */
export interface FramePosition {
  /** The frame's first sample. */
  readonly offset: number;
  /** The number of samples to give. */
  readonly count: number;
  /** The time of the first sample. */
  readonly time: Time;
}

/** A frame's samples: an array of the right shape and dtype, with weights if it has its own, or just its numbers. */
export type Samples<D extends DType> = Block<D> | ArrayLike<number>;

export function positionOf(stream: Stream, offset: number, count: number): FramePosition {
  return {
    offset,
    count,
    get time() {
      return stream.timeAt(offset);
    },
  };
}

/** Copies what a user's function returned into `out`, refusing anything that does not fit, and gives its weights. */
export function storeSamples<D extends DType>(
  samples: Samples<D>,
  out: NdArray<D>,
): Float32Array | undefined {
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
  return "dtype" in samples ? samples.weight : undefined;
}

/**
 * Applies a function to each frame of a stream. It gets the frame, which it may overwrite and return but must not
 * keep, and the position of the result. Options give the output's rate, shape and dtype if they change.
 */
export class Task<I extends DType = DType, D extends DType = I> extends TaskBase<I, D> {
  readonly #function: (frame: Block<I>, position: FramePosition) => Samples<D>;

  constructor(
    input: Stream<I>,
    task: (frame: Block<I>, position: FramePosition) => Samples<NoInfer<D>>,
    options: TaskOptions<D> = {},
  ) {
    checkFunction("Task", task);
    super(input, options);
    this.#function = task;
  }

  protected task(input: Block<I>, out: NdArray<D>, offset: number): Float32Array | undefined {
    const weight = storeSamples(this.#function(input, positionOf(this, offset, out.shape[0])), out);
    // The input's weights, carried along by a spread, say nothing about an output of another size.
    return weight === input.weight && weight?.length !== sizeOf(out.shape) ? undefined : weight?.slice();
  }
}
