export { isSigproc } from "./detect.js";
export { openSigproc, type SigprocOptions, type SigprocStreamReader } from "./reader.js";
export {
  createSigprocWriter,
  type SigprocDescription,
  type SigprocWriter,
  type SigprocWriterOptions,
} from "./writer.js";
