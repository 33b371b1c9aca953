import type { Keywords } from "@pkg/core/format";

/** For I, or for each of I, Q, U and V: the factors of the stored products whose sum gives it. */
export type Mixture = number[][];

/** Powers A and B, then the real and imaginary parts of conj(A)·B. */
const COHERENCE = {
  sum: [1, 1, 0, 0],
  difference: [1, -1, 0, 0],
  real: [0, 0, 2, 0],
  imaginary: [0, 0, 0, 2],
};

const IDENTITY = [0, 1, 2, 3].map((row) => [0, 1, 2, 3].map((column) => (row === column ? 1 : 0)));

export function stokesMixture(subint: Keywords, circular: boolean): Mixture {
  const npol = subint.choice("NPOL", [1, 2, 4]);
  if (npol === 1) return [[1]];
  if (npol === 2) {
    subint.choice("POL_TYPE", ["AABB", "XXYY", "LLRR"], "AABB");
    return [[1, 1]];
  }
  const type = subint.choice("POL_TYPE", ["IQUV", "STOKE", "AABBCRCI", "XXYYCRCI", "LLRRCRCI"]);
  if (!type.endsWith("CRCI")) return IDENTITY;
  const { sum, difference, real, imaginary } = COHERENCE;
  return circular ? [sum, real, imaginary, difference] : [sum, difference, real, imaginary];
}
