export { Channelize, Dechannelize, type DechannelizeOptions } from "./channelize.js";
export type { SpectralOptions } from "./channels.js";
export { Convolve, type ConvolveOptions, ConvolveSamples } from "./convolve.js";
export { Dedisperse, Disperse, type DisperseOptions } from "./disperse.js";
export { InversePolyphaseFilterBank, type InversePolyphaseOptions } from "./inverse-polyphase.js";
export { PolyphaseFilterBank, sincHamming } from "./polyphase.js";
export { Real2Complex, type Real2ComplexOptions } from "./real2complex.js";
export {
  Resample,
  type ResampleOptions,
  ShiftAndResample,
  type ShiftOptions,
  TimeDelay,
  type TimeDelayOptions,
} from "./resample.js";
export type { ImpulseResponse } from "./response.js";
