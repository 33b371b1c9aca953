import type { Block, DType, NdArray, Stream } from "@pkg/core";
import { checkFunction } from "../checks.js";
import type { Arrange } from "./arrangement.js";
import { join, reshape, resolveAxis } from "./arrays.js";
import { type CombineOptions, CombineStreamsBase, checkAgree, checkInputs } from "./combine-streams-base.js";

export interface JoinOptions extends CombineOptions {
  /** An axis of the output, counting time as 0, or from the end if negative. The default is 1. */
  axis?: number;
}

/**
 * Joins the samples of several streams as a function does, and their labels and weights with them. As for
 * `ChangeSampleShape`, the function is called once, and may only move elements.
 */
export class CombineStreams<D extends DType = DType> extends CombineStreamsBase<D> {
  constructor(inputs: readonly Stream<D>[], task: Arrange, options: CombineOptions = {}) {
    checkFunction("CombineStreams", task);
    super(inputs, { ...options, arrange: task, batch: true });
  }

  protected task(inputs: Block<D>[], out: NdArray<D>): void {
    this.arrange(inputs, out);
  }
}

/** Joins streams along an axis that their samples already have. */
export class Concatenate<D extends DType = DType> extends CombineStreams<D> {
  constructor(inputs: readonly Stream<D>[], options: JoinOptions = {}) {
    checkInputs(inputs);
    const axis = resolveAxis(options.axis ?? 1, inputs[0].ndim, 1);
    const [{ sampleShape }] = inputs;
    const fits = (shape: readonly number[]) =>
      shape.length === sampleShape.length &&
      shape.every((length, i) => i === axis - 1 || length === sampleShape[i]);
    checkAgree(inputs, `sample shape, apart from axis ${axis}`, (input) =>
      fits(input.sampleShape) ? sampleShape : input.sampleShape,
    );
    super(inputs, (arrays) => join(arrays, axis), options);
  }
}

/** Joins streams of one shape along a new axis. */
export class Stack<D extends DType = DType> extends CombineStreams<D> {
  constructor(inputs: readonly Stream<D>[], options: JoinOptions = {}) {
    checkInputs(inputs);
    const axis = resolveAxis(options.axis ?? 1, inputs[0].ndim + 1, 1);
    checkAgree(inputs, "sample shape", (input) => input.sampleShape);
    const widen = (array: NdArray) =>
      reshape(array, [...array.shape.slice(0, axis), 1, ...array.shape.slice(axis)]);
    super(inputs, (arrays) => join(arrays.map(widen), axis), options);
  }
}
