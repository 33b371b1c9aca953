import { type Block, type DType, type NdArray, type PackedSamples, type Stream, UsageError } from "@pkg/core";
import { TaskBase } from "../bases/task-base.js";
import { checkFunction, checkStream } from "../checks.js";
import { Arrangement } from "./arrangement.js";
import { getItem, type Item, reshape, resolveShape, transpose } from "./arrays.js";

/**
 * Rearranges each sample as a function does, and its labels and weights with it. The function is called once, on
 * made-up samples, to see where it puts each element: it may move, drop or repeat them, but not compute.
 */
export class ChangeSampleShape<D extends DType = DType> extends TaskBase<D> {
  readonly #arrangement: Arrangement;
  readonly #keepsOrder: boolean;

  constructor(input: Stream<D>, task: (data: NdArray) => NdArray) {
    checkStream(input);
    checkFunction("ChangeSampleShape", task);
    const arrangement = new Arrangement([input], ([data]) => task(data));
    const { keepsOrder, sampleShape } = arrangement;
    const samplesPerFrame = keepsOrder ? input.samplesPerFrame : 1;
    super(input, { ...arrangement.labels(), sampleShape, samplesPerFrame, batch: true });
    this.#arrangement = arrangement;
    this.#keepsOrder = keepsOrder;
  }

  override get packed(): PackedSamples | undefined {
    return this.#keepsOrder ? this.input.packed : undefined;
  }

  protected task(input: Block<D>, out: NdArray<D>): void {
    if (this.#keepsOrder) out.data.set(input.data);
    else this.#arrangement.move(0, input.data, out.data, out.shape[0]);
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    return this.#arrangement.weigh([weight], count);
  }

  protected override async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    if (!this.#keepsOrder) return super.readInto(offset, out);
    const shape = [out.shape[0], ...this.input.sampleShape];
    return (await this.input.readAt(offset, shape[0], { ...out, shape })).weight;
  }
}

function reshapeSamples(data: NdArray, sampleShape: readonly number[]): NdArray {
  return reshape(data, [data.shape[0], ...resolveShape(data.shape.slice(1), sampleShape)]);
}

function transposeSamples(data: NdArray, sampleAxes: readonly number[]): NdArray {
  const ndim = data.shape.length;
  const named = (axis: number) => axis === 0 || sampleAxes.includes(axis) || sampleAxes.includes(axis - ndim);
  if (sampleAxes?.length !== ndim - 1 || !data.shape.every((_, axis) => named(axis))) {
    throw new UsageError(
      `Axes [${sampleAxes}] do not name each axis of samples of [${data.shape.slice(1)}] once. They count from 1, as axis 0 is time.`,
    );
  }
  return transpose(data, [0, ...sampleAxes]);
}

/** Gives each sample another shape, in which one length may be −1. Nothing is copied. */
export class Reshape<D extends DType = DType> extends ChangeSampleShape<D> {
  constructor(input: Stream<D>, sampleShape: readonly number[]) {
    super(input, (data) => reshapeSamples(data, sampleShape));
  }
}

/** Reorders the axes of each sample: `sampleAxes` lists them in their new order, counting from 1. */
export class Transpose<D extends DType = DType> extends ChangeSampleShape<D> {
  constructor(input: Stream<D>, sampleAxes: readonly number[]) {
    super(input, (data) => transposeSamples(data, sampleAxes));
  }
}

/** `Reshape` and then `Transpose`, in one pass. */
export class ReshapeAndTranspose<D extends DType = DType> extends ChangeSampleShape<D> {
  constructor(input: Stream<D>, sampleShape: readonly number[], sampleAxes: readonly number[]) {
    super(input, (data) => transposeSamples(reshapeSamples(data, sampleShape), sampleAxes));
  }
}

/** Takes part of each sample. A list holds one item for each axis, so `[[0, 2]]` picks two of the first axis. */
export class GetItem<D extends DType = DType> extends ChangeSampleShape<D> {
  constructor(input: Stream<D>, item: Exclude<Item, readonly number[]> | readonly Item[]) {
    const items: readonly Item[] = Array.isArray(item) ? item : [item];
    super(input, (data) => {
      if (items.length >= data.shape.length) {
        throw new UsageError(
          `There are ${items.length} items, one for each axis, but samples have shape [${data.shape.slice(1)}]. To pick indices of one axis, nest the list: [[0, 2]].`,
        );
      }
      return getItem(data, [{}, ...items]);
    });
  }
}
