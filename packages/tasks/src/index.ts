export { type BandOptions, centreFrequencies } from "./bands.js";
export { Base, type Weights } from "./bases/base.js";
export type { Attributes, TaskOptions } from "./bases/description.js";
export { PaddedTaskBase, type PaddedTaskOptions } from "./bases/padded-task-base.js";
export { TaskBase, type TaskBaseOptions } from "./bases/task-base.js";
export { ToCircular, ToLinear } from "./detection/basis.js";
export { type KurtosisOptions, MaskFrequencies, MaskSpectralKurtosis } from "./detection/masks.js";
export type { PolarizationOptions } from "./detection/polarization-pair.js";
export { Power, Square, Stokes } from "./detection/products.js";
export { DispersionMeasure } from "./dispersion-measure.js";
export { FourierFilter, type FourierFilterOptions } from "./fourier-filter.js";
export {
  ArrayStream,
  EmptyStreamGenerator,
  type GeneratorOptions,
  StreamGenerator,
} from "./generators/generators.js";
export { NoiseGenerator, type NoiseOptions } from "./generators/noise.js";
export type { Start } from "./integration/bins.js";
export {
  Fold,
  type FoldOptions,
  Integrate,
  type IntegrateOptions,
  PulseStack,
} from "./integration/integrate.js";
export type { IntegrationOptions, Sums } from "./integration/integration.js";
export type { PhaseSource } from "./integration/phase-track.js";
export { SetAttribute } from "./set-attribute.js";
export type { Arrange } from "./shaping/arrangement.js";
export { getItem, type Item, reshape, type Slice, transpose } from "./shaping/arrays.js";
export {
  ChangeSampleShape,
  GetItem,
  Reshape,
  ReshapeAndTranspose,
  Transpose,
} from "./shaping/change-sample-shape.js";
export { CombineStreams, Concatenate, type JoinOptions, Stack } from "./shaping/combine-streams.js";
export {
  type CombineBaseOptions,
  type CombineOptions,
  CombineStreamsBase,
} from "./shaping/combine-streams-base.js";
export { GetSlice, type TimeSlice } from "./shaping/get-slice.js";
export {
  DedisperseSamples,
  DisperseSamples,
  type DisperseSamplesOptions,
  ShiftSamples,
} from "./shift-samples.js";
export * from "./spectral/index.js";
export { type FramePosition, type Samples, Task } from "./task.js";
