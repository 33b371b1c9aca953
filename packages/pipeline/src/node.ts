export {
  type FileOutputOptions,
  type FilePlan,
  type FileShardOptions,
  mergeFiles,
  planFiles,
  runFileShard,
  runFiles,
} from "./node/files.js";
