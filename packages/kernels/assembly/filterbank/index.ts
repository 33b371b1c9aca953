// Data are complex vectors of 32 bytes: four real parts, then four imaginary parts.
export { discount, fold, moments } from "./accumulate";
export { descend } from "./descend";
export { gatherFloats, unpackComplex, unpackHalves, unpackLanes, unpackQuads } from "./unpack";

export function heapBase(): usize {
  return __heap_base;
}
