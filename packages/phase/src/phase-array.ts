import { type AngleUnit, perCycle } from "./angle.js";
import * as parts from "./arithmetic.js";
import { checkCount, checkIndex, checkLength, indicesOf, load, store } from "./columns.js";
import { round } from "./decimal.js";
import type { PhaseFormat } from "./format.js";
import { type Kind, productKind, requireImaginary, requireReal, requireSameKind } from "./imaginary.js";
import { argExtreme, argsort, bisect } from "./ordering.js";
import { make, Phase, type PhaseLike, type PhaseOptions, toPhase } from "./phase.js";
import { mean, RunningSum } from "./sums.js";

/** One value for all elements, or a value for each. */
export type PhaseArrayLike = PhaseLike | PhaseArray | ArrayLike<PhaseLike>;

const isOne = (value: PhaseArrayLike): value is PhaseLike =>
  typeof value !== "object" || value instanceof Phase;

/** Phases in two Float64Arrays, with the arithmetic of `Phase`. Only `put` and `fill` change an array. */
export class PhaseArray implements Iterable<Phase> {
  readonly int: Float64Array;
  readonly frac: Float64Array;
  readonly imaginary: boolean;

  /** The sums of two parts, neither of which need be whole or small. Both are copied. */
  constructor(
    part1: ArrayLike<number>,
    part2: ArrayLike<number> | number = 0,
    { imaginary = false }: PhaseOptions = {},
  ) {
    if (isOne(part1)) throw new TypeError(`Expected an array of cycles, not ${part1}.`);
    if (typeof part2 !== "number") checkLength(part2.length, part1.length);
    this.int = new Float64Array(part1.length);
    this.frac = new Float64Array(part1.length);
    this.imaginary = imaginary;
    const value = parts.zero();
    for (let i = 0; i < part1.length; i++) {
      const x = part1[i];
      const y = typeof part2 === "number" ? part2 : part2[i];
      if (typeof x !== "number" || typeof y !== "number") {
        throw new TypeError(`Element ${i} is not a number: for text and phases use PhaseArray.from.`);
      }
      store(this, i, parts.fromSum(value, x, y));
    }
  }

  static from(values: Iterable<PhaseLike> | ArrayLike<PhaseLike>): PhaseArray {
    if (typeof values !== "object" || values instanceof Phase)
      throw new TypeError(`Expected a list of phases, not ${values}.`);
    if (values instanceof Float64Array) return new PhaseArray(values);
    const phases = Array.from(values, toPhase);
    for (const phase of phases) requireSameKind(phases[0], phase);
    return build(phases.length, phases[0]?.imaginary ?? false, (_, i) => phases[i]);
  }

  get length(): number {
    return this.int.length;
  }

  /** A negative index counts from the end. */
  at(index: number): Phase {
    return make(load(parts.zero(), this, checkIndex(index, this.length)), this.imaginary);
  }

  *[Symbol.iterator](): Iterator<Phase> {
    for (let i = 0; i < this.length; i++) yield this.at(i);
  }

  /** Each phase as one double. */
  to(unit: AngleUnit): Float64Array {
    const factor = Number(perCycle(unit));
    return this.int.map((int, i) => (int + this.frac[i]) * factor);
  }

  add(other: PhaseArrayLike): PhaseArray {
    return this.combine(parts.add, other);
  }

  subtract(other: PhaseArrayLike): PhaseArray {
    return this.combine(parts.subtract, other);
  }

  multiply(factor: PhaseArrayLike): PhaseArray {
    return this.scale(parts.multiply, factor);
  }

  divide(divisor: PhaseArrayLike): PhaseArray {
    return this.scale(parts.divide, divisor);
  }

  mod(divisor: PhaseArrayLike): PhaseArray {
    return this.combine(parts.mod, divisor);
  }

  wrapAt(limit: PhaseArrayLike): PhaseArray {
    return this.combine(parts.wrapAt, limit);
  }

  /** A bound that is left out is not applied. */
  clip(min?: PhaseArrayLike, max?: PhaseArrayLike): PhaseArray {
    const raised = this.combine((_, a, b) => (parts.compare(a, b) < 0 ? b : a), min ?? this);
    return raised.combine((_, a, b) => (parts.compare(a, b) > 0 ? b : a), max ?? raised);
  }

  negate(): PhaseArray {
    return this.each(parts.negate);
  }

  abs(): PhaseArray {
    return this.each(parts.abs, false);
  }

  floor(): PhaseArray {
    return this.each(parts.floor);
  }

