export { describeLayout } from "./input/describe-layout.js";
export { detectFormat, type FileFormat } from "./input/detect.js";
export { exportSamples } from "./input/export.js";
export { type Band, type Layout, resolveLayout } from "./input/layout.js";
export { type OpenOptions, openRecording, type Recording } from "./input/recording.js";
export { type Span, selectSpan } from "./input/span.js";
export { describeFile, type FileSummary, type RecordingSummary } from "./input/summary.js";
export { checkJob } from "./job/check.js";
export type {
  FilterbankJob,
  FoldJob,
  Frequencies,
  Job,
  LayoutSettings,
  ProcessingJob,
  ProcessingSettings,
  ReadSettings,
  RecordingFormat,
  Shard,
  SimulateJob,
  SimulationPreset,
  SpanSettings,
} from "./job/job.js";
export {
  formatDuration,
  formatFrequency,
  parseDuration,
  parseFrequencies,
  parseFrequency,
  parseFrequencyRanges,
  parseNumber,
  parsePolarizations,
  parseShard,
  parseSidebands,
  parseStart,
  parseTime,
} from "./job/quantities.js";
export { mergeParts, type PartInfo, readPartInfo } from "./parts/merge.js";
export { describePlan } from "./plan/describe.js";
export { type Plan, planJob } from "./plan/plan.js";
export { writeFold } from "./results/assemble.js";
export { type ReadResultOptions, readResult } from "./results/read.js";
export type {
  FilterbankResult,
  FoldResult,
  Output,
  Result,
  ResultOf,
  WriteOptions,
} from "./results/result.js";
export { type ErrorJson, errorFromJson, errorToJson } from "./run/error-json.js";
export { type Piece, type PieceReply, type PieceRunner, pieceRunner, transferables } from "./run/pieces.js";
export { type QuickLook, quickLook } from "./run/quick-look.js";
export { type RunOptions, runJob, runShard, type ShardOptions } from "./run/run.js";
export type { JobProgress, JobWatch } from "./run/watch.js";
export { planSimulation, SIMULATION_PRESETS, type Simulation } from "./simulate/plan.js";
export { simulate } from "./simulate/simulate.js";
