import { type NdArray, UsageError } from "@pkg/core";
import {
  ChangeSampleShape,
  Channelize,
  Dechannelize,
  getItem,
  reshape,
  SetAttribute,
  transpose,
} from "@pkg/tasks";
import { BasebandSignal } from "../baseband-signal.js";
import { checkClass, derive } from "../derive.js";
import { Arithmetic } from "../streams/arithmetic.js";

const UNLABELLED = { frequency: null, sideband: null, polarization: null };

function checkSegment(transform: string, signal: BasebandSignal, nperseg: number): void {
  checkClass(transform, signal, BasebandSignal);
  if (!(Number.isSafeInteger(nperseg) && nperseg >= 1)) {
    throw new UsageError(`\`nperseg\` must be a whole number from 1, not ${nperseg}.`, { option: "nperseg" });
  }
}

/** Swaps the first two axes of each sample. */
const swap = (data: NdArray) => transpose(data, [0, 2, 1, ...Array.from(data.shape.keys()).slice(3)]);

/** Turns the first axis of each sample so that entry `first` comes first. */
function rotate(data: NdArray, first: number): NdArray {
  const length = data.shape[1];
  return getItem(data, [{}, Array.from({ length }, (_, i) => (first + i) % length)]);
}

/**
 * Splits each channel into `nperseg`, by FFTs of segments that neither overlap nor taper, scaled so that a tone
 * keeps its amplitude. Samples after the last whole segment are left out.
 */
export function stft<S extends BasebandSignal>(signal: S, nperseg = 256): S {
  checkSegment("stft", signal, nperseg);
  const spectra = new Channelize(new SetAttribute(signal.toStream(), UNLABELLED), nperseg);
  const sorted = new ChangeSampleShape(spectra, (data) =>
    reshape(swap(rotate(data, Math.ceil(nperseg / 2))), [
      -1,
      signal.nchan * nperseg,
      ...signal.shape.slice(2),
    ]),
  );
  const { channelFreqs } = signal;
  const centerFreq = (channelFreqs[0] + channelFreqs[signal.nchan - 1]) / 2;
  const freqAlign = nperseg % 2 ? "center" : "bottom";
  return derive(signal, new Arithmetic("divide", sorted, nperseg), { centerFreq, freqAlign });
}

/** Joins each `nperseg` channels into one: the inverse of `stft`. */
export function istft<S extends BasebandSignal>(signal: S, nperseg = 256): S {
  checkSegment("istft", signal, nperseg);
  const { channelFreqs, nchan } = signal;
  if (nchan % nperseg !== 0) {
    throw new UsageError(`\`nperseg\` is ${nperseg}, which does not divide the signal's ${nchan} channels.`, {
      option: "nperseg",
    });
  }
  const middle = Math.floor(nperseg / 2);
  const spectra = new ChangeSampleShape(new SetAttribute(signal.toStream(), UNLABELLED), (data) =>
    rotate(swap(reshape(data, [-1, nchan / nperseg, nperseg, ...signal.shape.slice(2)])), middle),
  );
  const series = new Dechannelize(spectra, { n: nperseg, dtype: signal.dtype });
  const centerFreq = (channelFreqs[middle] + channelFreqs[nchan - nperseg + middle]) / 2;
  return derive(signal, new Arithmetic("multiply", series, nperseg), { centerFreq, freqAlign: "center" });
}
