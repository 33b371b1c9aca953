// The records of a zip archive, after PKWARE's APPNOTE.TXT, section 4.3.

export const LOCAL_HEADER = 0x04034b50;
export const CENTRAL_HEADER = 0x02014b50;
export const END = 0x06054b50;
export const END_64 = 0x06064b50;
export const END_64_LOCATOR = 0x07064b50;
const DESCRIPTOR = 0x08074b50;
/** In a 32-bit field, this says that the value stands in a zip64 record. */
export const OVERFLOW = 0xffffffff;

/** UTF-8 names, and a CRC that follows the data. */
const FLAGS = 0x0808;
/** 1 January 1980: a fixed date makes equal data give equal files. */
const DATE = 0x21;

export interface ZipEntry {
  name: string;
  /** Where its local header starts. */
  offset: number;
  size: number;
  crc: number;
}

const little = (bytes: number) => (value: number) =>
  Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** i) % 256);
const [u16, u32, u64] = [little(2), little(4), little(8)];
const record = (...fields: number[][]) => Uint8Array.from(fields.flat());
const isLarge = ({ offset, size }: ZipEntry) => Math.max(offset, size) >= OVERFLOW;

/** The fields that local and central headers share, and the name and zip64 values that end both. */
function describe(entry: ZipEntry, largeValues: number[]): { fixed: number[]; tail: number[] } {
  const large = isLarge(entry);
  const name = [...new TextEncoder().encode(entry.name)];
  const extra = large ? [u16(1), u16(8 * largeValues.length), ...largeValues.map(u64)].flat() : [];
  const size = u32(large ? OVERFLOW : entry.size);
  const method = [large ? 45 : 20, FLAGS, 0, 0, DATE].flatMap(u16);
  const fixed = [method, u32(entry.crc), size, size, u16(name.length), u16(extra.length)].flat();
  return { fixed, tail: [...name, ...extra] };
}

export function localHeader(entry: ZipEntry): Uint8Array {
  const { fixed, tail } = describe(entry, [entry.size, entry.size]);
  return record(u32(LOCAL_HEADER), fixed, tail);
}

export function descriptor(entry: ZipEntry): Uint8Array {
  const size = (isLarge(entry) ? u64 : u32)(entry.size);
  return record(u32(DESCRIPTOR), u32(entry.crc), size, size);
}

export function centralHeader(entry: ZipEntry): Uint8Array {
  const { fixed, tail } = describe(entry, [entry.size, entry.size, entry.offset]);
  const offset = u32(isLarge(entry) ? OVERFLOW : entry.offset);
  return record(u32(CENTRAL_HEADER), u16(45), fixed, u16(0), u16(0), u16(0), u32(0), offset, tail);
}

/** What follows a directory of `count` entries that lies from `start` to `end`. */
export function endRecords(count: number, start: number, end: number): Uint8Array {
  const short = u16(Math.min(count, 0xffff));
  const [size, offset] = [end - start, start].map((value) => u32(Math.min(value, OVERFLOW)));
  const last = [u32(END), u32(0), short, short, size, offset, u16(0)];
  if (count < 0xffff && end < OVERFLOW) return record(...last);
  const end64 = [u32(END_64), u64(44), u16(45), u16(45), ...[0, count, count, end - start, start].map(u64)];
  return record(...end64, u32(END_64_LOCATOR), u32(0), u64(end), u32(1), ...last);
}
