import { type AngleUnit, perCycle, sexagesimal } from "./angle.js";
import * as parts from "./arithmetic.js";
import { parseDecimal, round } from "./decimal.js";
import { format, type PhaseFormat } from "./format.js";
import { productKind, requireImaginary, requireReal, requireSameKind } from "./imaginary.js";

/** Cycles. Text keeps every digit. */
export type PhaseLike = Phase | number | string;

export interface PhaseOptions {
  /** Takes the numbers given as multiples of i. */
  imaginary?: boolean;
}

export const toPhase = (value: PhaseLike): Phase =>
  value instanceof Phase ? value : typeof value === "number" ? new Phase(value) : Phase.fromString(value);

const scratch = parts.zero();

/** A pulse phase as a whole count of cycles and a fraction, good to about 1e-16 cycle up to 2^53 cycles. */
export class Phase {
  /** The nearest whole number of cycles. */
  readonly int: number;
  /** The rest, from −0.5 up to 0.5. */
  readonly frac: number;
  readonly imaginary: boolean;

  /** The sum of two parts, neither of which need be whole or small. */
  constructor(part1: PhaseLike = 0, part2: PhaseLike = 0, options?: PhaseOptions) {
    let imaginary = options?.imaginary ?? false;
    if (typeof part1 === "number" && typeof part2 === "number") parts.fromSum(scratch, part1, part2);
    else {
      const a = toPhase(part1);
      const b = toPhase(part2);
      if (part1 !== 0 && part2 !== 0) requireSameKind(a, b);
      imaginary ||= a.imaginary || b.imaginary;
      parts.add(scratch, a, b);
    }
    this.int = scratch.int;
    this.frac = scratch.frac;
    this.imaginary = imaginary;
  }

  /** From decimal text of any length, with an optional exponent (e or D), and a last i or j if imaginary. */
  static fromString(text: string): Phase {
    if (typeof text !== "string") {
      throw new TypeError(
        `Expected a Phase, a number or decimal text, not ${text === null ? text : typeof text}.`,
      );
    }
    const imaginary = /[ij]$/.test(text.trim());
    return make(parseDecimal(text.trim().slice(0, imaginary ? -1 : undefined)), imaginary);
  }

  /** (angle1 + angle2) · factor / divisor, the angles being in `unit` (by default cycles). */
  static fromAngles(
    angle1: PhaseLike,
    angle2: PhaseLike = 0,
    {
      unit = "cycle",
      factor = 1,
      divisor = 1,
    }: { unit?: AngleUnit; factor?: PhaseLike; divisor?: PhaseLike } = {},
  ): Phase {
    const angle = new Phase(angle1, angle2).multiply(factor).divide(divisor);
    const cycles = angle.divide(perCycle(unit));
    if (unit !== "radian") return cycles;
    // Two parts hold 2π only to 1e-17, which would show after many cycles.
    return cycles.subtract(cycles.multiply(TWO_PI_REST / (2 * Math.PI)));
  }

  /** The whole phase as one double, which at 1e11 cycles resolves only 1e-5 cycle. */
  get cycle(): number {
    return this.int + this.frac;
  }

  get radian(): number {
    return this.to("radian");
  }

  get degree(): number {
    return this.to("degree");
  }

  get hour(): number {
    return this.to("hour");
  }

  to(unit: AngleUnit): number {
    return this.cycle * Number(perCycle(unit));
  }

  /** Degrees, minutes and seconds, each with the sign of the phase. */
  get dms(): { d: number; m: number; s: number } {
    const { sign, d, m, s } = this.signedDms;
    return { d: sign * d + 0, m: sign * m + 0, s: sign * s + 0 };
  }

  get signedDms(): { sign: 1 | -1; d: number; m: number; s: number } {
    const [sign, d, m, s] = sexagesimal(this, "degree");
    return { sign, d, m, s };
  }

  /** Hours, minutes and seconds, each with the sign of the phase. */
  get hms(): { h: number; m: number; s: number } {
    const [sign, h, m, s] = sexagesimal(this, "hour");
    return { h: sign * h + 0, m: sign * m + 0, s: sign * s + 0 };
  }

  add(other: PhaseLike): Phase {
    return this.combine(parts.add, other);
  }

