import { abs, floor, multiply, type Parts, subtract, zero } from "./arithmetic.js";
import { parseDecimal } from "./decimal.js";

export type AngleUnit = "cycle" | "radian" | "degree" | "hour";

const PER_CYCLE: Record<AngleUnit, string> = {
  cycle: "1",
  radian: "6.283185307179586476925286766559005768394338798750211641949889",
  degree: "360",
  hour: "24",
};

/** How many of a unit make a cycle, as decimal text. */
export function perCycle(unit: AngleUnit): string {
  if (!Object.hasOwn(PER_CYCLE, unit)) {
    throw new RangeError(`The unit must be one of ${Object.keys(PER_CYCLE).join(", ")}, not "${unit}".`);
  }
  return PER_CYCLE[unit];
}

const SIXTY = parseDecimal("60");

/** The sign, and the size in whole units, minutes and seconds. Minutes and seconds keep full precision. */
export function sexagesimal(phase: Parts, unit: "degree" | "hour"): [1 | -1, number, number, number] {
  const rest = abs(zero(), phase);
  const takeWhole = () => {
    const whole = floor(zero(), rest);
    subtract(rest, rest, whole);
    return whole.int;
  };
  const factor = parseDecimal(perCycle(unit));
  const cycles = takeWhole();
  multiply(rest, rest, factor);
  const units = cycles * factor.int + takeWhole();
  multiply(rest, rest, SIXTY);
  const minutes = takeWhole();
  const seconds = Math.min((rest.int + rest.frac) * 60, 60 - 2 ** -47);
  return [phase.int + phase.frac < 0 ? -1 : 1, units, minutes, seconds];
}
