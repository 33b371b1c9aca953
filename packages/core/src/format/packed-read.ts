import { CoverageError, UsageError } from "../errors.js";
import type { Stream } from "../stream.js";

/** Refuses a read that breaks the rules of `PackedSamples`, where a sample has `sampleBytes` in each group. */
export function checkPackedRead(
  stream: Pick<Stream, "closed" | "length">,
  { groups, sampleBytes }: { groups: number; sampleBytes: number },
  offset: number,
  count: number,
  out: readonly Uint8Array[],
): void {
  const needed = Math.ceil(count * sampleBytes);
  if (stream.closed) throw new UsageError("The stream is closed.");
  if (offset % 8 !== 0 || !Number.isInteger(count) || count < 0) {
    throw new UsageError(
      `Expected an offset in units of 8 samples and a count from 0, not ${offset} and ${count}.`,
    );
  }
  if (offset < 0 || offset + count > stream.length) {
    throw new CoverageError(
      `Samples ${offset} to ${offset + count} reach outside the stream's ${stream.length}.`,
    );
  }
  if (out.length !== groups || out.some(({ length }) => length < needed)) {
    throw new UsageError(`Expected ${groups} arrays of at least ${needed} bytes for packed samples.`);
  }
}
