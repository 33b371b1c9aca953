export { isDada } from "./detect.js";
export { type DadaOptions, type DadaStreamReader, openDada } from "./reader.js";
