import { IoError, UsageError } from "./errors.js";

/** Bytes that can be read at any offset, by several readers at once. */
export interface ByteSource {
  /** What to call the source in messages. */
  readonly name: string;
  readonly length: number;
  /** The files of a joined source, for formats in which each file has a header of its own. */
  readonly parts?: readonly ByteSource[];
  /**
   * Gives `length` bytes, or fewer only where the source ends. `scratch`, if long enough, may be used to hold
   * them. The result may also be the source's own memory, so do not write to it.
   */
  read(offset: number, length: number, scratch?: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** The number of bytes that a read gets from a source of `total` bytes. */
export function clipRead(offset: number, length: number, total: number): number {
  if (!(Number.isSafeInteger(offset) && Number.isSafeInteger(length) && offset >= 0 && length >= 0)) {
    throw new UsageError(`Expected a byte offset and a length from 0, not ${offset} and ${length}.`);
  }
  return Math.max(0, Math.min(length, total - offset));
}

export function bufferFor(length: number, scratch: Uint8Array | undefined): Uint8Array {
  return scratch && scratch.length >= length ? scratch.subarray(0, length) : new Uint8Array(length);
}

export function bytesSource(bytes: Uint8Array, name = "bytes"): ByteSource {
  return {
    name,
    length: bytes.length,
    read: async (offset, length) => bytes.subarray(offset, offset + clipRead(offset, length, bytes.length)),
    close: async () => {},
  };
}

/** A `Blob` or a browser's `File`, read in slices. */
export function blobSource(blob: Blob & { name?: string }, name = blob.name ?? "blob"): ByteSource {
  return {
    name,
    length: blob.size,
    async read(offset, length) {
      const slice = blob.slice(offset, offset + clipRead(offset, length, blob.size));
      try {
        return new Uint8Array(await slice.arrayBuffer());
      } catch (cause) {
        throw new IoError(`Cannot read ${name} at byte ${offset}: has it been moved or changed?`, { cause });
      }
    },
    close: async () => {},
  };
}

/** Several sources, end to end, as one. */
export function joinSources(sources: readonly ByteSource[]): ByteSource {
  const parts = sources.flatMap((source) => source.parts ?? [source]);
  if (parts.length === 0) throw new UsageError("Expected at least one file.");
  if (parts.length === 1) return parts[0];
  const starts = [0];
  for (const part of parts) starts.push(starts[starts.length - 1] + part.length);
  const total = starts[parts.length];
  return {
    name: `${parts[0].name} (and ${parts.length - 1} more)`,
    length: total,
    parts,
    async read(offset, length, scratch) {
      const out = bufferFor(clipRead(offset, length, total), scratch);
      let index = starts.findLastIndex((start) => start <= offset);
      for (let done = 0; done < out.length; index++) {
        const rest = out.subarray(done);
        const bytes = await parts[index].read(offset + done - starts[index], rest.length, rest);
        if (bytes.buffer !== rest.buffer || bytes.byteOffset !== rest.byteOffset) rest.set(bytes);
        done += bytes.length;
      }
      return out;
    },
    async close() {
      await Promise.all(parts.map((part) => part.close()));
    },
  };
}
