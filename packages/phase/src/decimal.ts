import { fromSum, type Parts, zero } from "./arithmetic.js";

/** An exact value: numerator over a positive denominator. */
export type Ratio = readonly [bigint, bigint];

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?$/i;
/** Enough to write any double exactly. */
const MAX_DECIMALS = 1100;

/** The digits as one integer, and how many of them are decimals. */
function digitsOf(match: RegExpExecArray): { digits: bigint; decimals: number } {
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const decimals = fraction.length - Number(exponent);
  const digits = BigInt(`${sign}${whole}${fraction}${"0".repeat(Math.max(0, -decimals))}`);
  return { digits, decimals: Math.max(0, decimals) };
}

function matchDecimal(text: string): RegExpExecArray {
  const match = DECIMAL.exec(text);
  if (!match) throw new SyntaxError(`"${text.slice(0, 60)}" is not a phase such as 162169181660.066162.`);
  return match;
}

/** Reads decimal text; only the fraction is rounded, once. */
export function parseDecimal(text: string): Parts {
  const match = matchDecimal(text);
  // This settles wild exponents, large or small, before any digits are made for them.
  const rough = fromSum(zero(), Number(text.replace(/d/i, "e")), 0);
  if (rough.int === 0) return rough;
  const { digits, decimals } = digitsOf(match);
  const unit = 10n ** BigInt(decimals);
  const int = roundRatio([digits, unit]);
  return fromSum(rough, Number(int), Number(`${digits - int * unit}e-${decimals}`));
}

export function exactRatio({ int, frac }: Parts): Ratio {
  let numerator = frac;
  let bits = 0n;
  for (; !Number.isInteger(numerator); bits += 32n) numerator *= 2 ** 32;
  return [(BigInt(int) << bits) + BigInt(numerator), 1n << bits];
}

/** The value with the fewest decimals that reads back as the same phase. */
export function shortestRatio({ int, frac }: Parts): { ratio: Ratio; decimals: number } {
  const { digits, decimals } = digitsOf(matchDecimal(String(frac)));
  const unit = 10n ** BigInt(decimals);
  return { ratio: [BigInt(int) * unit + digits, unit], decimals };
}

/** The nearest integer; ties go to the even one. */
export function roundRatio([numerator, denominator]: Ratio): bigint {
  if (numerator < 0n) return -roundRatio([-numerator, denominator]);
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) - denominator;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

export function checkDecimals(decimals: number, least: number): void {
  if (!Number.isInteger(decimals) || decimals < least || decimals > MAX_DECIMALS) {
    throw new RangeError(`Expected ${least} to ${MAX_DECIMALS} decimals, not ${decimals}.`);
  }
}

/** Rounds to a number of decimals, which may be negative; ties go to the even digit. */
export function round(out: Parts, a: Parts, decimals: number): Parts {
  if (decimals === 0) return fromSum(out, a.int, a.frac === -0.5 && a.int % 2 !== 0 ? -1 : 0);
  checkDecimals(decimals, -16);
  const [numerator, denominator] = exactRatio(a);
  const scale = 10n ** BigInt(Math.abs(decimals));
  const digits = roundRatio(
    decimals > 0 ? [numerator * scale, denominator] : [numerator, denominator * scale],
  );
  return Object.assign(out, parseDecimal(`${digits}e${-decimals}`));
}
