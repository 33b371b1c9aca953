import { LimitError, type Stream } from "@pkg/core";
import { fastLen } from "@pkg/kernels";
import { numbersPerSample } from "../bases/scratch.js";

/** The longest FFT that the kernels make. */
const MAX_LENGTH = 2 ** 26;

/** A length of at least `samples` that suits every path of the FFT. */
export function fftFrame(samples: number): number {
  if (samples > MAX_LENGTH) {
    throw new LimitError(
      `Frames would need FFTs of ${samples} samples, past the limit of 2^26. Channelize first, so that each channel needs fewer.`,
    );
  }
  return 8 * fastLen(Math.ceil(samples / 8));
}

/** The length of a frame with `pad` samples of overlap: three parts of output to one, or one to one if large. */
export function overlappedLength(input: Stream, pad: number): number {
  const large = 4 * pad * numbersPerSample(input) > 2 ** 25;
  return Math.max(pad + Math.ceil(pad / 4), Math.min(MAX_LENGTH, (large ? 2 : 4) * pad));
}

/**
 * Frames for a filter whose spectrum jumps at the band's edges, as a chirp's or a Hilbert transform's does.
 * Its response then falls only as 1/t, and frames of length N with margins M differ from one whole FFT by up to
 * 0.4·ln(N/M)/(N − 2M) in relative power, twice that for real data. These keep it below 1e-4.
 */
export function wideFrame(input: Stream): { length: number; margin: number } {
  const least = input.complexData ? 2 ** 14 : 2 ** 15;
  const fitting = 2 ** Math.floor(Math.log2(2 ** 21 / Math.max(1, numbersPerSample(input))));
  return { length: Math.min(4 * least, Math.max(least, fitting)), margin: least / 8 };
}
