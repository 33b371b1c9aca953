export { type FileSinkOptions, fileSink } from "./node/file-sink.js";
export { fileSource } from "./node/file-source.js";
export { ioError } from "./node/io-error.js";
