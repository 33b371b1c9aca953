import { UsageError } from "@pkg/core";

/** How much of a double's precision `convert` may lose. */
const MOST_CANCELLATION = 1e6;

export function horner(coefficients: readonly number[], x: number): number {
  let sum = 0;
  for (let i = coefficients.length - 1; i >= 0; i--) sum = sum * x + coefficients[i];
  return sum;
}

export function differentiate(coefficients: readonly number[], factor: number): number[] {
  return coefficients.length > 1 ? coefficients.slice(1).map((c, i) => c * (i + 1) * factor) : [0];
}

export function checkDeriv(deriv: number): void {
  if (!Number.isInteger(deriv) || deriv < 0 || deriv > 1000) {
    throw new UsageError(`\`deriv\` must be a whole number from 0 to 1000, not ${deriv}.`, {
      option: "deriv",
    });
  }
}

/** Σ coefficients[i]·uⁱ with u = (x − origin)·scale. It is meant for x within `domain`. */
export class Polynomial {
  constructor(
    readonly coefficients: readonly number[],
    readonly domain: readonly [number, number],
    readonly origin = 0,
    readonly scale = 1,
  ) {}

  evaluate(x: number): number {
    return horner(this.coefficients, (x - this.origin) * this.scale);
  }

  /** The derivative with respect to x. */
  deriv(order = 1): Polynomial {
    checkDeriv(order);
    let { coefficients } = this;
    for (let i = 0; i < order; i++) coefficients = differentiate(coefficients, this.scale);
    return new Polynomial(coefficients, this.domain, this.origin, this.scale);
  }

  /** The same function in plain powers of x. Refuses when those would cancel to noise. */
  convert(): Polynomial {
    const { domain, origin, scale } = this;
    let powers: number[] = [];
    for (const c of this.coefficients.toReversed()) {
      const previous = powers;
      powers = [0, ...previous].map(
        (lower, i) => (lower - origin * (previous[i] ?? 0)) * scale + (i ? 0 : c),
      );
    }
    const size = horner(this.coefficients.map(Math.abs), ((domain[1] - domain[0]) / 2) * scale);
    const terms = horner(powers.map(Math.abs), Math.max(...domain.map(Math.abs)));
    if (!(terms <= MOST_CANCELLATION * size)) {
      throw new UsageError(
        `Plain powers of a time from ${domain[0]} to ${domain[1]} would lose over 6 of their 16 digits. Give a \`t0\` within the entry's span.`,
        { option: "t0" },
      );
    }
    return new Polynomial(powers, domain);
  }
}
