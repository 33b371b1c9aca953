import { extname } from "node:path";
import { type ByteSink, UsageError } from "@pkg/core";

export const extensionOf = (path: string) => extname(path).toLowerCase();

function either(choices: readonly string[]): string {
  return choices.length > 1 ? `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}` : choices[0];
}

export function requireOutputs(paths: readonly string[], extensions: readonly string[]): void {
  if (paths.length === 0)
    throw new UsageError(`Say where to write with -o: a name ending in ${either(extensions)}.`);
}

export function checkExtensions(paths: readonly string[], extensions: readonly string[]): void {
  const odd = paths.find((path) => !extensions.includes(extensionOf(path)));
  if (odd === undefined) return;
  throw new UsageError(
    `Cannot tell what to write to ${odd}: end the name after -o in ${either(extensions)}.`,
  );
}

interface Targets {
  outputs: readonly string[];
  /** Files that not even `force` may replace. */
  inputs: readonly string[];
  force?: boolean;
}

async function openAll({ outputs, inputs, force }: Targets): Promise<ByteSink[]> {
  return (await import("@pkg/pipeline/node")).openSinks(outputs, inputs, force);
}

const abortAll = (sinks: readonly ByteSink[]) => Promise.allSettled(sinks.map((sink) => sink.abort()));

/** Refuses outputs that could not be written, and leaves nothing behind. */
export async function probeOutputs(targets: Targets): Promise<void> {
  await abortAll(await openAll(targets));
}

/** Opens every output before `write` starts, and gives them their names only once all are whole. */
export async function writeOutputs<T>(
  targets: Targets,
  write: (sinks: ByteSink[]) => Promise<T>,
): Promise<T> {
  const sinks = await openAll(targets);
  try {
    const outcome = await write(sinks.map((sink) => ({ ...sink, close: async () => {} })));
    for (const sink of sinks) await sink.close();
    return outcome;
  } finally {
    await abortAll(sinks);
  }
}

export const wrote = (paths: readonly string[]) => paths.map((path) => `Wrote ${path}`);
