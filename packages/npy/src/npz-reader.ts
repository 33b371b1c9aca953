import { type ByteSource, FormatError } from "@pkg/core";
import { readHeader } from "./header.js";
import { arrayReader, type NpyReader } from "./reader.js";
import { readDirectory } from "./zip-directory.js";
import { entrySource } from "./zip-entry.js";

export interface NpzReader {
  readonly names: readonly string[];
  has(name: string): boolean;
  /** An entry's CRC is checked when it is read whole, at once or in consecutive pieces. */
  open(name: string): Promise<NpyReader>;
  /** Checks the CRC of every entry, in bounded memory. */
  verify(): Promise<void>;
  /** Closes the source. */
  close(): Promise<void>;
}

const VERIFY_BYTES = 2 ** 22;

/** Reads only the directory; arrays are read when asked for. */
export async function openNpz(source: ByteSource): Promise<NpzReader> {
  const directory = await readDirectory(source);
  const entries = new Map(directory.map((entry) => [entry.name.replace(/\.npy$/, ""), entry]));
  const names = [...entries.keys()];
  return {
    names,
    has: (name) => entries.has(name),
    async open(name) {
      const entry = entries.get(name);
      if (!entry) {
        throw new FormatError(`${source.name} has no entry "${name}"; it has ${names.join(", ") || "none"}.`);
      }
      const bytes = await entrySource(source, entry);
      // A damaged header that promised less would never reach the CRC.
      const header = await readHeader(bytes);
      const { dataEnd } = header;
      if (dataEnd !== bytes.length) {
        throw new FormatError(
          `${bytes.name} is damaged: its array fills ${dataEnd} of ${bytes.length} bytes.`,
        );
      }
      return arrayReader(bytes, header);
    },
    async verify() {
      for (const entry of directory) {
        const bytes = await entrySource(source, entry);
        for (let at = 0; at < bytes.length; at += VERIFY_BYTES) await bytes.read(at, VERIFY_BYTES);
      }
    },
    close: () => source.close(),
  };
}
