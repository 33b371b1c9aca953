import { type ByteSource, FormatError } from "@pkg/core";
import { Keywords } from "@pkg/core/format";
import { isSigproc } from "./detect.js";

const typed = <T extends string>(type: T, keys: string) => keys.split(" ").map((key) => [key, type] as const);

/** A value's length is not stored, so a keyword that is not listed here cannot be skipped. */
const TYPES = new Map([
  ...typed("text", "source_name rawdatafile"),
  ...typed("int32", "telescope_id machine_id data_type barycentric pulsarcentric nbits nsamples nchans"),
  ...typed("int32", "nifs nbeams ibeam nbins"),
  ...typed("float64", "tstart tsamp fch1 foff fchannel refdm refrf period az_start za_start src_raj src_dej"),
  ...typed("float64", "gal_l gal_b header_tobs raw_fch1 raw_foff"),
  ...typed("int64", "npuls"),
  ...typed("int8", "signed"),
  ...typed("none", "HEADER_START HEADER_END FREQUENCY_START FREQUENCY_END"),
]);

const MAX_HEADER_BYTES = 2 ** 21;

export interface SigprocHeader {
  keywords: Keywords;
  /** Channel centres in MHz, where the header lists them one by one. */
  channels: number[];
  length: number;
}

export async function readHeader(source: ByteSource): Promise<SigprocHeader> {
  let bytes = await source.read(0, 2 ** 14);
  if (!isSigproc(bytes)) {
    throw new FormatError(`${source.name} is not a SIGPROC file: it does not start with HEADER_START.`);
  }
  if (new TextDecoder().decode(bytes).includes("FREQUENCY_START"))
    bytes = await source.read(0, MAX_HEADER_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values: Record<string, string | number> = {};
  const channels: number[] = [];
  let key = "";
  let at = 0;

  function take(length: number): number {
    if (at + length > bytes.length) {
      throw new FormatError(`${source.name}: the header breaks off after ${key}, with no HEADER_END.`);
    }
    at += length;
    return at - length;
  }

  function text(): string {
    const length = view.getUint32(take(4), true);
    if (length > 4096) {
      throw new FormatError(
        `${source.name}: after ${key}, byte ${at - 4} gives a text the length ${length}.`,
      );
    }
    return new TextDecoder().decode(bytes.subarray(take(length), at));
  }

  const readers = {
    text: () => text().replaceAll("\0", ""),
    int8: () => view.getInt8(take(1)),
    int32: () => view.getInt32(take(4), true),
    int64: () => Number(view.getBigInt64(take(8), true)),
    float64: () => view.getFloat64(take(8), true),
  };
  while (key !== "HEADER_END") {
    const before = key;
    key = text();
    const type = TYPES.get(key);
    if (!type) {
      throw new FormatError(
        `${source.name}: unknown keyword ${JSON.stringify(key.slice(0, 40))} after ${before}.`,
      );
    }
    if (key === "fchannel") channels.push(readers.float64());
    else if (type !== "none") values[key] = readers[type]();
  }
  return { keywords: new Keywords(values, source.name), channels, length: at };
}

function encodeText(text: string): number[] {
  return [text.length, 0, 0, 0, ...new TextEncoder().encode(text)];
}

function encodeValue(key: string, value: string | number): number[] {
  // Other programs read text into 80 bytes.
  if (typeof value === "string") return encodeText(value.replace(/[^ -~]/gu, "?").slice(0, 79));
  return [...new Uint8Array((TYPES.get(key) === "int32" ? Int32Array : Float64Array).of(value).buffer)];
}

export function encodeHeader(values: Record<string, string | number>): Uint8Array {
  const fields = Object.entries(values).flatMap(([key, value]) => [
    ...encodeText(key),
    ...encodeValue(key, value),
  ]);
  return Uint8Array.from([...encodeText("HEADER_START"), ...fields, ...encodeText("HEADER_END")]);
}
