import {
  type ComplexDType,
  complexDType,
  DISPERSION_CONSTANT,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type Sideband,
  UsageError,
} from "@pkg/core";
import { checkLength } from "./fft/lengths.js";

/** One complex number for each row of the array that it multiplies. */
export type Factor = NdArray<ComplexDType>;

/** A time series, real or complex, whose spectrum is meant. */
export interface FftGrid {
  length: number;
  sampleRate: number;
  dtype: FloatDType;
}

export interface ChirpBand {
  /** The sky frequency of zero baseband frequency. */
  frequency: number;
  sideband: Sideband;
  /** The sky frequency that is not delayed. */
  referenceFrequency: number;
}

function binCount({ length, dtype }: FftGrid): number {
  checkLength(length);
  return isComplex(dtype) ? length : Math.floor(length / 2) + 1;
}

/** A bin's cycles in the whole series. Nyquist counts as negative for complex data. */
function cyclesOf(bin: number, { length, dtype }: FftGrid): number {
  return 2 * bin >= length && isComplex(dtype) ? bin - length : bin;
}

/** The baseband frequency in Hz of each bin of `fft`, or of `rfft` for a real dtype. */
export function fftFrequencies(grid: FftGrid): Float64Array {
  return new Float64Array(binCount(grid)).map(
    (_, bin) => (cyclesOf(bin, grid) * grid.sampleRate) / grid.length,
  );
}

/** exp(2πi·turnsAt(i)), worked out in doubles. */
export function phasors(dtype: ComplexDType, length: number, turnsAt: (index: number) => number): Factor {
  const factor = ndarray(dtype, [length]);
  for (let i = 0; i < length; i++) {
    const turns = turnsAt(i);
    const angle = 2 * Math.PI * (turns - Math.round(turns));
    factor.data[2 * i] = Math.cos(angle);
    factor.data[2 * i + 1] = Math.sin(angle);
  }
  return factor;
}

/** The spectrum of a delay by any number of samples. */
export function delayRamp(grid: FftGrid, samples: number): Factor {
  if (!Number.isFinite(samples))
    throw new UsageError(`A delay is a finite number of samples, not ${samples}.`);
  const turns = -(samples % grid.length) / grid.length;
  return phasors(complexDType(grid.dtype), binCount(grid), (bin) => cyclesOf(bin, grid) * turns);
}

function dispersionChirp(grid: FftGrid, dm: number, band: ChirpBand, advance: number): Factor {
  if (dm === 0) return delayRamp(grid, -advance);
  const { frequency, sideband, referenceFrequency } = band;
  const lowest = isComplex(grid.dtype) || sideband < 0 ? frequency - grid.sampleRate / 2 : frequency;
  if (!(lowest > 0 && referenceFrequency > 0 && Number.isFinite(dm + lowest + advance))) {
    throw new UsageError(
      `Dispersion needs a finite DM and frequencies above 0 Hz, not DM ${dm} for a band from ${lowest} Hz with reference ${referenceFrequency} Hz.`,
    );
  }
  const spacing = (sideband * grid.sampleRate) / grid.length;
  const ramp = (advance % grid.length) / grid.length;
  const strength = sideband * DISPERSION_CONSTANT * dm;
  return phasors(complexDType(grid.dtype), binCount(grid), (bin) => {
    const cycles = cyclesOf(bin, grid);
    const sky = frequency + cycles * spacing;
    const apart = 1 / referenceFrequency - 1 / sky;
    return strength * sky * apart * apart + cycles * ramp;
  });
}

/**
 * For each band, the spectrum that disperses it by `dm` (a negative one dedisperses) and moves it `advance`
 * samples earlier. Bands that are alike share one array.
 */
export function dispersionChirps(
  grid: FftGrid,
  dm: number,
  bands: readonly ChirpBand[],
  advance = 0,
): Factor[] {
  const known = new Map<string, Factor>();
  return bands.map((band) => {
    const key = `${band.frequency} ${band.sideband} ${band.referenceFrequency}`;
    const chirp = known.get(key) ?? dispersionChirp(grid, dm, band, advance);
    known.set(key, chirp);
    return chirp;
  });
}
