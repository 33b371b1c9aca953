export { addRuns, type ProductLayout, polarizationProducts, square } from "./detect.js";
export {
  type ChirpBand,
  delayRamp,
  dispersionChirps,
  type Factor,
  type FftGrid,
  fftFrequencies,
  phasors,
} from "./factors.js";
export { fastLen } from "./fft/lengths.js";
export { type FftOptions, fft, ifft, irfft, rfft } from "./fft/transforms.js";
export { filter, multiply } from "./filter.js";
export { isInterference } from "./kurtosis.js";
export { PowerSpectra, type SpectraLayout } from "./power-spectra.js";
export { sumTaps } from "./taps.js";