  ceil(): PhaseArray {
    return this.each(parts.ceil);
  }

  round(decimals = 0): PhaseArray {
    return this.each((out, a) => round(out, a, decimals));
  }

  /** −1, 0 or 1 for each element. */
  compare(other: PhaseArrayLike): Int8Array {
    return Int8Array.from(this.combine((out, a, b) => parts.fromSum(out, parts.compare(a, b), 0), other).int);
  }

  /** Whether lower ≤ phase < upper for every element. */
  isWithinBounds(lower?: PhaseArrayLike, upper?: PhaseArrayLike): boolean {
    return (
      (lower === undefined || this.compare(lower).every((order) => order >= 0)) &&
      (upper === undefined || this.compare(upper).every((order) => order < 0))
    );
  }

  sin(): Float64Array {
    requireReal(this, "sin");
    return this.frac.map((frac) => Math.sin(2 * Math.PI * frac));
  }

  cos(): Float64Array {
    requireReal(this, "cos");
    return this.frac.map((frac) => Math.cos(2 * Math.PI * frac));
  }

  /** exp(i·phase) of real phases, with real and imaginary parts interleaved. */
  expI(): Float64Array {
    requireReal(this, "expI");
    const values = [this.cos(), this.sin()];
    return new Float64Array(2 * this.length).map((_, i) => values[i & 1][i >> 1]);
  }

  /** exp(phase) of imaginary phases, interleaved likewise. */
  exp(): Float64Array {
    requireImaginary(this);
    return this.imag.expI();
  }

  timesI(): PhaseArray {
    return this.multiply("1i");
  }

  get real(): PhaseArray {
    return this.each((out, a) => (this.imaginary ? out : a), false);
  }

  get imag(): PhaseArray {
    return this.each((out, a) => (this.imaginary ? a : out), false);
  }

  conj(): PhaseArray {
    return this.imaginary ? this.negate() : this.slice();
  }

  argmin(): number {
    return argExtreme(this, -1);
  }

  argmax(): number {
    return argExtreme(this, 1);
  }

  min(): Phase {
    return this.at(this.argmin());
  }

  max(): Phase {
    return this.at(this.argmax());
  }

  ptp(): Phase {
    return this.max().subtract(this.min());
  }

  sum(): Phase {
    const sum = new RunningSum();
    for (let i = 0; i < this.length; i++) sum.add(this.int[i], this.frac[i]);
    return make(sum.read(parts.zero()), this.imaginary);
  }

  cumsum(): PhaseArray {
    const sum = new RunningSum();
    return this.each((out, { int, frac }) => {
      sum.add(int, frac);
      return sum.read(out);
    });
  }

  mean(): Phase {
    return make(mean(this), this.imaginary);
  }

  /** The variance in cycles², divided by `length − ddof`. */
  var({ ddof = 0 }: { ddof?: number } = {}): number {
    if (!(ddof < this.length))
      throw new RangeError(`A variance needs over ${ddof} phases, not ${this.length}.`);
    const deviations = this.subtract(this.mean()).to("cycle");
    return deviations.reduce((sum, deviation) => sum + deviation ** 2, 0) / (this.length - ddof);
  }

  std(options?: { ddof?: number }): number {
    return Math.sqrt(this.var(options));
  }

  dot(factors: PhaseArrayLike): Phase {
    return this.multiply(factors).sum();
  }

  /** The differences of neighbours, taken `order` times. */
  diff(order = 1): PhaseArray {
    checkCount(order, "The order");
    let result = this.slice();
    for (let i = 0; i < order && result.length > 0; i++)
      result = result.slice(1).subtract(result.slice(0, -1));
    return result;
  }

  /** Equal phases keep their order. */
  argsort(): Uint32Array {
    return argsort(this);
  }

  /** A sorted copy. */
  sort(): PhaseArray {
    return this.take(this.argsort());
  }

  /** Where values would go in this sorted array: before their equals, or with side "right" after them. */
  searchsorted(value: PhaseLike, options?: { side?: "left" | "right" }): number;
  searchsorted(
    values: PhaseArray | readonly PhaseLike[] | Float64Array,
    options?: { side?: "left" | "right" },
  ): Uint32Array;
  searchsorted(values: PhaseArrayLike, { side = "left" } = {}): number | Uint32Array {
    if (side !== "left" && side !== "right")
      throw new RangeError(`\`side\` must be "left" or "right", not "${side}".`);
    const targets = toArray(values);
    requireSameKind(this, targets);
    const places = indicesOf(targets).map((i) => bisect(this, load(parts.zero(), targets, i), side));
    return isOne(values) ? places[0] : places;
  }

