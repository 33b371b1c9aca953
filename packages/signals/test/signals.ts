import { ndarray, sizeOf, Time } from "@pkg/core";
import { BasebandSignal, DualPolarizationSignal } from "@pkg/signals";
import { gaussian } from "../../../test/support/numeric";

export const START = Time.fromIso("2020-01-01T00:00:00");
export const BAND = { sampleRate: 1e6, centerFreq: 400e6, startTime: START };
export const at = (samples) => START.addSamples(samples, 1e6);

const numbersIn = (dtype, shape) => sizeOf(shape) * (dtype.startsWith("complex") ? 2 : 1);
export const ramp = (dtype, shape) => ndarray(dtype, shape, [...Array(numbersIn(dtype, shape)).keys()]);
export const noise = (dtype, shape, seed = 1) =>
  ndarray(dtype, shape, Array.from({ length: numbersIn(dtype, shape) }, gaussian(seed)));

export const dual = (length, nchan = 4, options = {}) =>
  new DualPolarizationSignal(noise("complex64", [length, nchan, 2]), {
    ...BAND,
    polType: "linear",
    ...options,
  });

/** Channels that each hold exp(2πi·turns(sample, channel)). */
export function tones(length, nchan, turns, options = {}) {
  const array = ndarray("complex128", [length, nchan]);
  for (let i = 0; i < length * nchan; i++) {
    const angle = 2 * Math.PI * turns(Math.floor(i / nchan), i % nchan);
    array.data.set([Math.cos(angle), Math.sin(angle)], 2 * i);
  }
  return new BasebandSignal(array, { ...BAND, ...options });
}

export const values = (signal) => [...signal.data.data];
