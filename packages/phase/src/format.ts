import { type AngleUnit, perCycle } from "./angle.js";
import type { Parts } from "./arithmetic.js";
import { checkDecimals, exactRatio, roundRatio, shortestRatio } from "./decimal.js";

export interface PhaseFormat {
  /** Decimals. By default, the fewest that tell this phase from its neighbours. */
  precision?: number;
  /** By default cycles. */
  unit?: AngleUnit;
  /** Writes degrees or hours with minutes and seconds, and this between them. */
  sep?: string;
  alwaysSign?: boolean;
}

const pad = (value: bigint, width: number) => String(value).padStart(width, "0");

export function format(phase: Parts, { precision, unit = "cycle", sep, alwaysSign }: PhaseFormat): string {
  if (precision !== undefined) checkDecimals(precision, 0);
  const [factor, factorDecimals = ""] = perCycle(unit).split(".");
  if (sep !== undefined && unit !== "degree" && unit !== "hour") {
    throw new RangeError(`\`sep\` needs the unit "degree" or "hour", not "${unit}".`);
  }
  const shortest = shortestRatio(phase);
  const [numerator, denominator] = precision === undefined ? shortest.ratio : exactRatio(phase);
  const decimals = precision ?? (factorDecimals ? Math.max(shortest.decimals, 15) : shortest.decimals);
  const one = 10n ** BigInt(decimals);
  const scaled = roundRatio([
    numerator * BigInt(factor + factorDecimals) * one * (sep === undefined ? 1n : 3600n),
    denominator * 10n ** BigInt(factorDecimals.length),
  ]);
  const size = scaled < 0n ? -scaled : scaled;
  const whole = size / one;
  const head =
    sep === undefined ? whole : [whole / 3600n, pad((whole / 60n) % 60n, 2), pad(whole % 60n, 2)].join(sep);
  const digits = decimals ? pad(size % one, decimals) : "";
  const tail = precision === undefined ? digits.replace(/0+$/, "") : digits;
  return `${scaled < 0n ? "-" : alwaysSign ? "+" : ""}${head}${tail && `.${tail}`}`;
}
