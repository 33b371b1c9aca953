import type { ByteSource } from "@pkg/core";
import type { Framing } from "../detect.js";
import type { Clock } from "../epoch.js";
import { HEADER_BYTES } from "../header.js";
import { type FrameIndex, scanFrames } from "./scan.js";

export interface Chunk {
  /** The chunk and two frames beyond it. */
  readonly bytes: Uint8Array;
  readonly index: FrameIndex;
}

interface Entry {
  scratch: Uint8Array | undefined;
  ready: Promise<Chunk>;
  users: number;
}

const CHUNK_BYTES = 2 ** 20;
/** Chunks kept while all is well, and the bytes kept once reads have to look ahead for frames. */
const FEW_CHUNKS = 8;
const MANY_BYTES = 32 * 2 ** 20;

/** A file cut at fixed places, read and indexed a chunk at a time into buffers that are used again. */
export class Chunks {
  readonly size: number;
  readonly count: number;
  readonly source: ByteSource;
  readonly framing: Framing;
  readonly #clock: Clock;
  readonly #entries = new Map<number, Entry>();
  #capacity = FEW_CHUNKS;

  constructor(source: ByteSource, framing: Framing, clock: Clock) {
    this.source = source;
    this.framing = framing;
    this.#clock = clock;
    // Whole frames, so that they lie at the same places in every buffer.
    this.size = framing.stride * Math.max(2, Math.floor(CHUNK_BYTES / framing.stride));
    this.count = Math.ceil(source.length / this.size);
  }

  /** Lends a chunk to `action`, which must not keep its bytes. */
  async use<T>(chunk: number, action: (chunk: Chunk) => T): Promise<T> {
    const entry = this.#entries.get(chunk) ?? this.#load(chunk);
    entry.users++;
    try {
      return action(await entry.ready);
    } catch (error) {
      this.#entries.delete(chunk);
      throw error;
    } finally {
      entry.users--;
    }
  }

  index(chunk: number): Promise<FrameIndex> {
    return this.use(chunk, ({ index }) => index);
  }

  /** Starts to read the chunks after one. A failure is met again by the read that needs them. */
  readAhead(chunk: number): void {
    for (let next = chunk + 1; next <= chunk + 2 && next < this.count; next++) {
      if (!this.#entries.has(next)) this.index(next).catch(() => {});
    }
  }

  /** Keeps enough that what a search has passed over need not be read twice. */
  keepMore(): void {
    this.#capacity = Math.max(FEW_CHUNKS, Math.floor(MANY_BYTES / this.size));
  }

  clear(): void {
    this.#entries.clear();
  }

  #load(chunk: number): Entry {
    let scratch: Uint8Array | undefined;
    for (const [key, old] of this.#entries) {
      if (this.#entries.size < this.#capacity) break;
      if (old.users > 0) continue;
      this.#entries.delete(key);
      scratch = old.scratch;
    }
    const length = Math.min(this.size + 2 * this.framing.stride + HEADER_BYTES, this.source.length);
    scratch ??= new Uint8Array(length);
    const ready = this.source.read(chunk * this.size, length, scratch).then((bytes) => ({
      bytes,
      index: scanFrames(bytes, this.size, this.framing, this.#clock.epochs),
    }));
    const entry = { scratch, ready, users: 0 };
    this.#entries.set(chunk, entry);
    return entry;
  }
}
