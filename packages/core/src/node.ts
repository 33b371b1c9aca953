export { type FileSinkOptions, fileSink } from "./node/file-sink.js";
export { fileSource } from "./node/file-source.js";
