import { isComplex, ndarray, Time } from "@pkg/core";
import { ArrayStream } from "@pkg/tasks";
import { gaussian } from "../../../../test/support/numeric.js";

export const startTime = Time.fromIso("2020-01-01T00:00:00");

export const streamOf = (block, labels = {}) =>
  new ArrayStream(block, { startTime, sampleRate: 1e6, ...labels });

export function noise(dtype, shape, seed = 1) {
  const array = ndarray(dtype, shape);
  const next = gaussian(seed);
  for (let i = 0; i < array.data.length; i++) array.data[i] = next();
  return array;
}

/** exp(2πi·turnsAt(row, element)), or its real part. */
export function wave(dtype, shape, turnsAt) {
  const array = ndarray(dtype, shape);
  const parts = isComplex(dtype) ? 2 : 1;
  const width = array.data.length / parts / shape[0];
  for (let i = 0; i < array.data.length / parts; i++) {
    const angle = 2 * Math.PI * turnsAt(Math.floor(i / width), i % width);
    array.data[parts * i] = Math.cos(angle);
    if (parts === 2) array.data[2 * i + 1] = Math.sin(angle);
  }
  return array;
}

export function power({ data, dtype }) {
  if (!isComplex(dtype)) return Array.from(data, (value) => value ** 2);
  return Array.from({ length: data.length / 2 }, (_, i) => data[2 * i] ** 2 + data[2 * i + 1] ** 2);
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const peakOf = (values) => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

/** The place of a stream's first sample among those of an input of 1 MHz. */
export const lagOf = (stream) => stream.startTime.samplesSince(startTime, 1e6);

/** Marks as missing, and fills with NaN, the elements that `isLost(row, element)` picks. */
export function withLosses(array, isLost) {
  const parts = isComplex(array.dtype) ? 2 : 1;
  const size = array.data.length / parts;
  const width = size / array.shape[0];
  const weight = Float32Array.from({ length: size }, (_, i) =>
    isLost(Math.floor(i / width), i % width) ? 0 : 1,
  );
  return {
    ...array,
    data: array.data.map((value, i) => (weight[Math.floor(i / parts)] ? value : NaN)),
    weight,
  };
}
