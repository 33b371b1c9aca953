import { type ByteSource, type DType, FormatError, LimitError, sizeOf } from "@pkg/core";
import { isNpy, MAGIC } from "./detect.js";

/** NumPy's type codes, without the byte order. */
export const CODES: Record<DType, string> = {
  float32: "f4",
  float64: "f8",
  complex64: "c8",
  complex128: "c16",
  int8: "i1",
  uint8: "u1",
  int16: "i2",
  uint16: "u2",
  int32: "i4",
  uint32: "u4",
};

const DTYPES = new Map<string, DType>([
  ...Object.entries(CODES).map(([dtype, code]) => [code, dtype as DType] as const),
  ["b1", "uint8"],
  ["i8", "float64"],
  ["u8", "float64"],
]);

const MAX_HEADER_BYTES = 2 ** 16;

export interface NpyHeader {
  /** The type code, such as "f4" or "U12". */
  code: string;
  dtype: DType | "text";
  itemBytes: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  dataOffset: number;
  dataEnd: number;
}

export function itemBytes(code: string): number {
  return Number(code.slice(1)) * (code[0] === "U" ? 4 : 1);
}

/** A version 1.0 header, padded so that the data start on a multiple of 64 bytes. */
export function encodeHeader(code: string, shape: readonly number[]): Uint8Array {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '<${code}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((fields.length + 11) / 64) * 64 - 10;
  const version = String.fromCharCode(1, 0, length & 255, length >> 8);
  return Uint8Array.from(`${MAGIC}${version}${fields.padEnd(length - 1)}\n`, (c) => c.charCodeAt(0));
}

export async function readHeader(source: ByteSource): Promise<NpyHeader> {
  const { name } = source;
  const start = await source.read(0, 12);
  if (!isNpy(start) || start.length < 12) {
    throw new FormatError(`${name} is not a .npy file: it does not start with a NumPy header.`);
  }
  const version = start[6];
  if (version < 1 || version > 3) throw new FormatError(`${name} has .npy version ${version}, not 1 to 3.`);
  const view = new DataView(start.buffer, start.byteOffset);
  const [from, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (length > MAX_HEADER_BYTES) {
    throw new LimitError(`${name} claims a header of ${length} bytes; the limit is ${MAX_HEADER_BYTES}.`);
  }
  if (from + length > source.length) throw new FormatError(`${name} is cut short inside its header.`);
  const text = new TextDecoder().decode(await source.read(from, length));

  function field(key: string, value: string, expected: string): string {
    const match = new RegExp(`['"]${key}['"] *: *${value}`).exec(text);
    if (!match) throw new FormatError(`${name}: '${key}' in the header is not ${expected}.`);
    return match[1];
  }

  const descr = field("descr", `['"]([<>|=]\\w+)[^'"]*['"]`, "a plain type such as '<f4'");
  const code = descr.slice(1);
  const dtype = /^[US]\d{1,9}$/.test(code) ? "text" : DTYPES.get(code);
  if (!dtype) {
    const found = code[0] === "O" ? "pickled objects, which are never read" : "a type that is not supported";
    throw new FormatError(`${name}: 'descr' is '${descr}', ${found}.`);
  }
  const fortranOrder = field("fortran_order", "(True|False)", "True or False") === "True";
  const tuple = field(
    "shape",
    "\\(((?: *\\d{1,15}L? *,){0,64}(?: *\\d{1,15}L?)? *)\\)",
    "a tuple of lengths",
  );
  const shape = Array.from(tuple.match(/\d+/g) ?? [], Number);
  const dataOffset = from + length;
  const dataEnd = dataOffset + sizeOf(shape) * itemBytes(code);
  if (!(dataEnd <= source.length)) {
    throw new FormatError(
      `${name} is cut short: '${descr}' of shape [${shape}] needs ${dataEnd} bytes, and it has ${source.length}.`,
    );
  }
  return {
    code,
    dtype,
    itemBytes: itemBytes(code),
    bigEndian: descr[0] === ">",
    fortranOrder,
    shape,
    dataOffset,
    dataEnd,
  };
}
