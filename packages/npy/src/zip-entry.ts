import { type ByteSource, FormatError } from "@pkg/core";
import crc32 from "crc-32";
import { Inflate } from "fflate";
import { locateData, type StoredEntry } from "./zip-directory.js";

type Read = (offset: number, length: number) => Promise<Uint8Array>;

const DEFLATE = 8;
/** Deflate shrinks data at most 1032 times, which bounds both a true size and one step's memory. */
const MAX_RATIO = 1032;
const STEP_BYTES = 2 ** 16;

/** Reads deflated data at any offset: going on where the last read ended, or else from the start. */
function inflating(name: string, stored: Read, storedSize: number): Read {
  const begin = () => {
    const chunks: Uint8Array[] = [];
    return { chunks, inflate: new Inflate((chunk) => chunks.push(chunk)), consumed: 0, position: 0 };
  };
  let state = begin();
  let queue: Promise<unknown> = Promise.resolve();

  async function step(): Promise<void> {
    const bytes = await stored(state.consumed, Math.min(STEP_BYTES, storedSize - state.consumed));
    if (bytes.length === 0) throw new FormatError(`${name} is damaged: its compressed data end too soon.`);
    state.consumed += bytes.length;
    try {
      state.inflate.push(bytes, state.consumed === storedSize);
    } catch (cause) {
      state = begin();
      throw new FormatError(`${name} is damaged: it cannot be decompressed.`, { cause });
    }
  }

  async function read(offset: number, length: number): Promise<Uint8Array> {
    if (offset < state.position) state = begin();
    const out = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      while (state.chunks.length === 0) await step();
      const chunk = state.chunks[0];
      const from = offset + done - state.position;
      const part = chunk.subarray(from, from + length - done);
      out.set(part, done);
      done += part.length;
      if (done < length) {
        state.position += chunk.length;
        state.chunks.shift();
      }
    }
    return out;
  }

  return (offset, length) => {
    const result = queue.then(() => read(offset, length));
    queue = result.catch(() => {});
    return result;
  };
}

/** An entry's bytes. The CRC is checked once reads have covered them from the first to the last. */
export async function entrySource(source: ByteSource, entry: StoredEntry): Promise<ByteSource> {
  const name = `${entry.name} in ${source.name}`;
  const { size, storedSize, method } = entry;
  if (entry.encrypted) throw new FormatError(`${name} is encrypted.`);
  if (method !== 0 && method !== DEFLATE) {
    throw new FormatError(`${name} uses zip method ${method}; only stored and deflated entries are read.`);
  }
  if (method === DEFLATE ? size > storedSize * MAX_RATIO : size !== storedSize) {
    throw new FormatError(`${name} is damaged: ${storedSize} stored bytes cannot hold ${size}.`);
  }
  const start = await locateData(source, entry);
  const stored: Read = (offset, length) => source.read(start + offset, length);
  const read = method === DEFLATE ? inflating(name, stored, storedSize) : stored;
  let checked = 0;
  let crc = 0;
  return {
    name,
    length: size,
    async read(offset, length) {
      const bytes = await read(offset, Math.max(0, Math.min(length, size - offset)));
      if (offset <= checked && offset + bytes.length > checked) {
        crc = crc32.buf(bytes.subarray(checked - offset), crc) >>> 0;
        checked = offset + bytes.length;
      }
      if (checked === size && crc !== entry.crc) {
        throw new FormatError(`${name} is damaged: its CRC does not match its data.`);
      }
      return bytes;
    },
    close: async () => {},
  };
}
