import { type DType, isComplex, type NdArray, ndarray, sizeOf, UsageError } from "@pkg/core";

/** From `start` up to `stop`, as in Python: negative bounds count from the end, and `{}` is everything. */
export interface Slice<T = number> {
  start?: T;
  stop?: T;
  step?: number;
}

/** What to take along one axis: an index, which drops the axis, a slice, or a list of indices. */
export type Item = number | Slice | readonly number[];

/** An axis from 0, given one that may count from the end. */
export function resolveAxis(axis: number, ndim: number, least = 0): number {
  const resolved = axis < 0 ? axis + ndim : axis;
  if (!(Number.isInteger(axis) && resolved >= least && resolved < ndim)) {
    const time = least ? " (axis 0 is time)" : "";
    throw new UsageError(`\`axis\` is ${axis}, but must lie from ${least} to ${ndim - 1}${time}.`, {
      option: "axis",
    });
  }
  return resolved;
}

/** The first index, the number of indices and the step that a slice takes from an axis of `length`. */
export function resolveSlice(slice: Slice, length: number): { start: number; count: number; step: number } {
  const { step = 1 } = slice;
  const known = Object.keys(slice).every((key) => key === "start" || key === "stop" || key === "step");
  if (!known || step === 0 || ![slice.start ?? 0, slice.stop ?? 0, step].every(Number.isSafeInteger)) {
    throw new UsageError(
      `A slice has a whole \`start\`, \`stop\` and non-zero \`step\`, not ${JSON.stringify(slice)}.`,
    );
  }
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const bound = (value: number | undefined, otherwise: number) =>
    value === undefined ? otherwise : Math.min(high, Math.max(low, value < 0 ? value + length : value));
  const start = bound(slice.start, step > 0 ? low : high);
  const stop = bound(slice.stop, step > 0 ? high : low);
  return { start, count: Math.max(0, Math.ceil((stop - start) / step)), step };
}

/** The indices that an item takes from an axis of `length`. */
function resolveItem(item: Item, length: number): number[] {
  if (typeof item === "object" && item !== null && !("length" in item)) {
    const { start, count, step } = resolveSlice(item, length);
    return Array.from({ length: count }, (_, i) => start + i * step);
  }
  return Array.from(typeof item === "object" && item !== null ? item : [item], (index) => {
    if (!(Number.isInteger(index) && index >= -length && index < length)) {
      throw new UsageError(`Index ${index} does not lie on an axis of length ${length}.`);
    }
    return index < 0 ? index + length : index;
  });
}

const stridesOf = (shape: readonly number[]) => shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));

/** The elements at every sum of one offset from each list. */
function pick<D extends DType>(array: NdArray<D>, offsets: number[][], shape: number[]): NdArray<D> {
  const out = ndarray(array.dtype, shape);
  const parts = isComplex(array.dtype) ? 2 : 1;
  let at = 0;
  const visit = (axis: number, index: number): void => {
    if (axis < offsets.length) for (const offset of offsets[axis]) visit(axis + 1, index + offset);
    else for (let part = 0; part < parts; part++) out.data[at++] = array.data[index * parts + part];
  };
  visit(0, 0);
  return out;
}

/** The same numbers in another shape, in which one length may be −1 to be worked out. */
export function reshape<D extends DType>(array: NdArray<D>, shape: readonly number[]): NdArray<D> {
  return { data: array.data, shape: resolveShape(array.shape, shape), dtype: array.dtype };
}

export function resolveShape(from: readonly number[], to: readonly number[]): number[] {
  const shape = Array.isArray(to)
    ? to.map((length) => (length === -1 ? -sizeOf(from) / sizeOf(to) : length))
    : [-1];
  if (!shape.every((length) => Number.isInteger(length) && length >= 0) || sizeOf(shape) !== sizeOf(from)) {
    throw new UsageError(`Shape [${from}], of ${sizeOf(from)} elements, cannot become [${to}].`);
  }
  return shape;
}

/** A copy whose axis i is the array's axis `axes[i]`. */
export function transpose<D extends DType>(array: NdArray<D>, axes: readonly number[]): NdArray<D> {
  const { shape } = array;
  const order = axes.map((axis) => (axis < 0 ? axis + shape.length : axis));
  if (order.length !== shape.length || !shape.every((_, axis) => order.includes(axis))) {
    throw new UsageError(`Axes [${axes}] do not name each of the axes 0 to ${shape.length - 1} once.`);
  }
  const strides = stridesOf(shape);
  const offsets = order.map((axis) => Array.from({ length: shape[axis] }, (_, i) => i * strides[axis]));
  return pick(
    array,
    offsets,
    order.map((axis) => shape[axis]),
  );
}

/** A copy of part of an array, given one item for each of its first axes. */
export function getItem<D extends DType>(array: NdArray<D>, items: readonly Item[]): NdArray<D> {
  if (items.length > array.shape.length) {
    throw new UsageError(
      `There are ${items.length} items for the ${array.shape.length} axes of [${array.shape}].`,
    );
  }
  const strides = stridesOf(array.shape);
  const offsets = array.shape.map((length, axis) =>
    resolveItem(items[axis] ?? {}, length).map((index) => index * strides[axis]),
  );
  const shape = offsets.flatMap((list, axis) => (typeof items[axis] === "number" ? [] : [list.length]));
  return pick(array, offsets, shape);
}

/** Arrays joined along an axis; their other axes must agree. */
export function join<D extends DType>(arrays: readonly NdArray<D>[], axis: number): NdArray<D> {
  const [{ shape, dtype }] = arrays;
  const length = arrays.reduce((sum, array) => sum + array.shape[axis], 0);
  const out = ndarray(
    dtype,
    shape.map((own, i) => (i === axis ? length : own)),
  );
  const outer = sizeOf(shape.slice(0, axis));
  for (let row = 0, at = 0; row < outer; row++) {
    for (const { data } of arrays) {
      const run = data.length / outer;
      out.data.set(data.subarray(row * run, (row + 1) * run), at);
      at += run;
    }
  }
  return out;
}
