import { stat } from "node:fs/promises";
import { extname, resolve } from "node:path";
import type { ByteSink } from "@pkg/core";
import { fileSink } from "@pkg/core/node";
import { refusal } from "../job/refusal.js";
import type { Output, Result, WriteOptions } from "../results/result.js";
import { abortAll } from "../results/sinks.js";
import type { JobWatch } from "../run/watch.js";

const FORMATS = new Map<string, Output["format"]>([
  [".npz", "npz"],
  [".fil", "fil"],
  [".fits", "fits"],
  [".psrfits", "fits"],
  [".sf", "fits"],
  [".ar", "fits"],
]);

export function formatOf(path: string): Output["format"] {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (!format)
    throw refusal("outputs", `Cannot tell what to write to ${path}: end its name in .npz, .fits or .fil.`);
  return format;
}

/** Tells a file from others whatever links lead to it. */
const identity = (path: string) =>
  stat(path, { bigint: true }).then(
    ({ dev, ino }) => `${dev}:${ino}`,
    () => resolve(path),
  );

/** Opens all the outputs or none. Not even `force` lets one replace an input. */
export async function openSinks(
  paths: readonly string[],
  inputs: readonly string[],
  force = false,
): Promise<ByteSink[]> {
  const taken = new Map<string, string>();
  for (const input of inputs) taken.set(await identity(input), "an input");
  for (const path of paths) {
    const key = await identity(path);
    if (taken.has(key)) throw refusal("outputs", `Cannot write ${path}: it is also ${taken.get(key)}.`);
    taken.set(key, "another output");
  }
  const sinks: ByteSink[] = [];
  try {
    for (const path of paths) sinks.push(await fileSink(path, { force }));
  } catch (error) {
    await abortAll(sinks);
    throw error;
  }
  return sinks;
}

/** A further output that is made from the result, such as a figure. */
export interface Extra<R extends Result = Result> {
  path: string;
  render(result: R): Promise<Uint8Array>;
}

export interface FileOutputOptions<R extends Result = Result> extends JobWatch, WriteOptions {
  /** Paths that end in .npz, .fits or .fil. All are checked before the work, and appear only when all are whole. */
  outputs?: readonly string[];
  /** Checked, and given their names, together with `outputs`. */
  extras?: readonly Extra<R>[];
  /** Replace outputs that exist. */
  force?: boolean;
}

export function outputPaths({ outputs = [], extras = [] }: FileOutputOptions): string[] {
  return [...outputs, ...extras.map(({ path }) => path)];
}

/** Matches the sinks of `outputPaths` to what goes into them. */
export function withSinks({ outputs = [], extras = [] }: FileOutputOptions, sinks: readonly ByteSink[]) {
  return {
    outputs: outputs.map((path, i) => ({ format: formatOf(path), sink: sinks[i] })),
    extras: extras.map((extra, i) => ({
      render: (result: Result) => extra.render(result),
      sink: sinks[outputs.length + i],
    })),
  };
}
