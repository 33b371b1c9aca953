import { ndarray, sizeOf, Time } from "@pkg/core";
import { ArrayStream } from "@pkg/tasks";
import { gaussian } from "../../../test/support/numeric";

export const START = Time.fromIso("2020-01-01T00:00:00");

/** A stream of 1 kHz over given numbers. */
export function streamOf(dtype, shape, data, { weight, ...options } = {}) {
  const block = { ...ndarray(dtype, shape, data), weight: weight && Float32Array.from(weight) };
  return new ArrayStream(block, { startTime: START, sampleRate: 1e3, ...options });
}

const numbersIn = (dtype, shape) => sizeOf(shape) * (dtype.startsWith("complex") ? 2 : 1);

/** The numbers 0, 1, 2, … */
export function ramp(shape, options = {}, dtype = "float32") {
  return streamOf(dtype, shape, Array.from(Array(numbersIn(dtype, shape)).keys()), options);
}

export function noise(dtype, shape, options = {}, seed = 1) {
  return streamOf(dtype, shape, Array.from({ length: numbersIn(dtype, shape) }, gaussian(seed)), options);
}

/** A copy in which the elements that `lost(sample, element)` picks are missing, and filled with NaN. */
export function damage(stream, lost) {
  const data = stream.samples.data.slice();
  const width = sizeOf(stream.sampleShape);
  const parts = stream.complexData ? 2 : 1;
  const weight = Float32Array.from({ length: stream.size }, (_, i) =>
    lost(Math.floor(i / width), i % width) ? 0 : 1,
  );
  for (const [i, share] of weight.entries()) if (!share) data.fill(Number.NaN, i * parts, (i + 1) * parts);
  return new ArrayStream({ ...stream.samples, data, weight }, stream);
}

export const readAll = (stream) => stream.readAt(0, stream.length);
export const values = async (stream) => [...(await readAll(stream)).data];
export const weights = async (stream) => [...((await readAll(stream)).weight ?? [])];
