export {
  checkOutputs,
  type FilePlan,
  type FileShardOptions,
  mergeFiles,
  planFiles,
  runFileShard,
  runFiles,
} from "./node/files.js";
export { type Extra, type FileOutputOptions, openSinks } from "./node/outputs.js";
