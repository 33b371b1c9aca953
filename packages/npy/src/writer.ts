import { type ByteSink, type DType, isComplex, type NdArray, ndarray, sizeOf, UsageError } from "@pkg/core";
import { writeOrAbort } from "@pkg/core/format";
import { CODES, encodeHeader, itemBytes } from "./header.js";

export interface ArrayLayout<D extends DType = DType> {
  dtype: D;
  shape: readonly number[];
}

/** Text, a number and a boolean are stored as arrays without axes, so NumPy needs no pickle. */
export type NpyValue = NdArray | string | number | boolean;

/** Takes an array of known shape block by block. A failure throws the output away. */
export interface ArrayWriter<D extends DType = DType> {
  /** Appends the next elements, in row-major order; the block may have any shape. */
  write(block: NdArray<D>): Promise<void>;
  /** Fails unless the whole array has been written. */
  close(): Promise<void>;
  abort(): Promise<void>;
}

const bytesOf = (data: ArrayBufferView) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

/** The header of an array's file, and the length of the whole file. */
export function planArray({ dtype, shape }: ArrayLayout): { header: Uint8Array; length: number } {
  if (!Object.hasOwn(CODES, dtype)) throw new UsageError(`Cannot write the dtype "${dtype}".`);
  if (shape.length > 32 || !shape.every((length) => Number.isSafeInteger(length) && length >= 0)) {
    throw new UsageError(`A shape holds up to 32 whole numbers from 0, not [${shape}].`);
  }
  const header = encodeHeader(CODES[dtype], shape);
  return { header, length: header.length + sizeOf(shape) * itemBytes(CODES[dtype]) };
}

/** The header and the data of a value's file. */
export function encodeValue(value: NpyValue): [Uint8Array, Uint8Array] {
  if (typeof value === "boolean") return [encodeHeader("b1", []), Uint8Array.of(Number(value))];
  if (typeof value === "number") return encodeValue(ndarray("float64", [], [value]));
  if (typeof value === "string") {
    const points = Uint32Array.from(value || "\0", (character) => character.codePointAt(0) ?? 0);
    return [encodeHeader(`U${points.length}`, []), bytesOf(points)];
  }
  return [planArray(value).header, bytesOf(ndarray(value.dtype, value.shape, value.data).data)];
}

/** Writes one value as a .npy file and closes the sink. */
export function writeNpy(sink: ByteSink, value: NpyValue): Promise<void> {
  return writeOrAbort(sink, async () => {
    for (const bytes of encodeValue(value)) await sink.write(bytes);
    await sink.close();
  });
}

/** Starts a .npy file; closing the writer closes the sink. */
export async function createNpyWriter<D extends DType>(
  sink: ByteSink,
  layout: ArrayLayout<D>,
): Promise<ArrayWriter<D>> {
  await writeOrAbort(sink, () => sink.write(planArray(layout).header));
  const { dtype, shape } = layout;
  const total = sizeOf(shape);
  let written = 0;
  const miscount = () =>
    new UsageError(`An array of shape [${shape}] has ${total} elements, not ${written}.`);
  return {
    write: (block) =>
      writeOrAbort(sink, () => {
        if (block.dtype !== dtype)
          throw new UsageError(`A ${dtype} array cannot take a ${block.dtype} block.`);
        const { data } = ndarray(dtype, block.shape, block.data);
        written += data.length / (isComplex(dtype) ? 2 : 1);
        if (written > total) throw miscount();
        return sink.write(bytesOf(data));
      }),
    close: () =>
      writeOrAbort(sink, () => {
        if (written !== total) throw miscount();
        return sink.close();
      }),
    abort: () => sink.abort(),
  };
}
