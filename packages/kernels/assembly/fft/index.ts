export { runBatch } from "./batch";
export { setPlan } from "./plan";
export { addPower, collectPower, unpack } from "./power";
export { runSpread } from "./spread";
export { sumTaps } from "./taps";
