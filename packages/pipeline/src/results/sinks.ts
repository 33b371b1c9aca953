import type { ByteSink } from "@pkg/core";

export async function abortAll(sinks: readonly ByteSink[]): Promise<void> {
  await Promise.allSettled(sinks.map((sink) => sink.abort()));
}

/** Closes the sinks once `action` is done, and aborts them if anything fails. */
export async function completing<T>(sinks: readonly ByteSink[], action: () => Promise<T>): Promise<T> {
  try {
    const outcome = await action();
    for (const sink of sinks) await sink.close();
    return outcome;
  } catch (error) {
    await abortAll(sinks);
    throw error;
  }
}
