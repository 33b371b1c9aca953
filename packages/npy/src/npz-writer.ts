import { type ByteSink, type DType, UsageError } from "@pkg/core";
import { writeOrAbort } from "@pkg/core/format";
import crc32 from "crc-32";
import {
  type ArrayLayout,
  type ArrayWriter,
  createNpyWriter,
  encodeValue,
  type NpyValue,
  planArray,
} from "./writer.js";
import { centralHeader, descriptor, endRecords, localHeader, type ZipEntry } from "./zip-records.js";

/** Writes an uncompressed .npz, one entry at a time. Any failure throws the output away. */
export class NpzWriter {
  readonly #sink: ByteSink;
  readonly #entries = new Map<string, ZipEntry>();
  #position = 0;
  #unfinished: string | undefined;

  constructor(sink: ByteSink) {
    this.#sink = sink;
  }

  add(name: string, value: NpyValue): Promise<void> {
    return writeOrAbort(this.#sink, async () => {
      const [header, data] = encodeValue(value);
      const entry = await this.#entry(name, header.length + data.length);
      await entry.write(header);
      await entry.write(data);
      await entry.close();
    });
  }

  /** Starts an entry that is written block by block. Close its writer before the next entry. */
  begin<D extends DType>(name: string, layout: ArrayLayout<D>): Promise<ArrayWriter<D>> {
    return writeOrAbort(this.#sink, async () =>
      createNpyWriter(await this.#entry(name, planArray(layout).length), layout),
    );
  }

  /** Writes the directory and closes the sink. */
  close(): Promise<void> {
    return writeOrAbort(this.#sink, async () => {
      this.#checkIdle();
      const start = this.#position;
      for (const entry of this.#entries.values()) await this.#write(centralHeader(entry));
      await this.#write(endRecords(this.#entries.size, start, this.#position));
      await this.#sink.close();
    });
  }

  abort(): Promise<void> {
    return this.#sink.abort();
  }

  #checkIdle(): void {
    if (this.#unfinished) throw new UsageError(`The entry "${this.#unfinished}" is still being written.`);
  }

  #write(bytes: Uint8Array): Promise<void> {
    this.#position += bytes.length;
    return this.#sink.write(bytes);
  }

  async #entry(name: string, size: number): Promise<ByteSink> {
    this.#checkIdle();
    if (!/^[^/\\\p{Cc}]{1,200}$/u.test(name)) {
      throw new UsageError(`An entry's name has 1 to 200 characters and no slash, unlike "${name}".`);
    }
    if (this.#entries.has(name)) throw new UsageError(`The entry "${name}" has already been written.`);
    const entry = { name: `${name}.npy`, offset: this.#position, size, crc: 0 };
    this.#entries.set(name, entry);
    this.#unfinished = name;
    await this.#write(localHeader(entry));
    return {
      write: (bytes) => {
        entry.crc = crc32.buf(bytes, entry.crc) >>> 0;
        return this.#write(bytes);
      },
      close: async () => {
        if (this.#unfinished !== name) return;
        this.#unfinished = undefined;
        await this.#write(descriptor(entry));
      },
      abort: () => this.abort(),
    };
  }
}

/** Writes named values as a .npz file and closes the sink. */
export async function writeNpz(sink: ByteSink, entries: Readonly<Record<string, NpyValue>>): Promise<void> {
  const writer = new NpzWriter(sink);
  for (const [name, value] of Object.entries(entries)) await writer.add(name, value);
  await writer.close();
}
