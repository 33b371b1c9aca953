// Data are complex vectors of 32 bytes: four real parts, then four imaginary parts.
export { discount, fold, moments } from "./accumulate";
export { forward2, forward4, forwardOdd, inverse2, inverse4 } from "./butterflies";
export { chirpAcrossLanes, chirpEachLane, chirpShared } from "./chirp";
export { gatherFloats, unpackComplex, unpackHalves, unpackLanes, unpackQuads } from "./unpack";

export function heapBase(): usize {
  return __heap_base;
}
