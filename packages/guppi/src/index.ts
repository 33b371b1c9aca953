export { isGuppi } from "./detect.js";
export { type GuppiOptions, type GuppiStreamReader, openGuppi } from "./reader.js";
