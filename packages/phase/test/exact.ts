import { Phase } from "@pkg/phase";
import fc from "fast-check";

/** Fixed point with 300 bits of fraction holds every phase made here exactly. */
export const ONE = 1n << 300n;
export const fixed = (x) => BigInt(x * 2 ** 300);
export const exact = ({ int, frac }) => BigInt(int) * ONE + BigInt(Math.round(frac * 2 ** 300));
export const errorOf = (phase, truth) => Math.abs(Number(exact(phase) - truth)) / 2 ** 300;

const fraction = fc.oneof(
  { weight: 5, arbitrary: fc.noBias(fc.integer({ min: -(2 ** 52), max: 2 ** 52 })).map((n) => n / 2 ** 53) },
  { weight: 1, arbitrary: fc.constantFrom(0, 0.5, -0.5, 0.25, 1e-20, -1e-20, 0.5 - 2 ** -54, 0.1) },
);

export const phases = (most = 1e15) =>
  fc.tuple(fc.integer({ min: -most, max: most }), fraction).map(([int, frac]) => new Phase(int, frac));
