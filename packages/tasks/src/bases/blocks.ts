import {
  type Block,
  type DType,
  type NdArray,
  ndarray,
  type Stream,
  sameShape,
  sizeOf,
  sliceRows,
  UsageError,
} from "@pkg/core";
import { placeWeights, unlessWhole } from "./weights.js";

export function withWeight<D extends DType>(array: NdArray<D>, weight: Float32Array | undefined): Block<D> {
  const { data, shape, dtype } = array;
  return weight ? { data, shape, dtype, weight } : { data, shape, dtype };
}

/** A view of rows `start` to `end` of a block, with their weights. */
export function sliceBlock<D extends DType>(block: Block<D>, start: number, end: number): Block<D> {
  const width = sizeOf(block.shape.slice(1));
  return withWeight(
    sliceRows(block, start, end),
    unlessWhole(block.weight?.subarray(start * width, end * width)),
  );
}

/** Fills `buffer` with the rows of `block` from `offset`. */
export function copyRows<D extends DType>(block: Block<D>, offset: number, buffer: NdArray<D>): Block<D> {
  const rows = sliceBlock(block, offset, offset + buffer.shape[0]);
  buffer.data.set(rows.data);
  return withWeight(buffer, rows.weight?.slice());
}

export function checkBlock({ data, shape, dtype, weight }: Block): void {
  ndarray(dtype, shape, data);
  if (weight && weight.length !== sizeOf(shape)) {
    throw new UsageError(
      `There are ${weight.length} weights for the ${sizeOf(shape)} elements of [${shape}].`,
    );
  }
}

/** Checks that `data` can stand for all of `input`, or for its first samples if `part` allows. */
export function checkStandIn(data: Block, input: Stream, part = false): void {
  checkBlock(data);
  const shape = [part ? Math.min(data.shape[0], input.length) : input.length, ...input.sampleShape];
  if (data.dtype !== input.dtype || !sameShape(data.shape, shape)) {
    throw new UsageError(
      `The samples are ${data.dtype} [${data.shape}], but the task's input is ${input.dtype} [${input.shape}].`,
    );
  }
}

/** The first `count` samples of `stream` in a new array, made `step` at a time by `make`. */
export function assemble<D extends DType>(
  stream: Stream<D>,
  count: number,
  step: number,
  make: (offset: number, out: NdArray<D>) => Float32Array | undefined,
): Block<D> {
  const out = ndarray(stream.dtype, [count, ...stream.sampleShape]);
  const width = sizeOf(stream.sampleShape);
  let weight: Float32Array | undefined;
  for (let start = 0; start < count; start += step) {
    const part = make(start, sliceRows(out, start, Math.min(count, start + step)));
    if (part) weight = placeWeights(weight, count * width, part, start * width);
  }
  return withWeight(out, unlessWhole(weight));
}
