import { UsageError } from "./errors.js";

/** Somewhere to write bytes in order. The output exists whole after `close`, or not at all. */
export interface ByteSink {
  /** Appends bytes. The caller may reuse them once the promise settles. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** Throws away what was written. Does nothing after `close`. */
  abort(): Promise<void>;
}

export interface MemorySink extends ByteSink {
  /** All that was written. */
  bytes(): Uint8Array<ArrayBuffer>;
}

export function memorySink(): MemorySink {
  let chunks: Uint8Array[] = [];
  let open = true;
  return {
    async write(bytes) {
      if (!open) throw new UsageError("The sink is closed.");
      chunks.push(new Uint8Array(bytes));
    },
    async close() {
      open = false;
    },
    async abort() {
      if (open) chunks = [];
      open = false;
    },
    bytes() {
      const all = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
      let offset = 0;
      for (const chunk of chunks) {
        all.set(chunk, offset);
        offset += chunk.length;
      }
      return all;
    },
  };
}
