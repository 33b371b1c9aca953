/** A whole number of cycles, and a fraction in [−0.5, 0.5). Each value has one such form. */
export interface Parts {
  int: number;
  frac: number;
}

/** Operations write into `out`, which may be an operand, so that arrays need no object per element. */
export type Operation = (out: Parts, a: Parts, b: Parts) => Parts;

export const zero = (): Parts => ({ int: 0, frac: 0 });

/** The sum of any two doubles. */
export function fromSum(out: Parts, x: number, y: number): Parts {
  const wholeX = Math.round(x);
  const wholeY = Math.round(y);
  const rest = x - wholeX + (y - wholeY);
  const carry = Math.round(rest);
  const int = wholeX + wholeY + carry;
  if (!(Math.abs(int) <= Number.MAX_SAFE_INTEGER)) {
    throw new RangeError(`A phase must be finite and within ±2^53 cycles, not ${x + y}.`);
  }
  // Adding 0 turns −0 into 0.
  out.int = int + 0;
  out.frac = rest - carry + 0;
  return out;
}

/** What rounding takes from x + y (Knuth's two-sum). */
export function sumError(x: number, y: number): number {
  const sum = x + y;
  const fromY = sum - x;
  return x - (sum - fromY) + (y - fromY);
}

function upperHalf(x: number): number {
  const scaled = (2 ** 27 + 1) * x;
  return scaled - (scaled - x);
}

/** What rounding takes from x·y (Dekker's two-product). */
function productError(x: number, y: number): number {
  const x1 = upperHalf(x);
  const y1 = upperHalf(y);
  return x1 * y1 - x * y + x1 * (y - y1) + (x - x1) * y1 + (x - x1) * (y - y1);
}

// The nearest double and what it leaves over: products need relative, not absolute, precision.
const high = (a: Parts) => a.int + a.frac;
const low = (a: Parts) => sumError(a.int, a.frac);

export const add: Operation = (out, a, b) => fromSum(out, a.int + b.int, a.frac + b.frac);

export const subtract: Operation = (out, a, b) => fromSum(out, a.int - b.int, a.frac - b.frac);

export const negate = (out: Parts, a: Parts) => fromSum(out, -a.int, -a.frac);

export const abs = (out: Parts, a: Parts) => (high(a) < 0 ? negate(out, a) : fromSum(out, a.int, a.frac));

export const floor = (out: Parts, a: Parts) => fromSum(out, a.int, a.frac < 0 ? -1 : 0);

export const ceil = (out: Parts, a: Parts) => fromSum(out, a.int, a.frac > 0 ? 1 : 0);

export function compare(a: Parts, b: Parts): -1 | 0 | 1 {
  const difference = a.int - b.int || a.frac - b.frac;
  return difference < 0 ? -1 : difference > 0 ? 1 : 0;
}

export const multiply: Operation = (out, a, b) => {
  const x = high(a);
  const y = high(b);
  return fromSum(out, x * y, productError(x, y) + (x * low(b) + y * low(a)));
};

function divisorOf(b: Parts): number {
  if (high(b) === 0) throw new RangeError("Cannot divide a phase by zero.");
  return high(b);
}

export const divide: Operation = (out, a, b) => {
  const y = divisorOf(b);
  const quotient = high(a) / y;
  const remainder = high(a) - quotient * y - productError(quotient, y) + low(a) - quotient * low(b);
  return fromSum(out, quotient, remainder / y);
};

const ZERO = zero();

/** The remainder, with the sign of the divisor. `out` may be `a`, but not `b`. */
export const mod: Operation = (out, a, b) => {
  const y = divisorOf(b);
  const sign = Math.sign(y);
  // `%` is exact, so the quotient is only needed for the divisor's low part.
  const remainder = high(a) % y;
  fromSum(out, remainder, (low(a) - (high(a) - remainder) * (low(b) / y)) % y);
  while (compare(out, ZERO) === -sign) add(out, out, b);
  while (compare(out, b) !== -sign) subtract(out, out, b);
  return out;
};

/** The same angle in [limit − 1, limit). */
export const wrapAt: Operation = (out, a, limit) =>
  fromSum(out, limit.int - (a.frac < limit.frac ? 0 : 1), a.frac);
