import {
  type ByteSource,
  CoverageError,
  type DType,
  FormatError,
  isComplex,
  LimitError,
  type NdArray,
  ndarray,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { type NpyHeader, readHeader } from "./header.js";

/** An array in a file. Where a method takes a `dtype`, a file that holds another is refused. */
export interface NpyReader {
  /** Booleans read as uint8, and 64-bit integers as float64. */
  readonly dtype: DType | "text";
  readonly shape: readonly number[];
  read<D extends DType = DType>(dtype?: D): Promise<NdArray<D>>;
  /** `count` rows of the first axis. */
  readAt<D extends DType = DType>(offset: number, count: number, dtype?: D): Promise<NdArray<D>>;
  /** `count` elements of the flattened array. */
  readElements<D extends DType = DType>(offset: number, count: number, dtype?: D): Promise<NdArray<D>>;
  readText(): Promise<string>;
  readNumber(): Promise<number>;
}

const CHUNK_BYTES = 2 ** 24;
const MAX_TEXT_BYTES = 2 ** 28;

/** Fills `out` with the file's bytes from element `offset`, little-endian. */
async function fill(source: ByteSource, header: NpyHeader, offset: number, out: Uint8Array, word: number) {
  const start = header.dataOffset + offset * header.itemBytes;
  for (let done = 0; done < out.length; done += CHUNK_BYTES) {
    out.set(await source.read(start + done, Math.min(CHUNK_BYTES, out.length - done)), done);
  }
  if (!header.bigEndian) return;
  for (let at = 0; at < out.length; at += word) {
    for (let low = at, high = at + word - 1; low < high; low++, high--) {
      const byte = out[low];
      out[low] = out[high];
      out[high] = byte;
    }
  }
}

function toRowMajor<D extends DType>({ data, dtype, shape }: NdArray<D>): NdArray<D> {
  const out = ndarray(dtype, shape);
  const parts = isComplex(dtype) ? 2 : 1;
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  for (let from = 0; from < data.length / parts; from++) {
    let to = 0;
    for (let axis = 0, rest = from; axis < shape.length; axis++) {
      to += (rest % shape[axis]) * strides[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    for (let part = 0; part < parts; part++) out.data[to * parts + part] = data[from * parts + part];
  }
  return out;
}

function checkRange(name: string, what: string, offset: number, count: number, total: number): void {
  if (!(Number.isSafeInteger(offset) && Number.isSafeInteger(count) && count >= 0)) {
    throw new UsageError(`Expected a whole offset and a count from 0, not ${offset} and ${count}.`);
  }
  if (offset < 0 || offset + count > total) {
    throw new CoverageError(`${what} ${offset} to ${offset + count} reach outside the ${total} of ${name}.`);
  }
}

export async function openNpy(source: ByteSource): Promise<NpyReader> {
  return arrayReader(source, await readHeader(source));
}

export function arrayReader(source: ByteSource, header: NpyHeader): NpyReader {
  const { code, dtype, shape } = header;
  const { name } = source;
  const size = sizeOf(shape);
  const transposed = header.fortranOrder && shape.filter((length) => length > 1).length > 1;
  const mismatch = (expected: string) =>
    new FormatError(`${name} holds ${dtype} of shape [${shape}], not ${expected}.`);

  async function load<D extends DType>(offset: number, outShape: readonly number[], expected?: D) {
    if (dtype === "text" || (expected && expected !== dtype)) throw mismatch(expected ?? "numbers");
    if (transposed && sizeOf(outShape) !== size) {
      throw new UsageError(`${name} is stored in Fortran order, so it can only be read whole.`);
    }
    const array = ndarray(dtype as D, transposed ? shape : outShape);
    const { data } = array;
    await fill(source, header, offset, new Uint8Array(data.buffer), data.BYTES_PER_ELEMENT);
    if (code === "i8" || code === "u8") {
      const integers = code === "i8" ? new BigInt64Array(data.buffer) : new BigUint64Array(data.buffer);
      for (let i = 0; i < data.length; i++) {
        const value = integers[i];
        data[i] = Number(value);
        if (BigInt(data[i]) !== value) throw new LimitError(`${name} holds ${value}, which float64 cannot.`);
      }
    }
    return transposed ? { ...toRowMajor(array), shape: outShape } : array;
  }

  return {
    dtype,
    shape,
    read: (expected) => load(0, shape, expected),
    async readAt(offset, count, expected) {
      checkRange(name, "Rows", offset, count, shape[0] ?? 0);
      return load(offset * sizeOf(shape.slice(1)), [count, ...shape.slice(1)], expected);
    },
    async readElements(offset, count, expected) {
      checkRange(name, "Elements", offset, count, size);
      return load(offset, [count], expected);
    },
    async readNumber() {
      if (size !== 1 || dtype === "text" || isComplex(dtype)) throw mismatch("one real number");
      return (await load(0, [])).data[0];
    },
    async readText() {
      if (size !== 1 || dtype !== "text") throw mismatch("one text");
      if (header.itemBytes > MAX_TEXT_BYTES) {
        throw new LimitError(
          `${name} holds ${header.itemBytes} bytes of text; the limit is ${MAX_TEXT_BYTES}.`,
        );
      }
      const bytes = new Uint8Array(header.itemBytes);
      await fill(source, header, 0, bytes, code[0] === "U" ? 4 : 1);
      const padded = code[0] === "U" ? new Uint32Array(bytes.buffer) : bytes;
      const units = padded.subarray(0, padded.findLastIndex((unit: number) => unit !== 0) + 1);
      if (units instanceof Uint8Array) return new TextDecoder().decode(units);
      return Array.from(units, (point) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)).join("");
    },
  };
}
