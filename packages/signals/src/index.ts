export {
  BasebandSignal,
  type BasebandSignalOptions,
  DualPolarizationSignal,
  type DualPolarizationSignalOptions,
} from "./baseband-signal.js";
export { fromStream } from "./from-stream.js";
export { FullStokesSignal, IntensitySignal, type StokesName } from "./intensity-signal.js";
export { type ChannelSlice, type FreqAlign, RadioSignal, type RadioSignalOptions } from "./radio-signal.js";
export { type Operand, Signal, type SignalData, type SignalOptions } from "./signal.js";
export { concatenate } from "./transforms/concatenate.js";
export { fastLen, snippet } from "./transforms/cuts.js";
export {
  coherentDedispersion,
  type DedispersionOptions,
  incoherentDedispersion,
} from "./transforms/dedispersion.js";
export { fold } from "./transforms/fold.js";
export { freqShift } from "./transforms/freq-shift.js";
export { istft, stft } from "./transforms/stft.js";
export { timeShift } from "./transforms/time-shift.js";