  subtract(other: PhaseLike): Phase {
    return this.combine(parts.subtract, other);
  }

  multiply(factor: PhaseLike): Phase {
    return this.scale(parts.multiply, factor);
  }

  divide(divisor: PhaseLike): Phase {
    return this.scale(parts.divide, divisor);
  }

  /** The remainder, with the sign of the divisor: `mod(1)` lies in [0, 1). */
  mod(divisor: PhaseLike): Phase {
    return this.combine(parts.mod, divisor);
  }

  negate(): Phase {
    return make(parts.negate(scratch, this), this.imaginary);
  }

  abs(): Phase {
    return make(parts.abs(scratch, this), false);
  }

  floor(): Phase {
    return make(parts.floor(scratch, this), this.imaginary);
  }

  ceil(): Phase {
    return make(parts.ceil(scratch, this), this.imaginary);
  }

  /** Ties go to the even digit. */
  round(decimals = 0): Phase {
    return make(round(scratch, this, decimals), this.imaginary);
  }

  compare(other: PhaseLike): -1 | 0 | 1 {
    const phase = toPhase(other);
    requireSameKind(this, phase);
    return parts.compare(this, phase);
  }

  /** Whether two phases agree within `tolerance` cycles. */
  equals(other: PhaseLike, tolerance = 0): boolean {
    const { int, frac, imaginary } = toPhase(other);
    return this.imaginary === imaginary && Math.abs(this.int - int + (this.frac - frac)) <= tolerance;
  }

  /** The same angle in [limit − 1, limit). */
  wrapAt(limit: PhaseLike): Phase {
    return this.combine(parts.wrapAt, limit);
  }

  /** Whether lower ≤ phase < upper. A bound that is left out always holds. */
  isWithinBounds(lower?: PhaseLike, upper?: PhaseLike): boolean {
    return (
      (lower === undefined || this.compare(lower) >= 0) && (upper === undefined || this.compare(upper) < 0)
    );
  }

  sin(): number {
    requireReal(this, "sin");
    return Math.sin(2 * Math.PI * this.frac);
  }

  cos(): number {
    requireReal(this, "cos");
    return Math.cos(2 * Math.PI * this.frac);
  }

  /** exp(i·phase) of a real phase. */
  expI(): { re: number; im: number } {
    requireReal(this, "expI");
    return { re: this.cos(), im: this.sin() };
  }

  /** exp(phase) of an imaginary phase. */
  exp(): { re: number; im: number } {
    requireImaginary(this);
    return this.imag.expI();
  }

  timesI(): Phase {
    return this.multiply(I);
  }

  get real(): Phase {
    return this.imaginary ? new Phase() : this;
  }

  get imag(): Phase {
    return this.imaginary ? make(this, false) : new Phase();
  }

  conj(): Phase {
    return this.imaginary ? this.negate() : this;
  }

  toString(options: PhaseFormat = {}): string {
    if (typeof options !== "object")
      throw new TypeError(`Expected options such as { precision: ${options} }.`);
    return format(this, options) + (this.imaginary ? "i" : "");
  }

  toJSON(): string {
    return this.toString();
  }

  /** Throws, because `a < b` would compare text and `a - b` would lose the fraction. */
  valueOf(): never {
    throw new TypeError("A Phase is not one number: use `compare`, `subtract` or `cycle`.");
  }

  private combine(operation: parts.Operation, other: PhaseLike): Phase {
    const phase = toPhase(other);
    requireSameKind(this, phase);
    return make(operation(scratch, this, phase), this.imaginary);
  }

  private scale(operation: parts.Operation, other: PhaseLike): Phase {
    const phase = toPhase(other);
    const { imaginary, negated } = productKind(this, phase, operation === parts.divide);
    const result = make(operation(scratch, this, phase), imaginary);
    return negated ? result.negate() : result;
  }
}

const IMAGINARY = { imaginary: true };

export const make = ({ int, frac }: parts.Parts, imaginary: boolean): Phase =>
  new Phase(int, frac, imaginary ? IMAGINARY : undefined);

const I = new Phase(1, 0, IMAGINARY);
/** 2π less its two-part value. */
const TWO_PI_REST = 2.2884754904439327e-17;
