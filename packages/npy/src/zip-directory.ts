import { type ByteSource, FormatError, LimitError } from "@pkg/core";
import {
  CENTRAL_HEADER,
  END,
  END_64,
  END_64_LOCATOR,
  LOCAL_HEADER,
  OVERFLOW,
  type ZipEntry,
} from "./zip-records.js";

export interface StoredEntry extends ZipEntry {
  method: number;
  encrypted: boolean;
  storedSize: number;
}

const MAX_DIRECTORY_BYTES = 2 ** 26;

/** Reads little-endian fields of a record, and refuses those that lie outside it. */
async function readFields(source: ByteSource, offset: number, length: number) {
  const damaged = () => new FormatError(`${source.name} is damaged: bad zip record near byte ${offset}.`);
  if (!(offset >= 0 && offset + length <= source.length)) throw damaged();
  const bytes = await source.read(offset, length);
  function field(at: number, width: number): number {
    if (at + width > length) throw damaged();
    let value = 0;
    for (let i = width - 1; i >= 0; i--) value = value * 256 + bytes[at + i];
    return value;
  }
  function expect(at: number, signature: number): void {
    if (field(at, 4) !== signature) throw damaged();
  }
  return { bytes, field, expect };
}

async function locateDirectory(source: ByteSource): Promise<{ count: number; size: number; start: number }> {
  // The last record ends in a comment of up to 65535 bytes, and a zip64 locator may stand before it.
  const length = Math.min(source.length, 20 + 22 + 0xffff);
  const { field } = await readFields(source, source.length - length, length);
  let at = length - 22;
  while (at >= 0 && !(field(at, 4) === END && at + 22 + field(at + 20, 2) === length)) at--;
  if (at < 0) {
    throw new FormatError(`${source.name} is cut short, or not a .npz file: no zip directory ends it.`);
  }
  if (at < 20 || field(at - 20, 4) !== END_64_LOCATOR) {
    return { count: field(at + 10, 2), size: field(at + 12, 4), start: field(at + 16, 4) };
  }
  const large = await readFields(source, field(at - 12, 8), 56);
  large.expect(0, END_64);
  return { count: large.field(32, 8), size: large.field(40, 8), start: large.field(48, 8) };
}

export async function readDirectory(source: ByteSource): Promise<StoredEntry[]> {
  const { count, size, start } = await locateDirectory(source);
  if (size > MAX_DIRECTORY_BYTES) {
    throw new LimitError(`${source.name} claims a zip directory of ${size} bytes; the limit is 64 MiB.`);
  }
  const { bytes, field, expect } = await readFields(source, start, size);
  const entries: StoredEntry[] = [];
  for (let at = 0; at < size || entries.length < count; ) {
    expect(at, CENTRAL_HEADER);
    const nameEnd = at + 46 + field(at + 28, 2);
    const extraEnd = nameEnd + field(at + 30, 2);
    let extra = nameEnd;
    while (extra < extraEnd && field(extra, 2) !== 1) extra += 4 + field(extra + 2, 2);
    let largeValues = 0;
    const wide = (place: number) =>
      field(place, 4) === OVERFLOW ? field(extra + 4 + 8 * largeValues++, 8) : field(place, 4);
    entries.push({
      name: new TextDecoder().decode(bytes.subarray(at + 46, nameEnd)),
      encrypted: field(at + 8, 2) % 2 === 1,
      method: field(at + 10, 2),
      crc: field(at + 16, 4),
      size: wide(at + 24),
      storedSize: wide(at + 20),
      offset: wide(at + 42),
    });
    at = extraEnd + field(at + 32, 2);
  }
  return entries;
}

/** Where an entry's data start. */
export async function locateData(source: ByteSource, entry: StoredEntry): Promise<number> {
  const { field, expect } = await readFields(source, entry.offset, 30);
  expect(0, LOCAL_HEADER);
  const start = entry.offset + 30 + field(26, 2) + field(28, 2);
  const name = new TextDecoder().decode(await source.read(entry.offset + 30, field(26, 2)));
  if (name !== entry.name || start + entry.storedSize > source.length) {
    throw new FormatError(`${source.name} is damaged: ${entry.name} is not where its directory says.`);
  }
  return start;
}
