export { isNpy, isNpz } from "./detect.js";
export { type NpzReader, openNpz } from "./npz-reader.js";
export { NpzWriter, writeNpz } from "./npz-writer.js";
export { type NpyReader, openNpy } from "./reader.js";
export { type ArrayLayout, type ArrayWriter, createNpyWriter, type NpyValue, writeNpy } from "./writer.js";