  take(indices: ArrayLike<number>): PhaseArray {
    return build(indices.length, this.imaginary, (out, i) =>
      load(out, this, checkIndex(indices[i], this.length)),
    );
  }

  /** A copy of a part, or of all. */
  slice(start?: number, end?: number): PhaseArray {
    return new PhaseArray(this.int.subarray(start, end), this.frac.subarray(start, end), this);
  }

  /** The elements for which `condition` is true. */
  compress(condition: ArrayLike<boolean | number>): PhaseArray {
    checkLength(condition.length, this.length);
    return this.take(indicesOf(this).filter((i) => condition[i]));
  }

  /** Each element `count` times in a row. */
  repeat(count: number): PhaseArray {
    checkCount(count, "The count");
    return build(this.length * count, this.imaginary, (out, i) => load(out, this, Math.floor(i / count)));
  }

  /** A copy with values put in before `index`. */
  insert(index: number, values: PhaseArrayLike): PhaseArray {
    const at = index === this.length ? index : checkIndex(index, this.length);
    const added = toArray(values);
    requireSameKind(this, added);
    return build(this.length + added.length, this.imaginary, (out, i) =>
      i >= at && i < at + added.length
        ? load(out, added, i - at)
        : load(out, this, i < at ? i : i - added.length),
    );
  }

  /** Sets elements in place. */
  put(indices: ArrayLike<number>, values: PhaseArrayLike): this {
    const replaced = this.take(indices).combine((_out, _old, value) => value, values);
    const value = parts.zero();
    for (let i = 0; i < indices.length; i++)
      store(this, checkIndex(indices[i], this.length), load(value, replaced, i));
    return this;
  }

  /** Sets every element in place. */
  fill(value: PhaseLike): this {
    const phase = toPhase(value);
    requireSameKind(this, phase);
    this.int.fill(phase.int);
    this.frac.fill(phase.frac);
    return this;
  }

  /** The indices of the phases that are not zero. */
  nonzero(): Uint32Array {
    return indicesOf(this).filter((i) => this.int[i] || this.frac[i]);
  }

  any(): boolean {
    return this.nonzero().length > 0;
  }

  all(): boolean {
    return this.nonzero().length === this.length;
  }

  toString(options?: PhaseFormat): string {
    return `[${Array.from(this, (phase) => phase.toString(options)).join(", ")}]`;
  }

  toJSON(): string[] {
    return Array.from(this, (phase) => phase.toString());
  }

  private each(
    operation: (out: parts.Parts, a: parts.Parts) => parts.Parts,
    imaginary = this.imaginary,
  ): PhaseArray {
    const a = parts.zero();
    return build(this.length, imaginary, (out, i) => operation(out, load(a, this, i)));
  }

  private pairwise(operation: parts.Operation, other: Phase | PhaseArray, { imaginary }: Kind): PhaseArray {
    if (other instanceof Phase) return this.each((out, a) => operation(out, a, other), imaginary);
    checkLength(other.length, this.length);
    const [a, b] = [parts.zero(), parts.zero()];
    return build(this.length, imaginary, (out, i) => operation(out, load(a, this, i), load(b, other, i)));
  }

  private combine(operation: parts.Operation, other: PhaseArrayLike): PhaseArray {
    const operand = toOperand(other);
    if (this.length > 0) requireSameKind(this, operand);
    return this.pairwise(operation, operand, this);
  }

  private scale(operation: parts.Operation, other: PhaseArrayLike): PhaseArray {
    const operand = toOperand(other);
    const kind = productKind(this, operand, operation === parts.divide);
    const result = this.pairwise(operation, operand, kind);
    return kind.negated ? result.negate() : result;
  }
}

function build(
  length: number,
  imaginary: boolean,
  element: (out: parts.Parts, i: number) => parts.Parts,
): PhaseArray {
  const result = new PhaseArray(new Float64Array(length), 0, { imaginary });
  const out = parts.zero();
  for (let i = 0; i < length; i++) store(result, i, element(out, i));
  return result;
}

const toArray = (values: PhaseArrayLike): PhaseArray =>
  values instanceof PhaseArray ? values : PhaseArray.from(isOne(values) ? [values] : values);

const toOperand = (value: PhaseArrayLike) => (isOne(value) ? toPhase(value) : toArray(value));
