import type { ByteSink } from "../sink.js";

/** Runs a step of writing. If it fails the sink is aborted, so that no half-written output is left. */
export async function writeOrAbort<T>(sink: ByteSink, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    await sink.abort();
    throw error;
  }
}
