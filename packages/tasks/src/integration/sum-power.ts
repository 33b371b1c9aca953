import type { Stream } from "@pkg/core";

/** The key of a shortcut that lets Integrate(Square(stream)) skip the samples in between. */
export const sumPower = Symbol("sumPower");

export interface SumsPower {
  /** Adds, for each element, the squared magnitudes and the weights of `count` samples from `offset`. */
  [sumPower](offset: number, count: number, sum: Float64Array, weight: Float64Array): Promise<void>;
}

export function sumsPower(stream: Stream): stream is Stream & SumsPower {
  return sumPower in stream;
}
