export type { BandOptions } from "./bands.js";
export { Base, type Weights } from "./bases/base.js";
export type { Attributes, TaskOptions } from "./bases/description.js";
export { PaddedTaskBase, type PaddedTaskOptions } from "./bases/padded-task-base.js";
export { TaskBase, type TaskBaseOptions } from "./bases/task-base.js";
export { DispersionMeasure } from "./dispersion-measure.js";
export {
  ArrayStream,
  EmptyStreamGenerator,
  type GeneratorOptions,
  StreamGenerator,
} from "./generators/generators.js";
export { NoiseGenerator, type NoiseOptions } from "./generators/noise.js";
export { SetAttribute } from "./set-attribute.js";
export * from "./spectral/index.js";
export { type FramePosition, type FunctionTaskOptions, type Samples, Task } from "./task.js";
