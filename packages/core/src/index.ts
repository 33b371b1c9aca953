export {
  CoverageError,
  type ErrorCode,
  type ErrorDetails,
  FormatError,
  IoError,
  LimitError,
  PulsekitError,
  UsageError,
  type Warning,
  type WarningHandler,
} from "./errors.js";
export { type FoldSummary, linearPolarization, realignFold, summarizeFold } from "./fold-summary.js";
export { type HttpSourceOptions, httpSource } from "./http-source.js";
export {
  type Basis,
  bandOverlaps,
  broadcastLabel,
  type Label,
  type Labels,
  type Sideband,
  simplifyLabel,
} from "./labels.js";
export type { Meta } from "./meta.js";
export {
  type ArrayOf,
  type ComplexDType,
  type ComplexOf,
  complexDType,
  type DType,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type RealDType,
  type RealOf,
  realDType,
  sameShape,
  sizeOf,
  sliceRows,
} from "./ndarray.js";
export type { Gap, PackedSamples } from "./packed.js";
export { type ProfileStats, type ProfileStatsOptions, profileStats } from "./profile-stats.js";
export type { DynamicSpectrum, FoldedData } from "./results.js";
export { type ByteSink, type MemorySink, memorySink } from "./sink.js";
export { type ByteSource, blobSource, bytesSource, joinSources } from "./source.js";
export { type SpectrumSummary, summarizeSpectrum } from "./spectrum-summary.js";
export { type Block, Stream, type StreamDescription, type Whence } from "./stream.js";
export { Time, type TimeOffset } from "./time.js";
export {
  DISPERSION_CONSTANT,
  day,
  dispersionDelay,
  GHz,
  Hz,
  hour,
  kHz,
  MHz,
  minute,
  ms,
  ns,
  us,
} from "./units.js";
export type { Progress, Watch } from "./watch.js";
