import { LimitError, UsageError } from "./errors.js";

interface Arrays {
  float32: Float32Array;
  float64: Float64Array;
  complex64: Float32Array;
  complex128: Float64Array;
  int8: Int8Array;
  uint8: Uint8Array;
  int16: Int16Array;
  uint16: Uint16Array;
  int32: Int32Array;
  uint32: Uint32Array;
}

export type DType = keyof Arrays;
export type RealDType = "float32" | "float64";
export type ComplexDType = "complex64" | "complex128";
export type FloatDType = RealDType | ComplexDType;
export type ArrayOf<D extends DType> = Arrays[D];
/** The real dtype of the same precision. */
export type RealOf<D extends DType> = D extends "float64" | "complex128" ? "float64" : "float32";
/** The complex dtype of the same precision. */
export type ComplexOf<D extends DType> = D extends "float64" | "complex128" ? "complex128" : "complex64";

/** Row-major, time first; a complex element is two numbers, real part first. */
export interface NdArray<D extends DType = DType> {
  readonly data: ArrayOf<D>;
  readonly shape: readonly number[];
  readonly dtype: D;
}

const ARRAYS = {
  float32: Float32Array,
  float64: Float64Array,
  complex64: Float32Array,
  complex128: Float64Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
};

/** Beyond this, JavaScript engines differ in what they can allocate. */
const MAX_NUMBERS = 2 ** 31;

export function isComplex(dtype: DType): dtype is ComplexDType {
  return dtype === "complex64" || dtype === "complex128";
}

const isDouble = (dtype: DType) => dtype === "float64" || dtype === "complex128";

export function realDType<D extends DType>(dtype: D): RealOf<D> {
  return (isDouble(dtype) ? "float64" : "float32") as RealOf<D>;
}

export function complexDType<D extends DType>(dtype: D): ComplexOf<D> {
  return (isDouble(dtype) ? "complex128" : "complex64") as ComplexOf<D>;
}

/** The number of elements in a shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

export function checkLayout(dtype: DType, shape: readonly number[]): void {
  if (!Object.hasOwn(ARRAYS, dtype)) {
    throw new UsageError(`Unknown dtype "${dtype}": expected one of ${Object.keys(ARRAYS).join(", ")}.`);
  }
  if (!shape.every((length) => Number.isSafeInteger(length) && length >= 0)) {
    throw new UsageError(`A shape holds whole numbers from 0, not [${shape}].`);
  }
}

/** An array of zeros, or one around `data`. A typed array of the right kind is shared, any other copied. */
export function ndarray<D extends DType>(
  dtype: D,
  shape: readonly number[],
  data?: ArrayLike<number>,
): NdArray<D> {
  checkLayout(dtype, shape);
  const numbers = sizeOf(shape) * (isComplex(dtype) ? 2 : 1);
  if (numbers > MAX_NUMBERS) {
    throw new LimitError(`An array of shape [${shape}] passes the limit of 2^31 numbers: work in blocks.`);
  }
  if (data && data.length !== numbers) {
    throw new UsageError(
      `A ${dtype} array of shape [${shape}] needs ${numbers} numbers, not ${data.length}.`,
    );
  }
  const Type = ARRAYS[dtype];
  if (data instanceof Type) return { data: data as ArrayOf<D>, shape, dtype };
  const own = new Type(numbers);
  if (data) own.set(data);
  return { data: own as ArrayOf<D>, shape, dtype };
}

/** A view of rows `start` to `end` of the first axis. */
export function sliceRows<D extends DType>(array: NdArray<D>, start: number, end: number): NdArray<D> {
  const [length, ...rest] = array.shape;
  if (!(Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= length)) {
    throw new UsageError(`Rows ${start} to ${end} do not lie in an array of ${length} rows.`);
  }
  const width = sizeOf(rest) * (isComplex(array.dtype) ? 2 : 1);
  const data = array.data.subarray(start * width, end * width) as ArrayOf<D>;
  return { data, shape: [end - start, ...rest], dtype: array.dtype };
}
