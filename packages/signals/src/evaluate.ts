import type { Block, DType, Stream } from "@pkg/core";
import { ArrayStream } from "@pkg/tasks";

type Applicable<D extends DType> =
  | { input: Stream; apply(data: Block): Block<D> }
  | { inputs: readonly Stream[]; apply(data: Block[]): Block<D> };

/** Runs a chain of tasks over arrays without waiting: signals in memory go through the same code as lazy ones. */
export function evaluate<D extends DType>(stream: Stream<D>): Block<D> {
  if (stream instanceof ArrayStream) return stream.samples;
  const task = stream as Stream<D> & Applicable<D>;
  return "inputs" in task ? task.apply(task.inputs.map(evaluate)) : task.apply(evaluate(task.input));
}

/** The data for a signal made by `stream`: the stream itself if any of its sources is lazy, else its samples. */
export function resultOf<D extends DType>(
  stream: Stream<D>,
  ...sources: { lazy: boolean }[]
): Block<D> | Stream<D> {
  return sources.some((source) => source.lazy) ? stream : evaluate(stream);
}
