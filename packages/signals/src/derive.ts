import { type Stream, UsageError } from "@pkg/core";
import { resultOf } from "./evaluate.js";
import type { Signal } from "./signal.js";

export function checkClass(
  transform: string,
  signal: unknown,
  Class: abstract new (...args: never) => Signal,
): void {
  if (!(signal instanceof Class)) throw new UsageError(`${transform} needs a ${Class.name}, not ${signal}.`);
}

/** A signal of the same class and labels, around other data. */
export function relabel<S extends Signal>(signal: S, data: unknown, labels: object = {}): S {
  const Class = signal.constructor as new (data: unknown, options: object) => S;
  return new Class(data, { ...signal.labels, ...labels });
}

/** The signal that `stream` gives: a chain of tasks on `signal`, and on any `others`. */
export function derive<S extends Signal>(
  signal: S,
  stream: Stream,
  labels: object = {},
  others: readonly Signal[] = [],
): S {
  const { dm } = stream.meta;
  return relabel(signal, resultOf(stream, signal, ...others), {
    sampleRate: stream.sampleRate,
    startTime: signal.startTime && stream.startTime,
    meta: dm === undefined ? signal.meta : { ...signal.meta, dm },
    ...labels,
  });
}
