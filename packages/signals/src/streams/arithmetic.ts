import {
  type Block,
  broadcastLabel,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  Stream,
  simplifyLabel,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { CombineStreamsBase } from "@pkg/tasks";

export type Operation = "add" | "subtract" | "multiply" | "divide";

/** One value for all elements, or an array that broadcasts against a sample as a label does. */
export type Constant = number | { re: number; im: number } | NdArray;

/** One complex128 value for each element of a sample. */
function expand(constant: Constant, sampleShape: readonly number[]): NdArray<"complex128"> {
  const out = ndarray("complex128", sampleShape);
  let array = constant as NdArray;
  if (typeof constant === "number") array = ndarray("float64", [], [constant]);
  else if (typeof constant === "object" && constant && "re" in constant) {
    array = ndarray("complex128", [], [constant.re, constant.im]);
  }
  const fits = array?.shape?.every(
    (length, axis) => length === 1 || length === sampleShape.at(axis - array.shape.length),
  );
  if (!fits) {
    throw new UsageError(
      `Expected a signal, a number or an array that fits samples of [${sampleShape}], not ${array?.shape ? `one of [${array.shape}]` : constant}.`,
    );
  }
  const parts = isComplex(array.dtype) ? 2 : 1;
  const indexes = simplifyLabel([...Array(sizeOf(array.shape)).keys()], array.shape);
  for (const [element, index] of broadcastLabel(indexes, sampleShape).entries()) {
    for (let part = 0; part < parts; part++) out.data[2 * element + part] = array.data[index * parts + part];
  }
  return out;
}

/** Multiplies each element by a power of its weight; a missing one becomes zero. */
function scaleByWeight({ data, weight }: Block<FloatDType>, exponent: number): void {
  if (!weight) return;
  const parts = data.length / weight.length;
  for (let i = 0; i < data.length; i++) {
    const share = weight[Math.floor(i / parts)];
    if (share !== 1) data[i] = share === 0 ? 0 : data[i] * share ** exponent;
  }
}

/** `a` and `b` hold one or two numbers an element, and `b` repeats if it is the shorter. */
function combine(
  operation: Operation,
  a: NdArray<FloatDType>,
  b: NdArray<FloatDType>,
  to: NdArray<FloatDType>["data"],
) {
  const [left, right] = [a.data, b.data];
  const [leftParts, rightParts] = [a, b].map((array) => (isComplex(array.dtype) ? 2 : 1));
  const sum = operation === "add" || operation === "subtract";
  const inverse = operation === "subtract" || operation === "divide";
  for (let i = 0, j = 0; i < left.length; i += leftParts, j += rightParts) {
    if (j === right.length) j = 0;
    const ar = left[i];
    const ai = leftParts === 2 ? left[i + 1] : 0;
    const br = right[j];
    const bi = rightParts === 2 ? right[j + 1] : 0;
    let re: number;
    let im: number;
    if (sum) {
      re = inverse ? ar - br : ar + br;
      im = inverse ? ai - bi : ai + bi;
    } else if (bi === 0) {
      re = inverse ? ar / br : ar * br;
      im = inverse ? ai / br : ai * br;
    } else {
      const norm = br * br + bi * bi;
      re = inverse ? (ar * br + ai * bi) / norm : ar * br - ai * bi;
      im = inverse ? (ai * br - ar * bi) / norm : ai * br + ar * bi;
    }
    to[i] = re;
    if (leftParts === 2) to[i + 1] = im;
  }
}

/** Elementwise arithmetic. Partly missing values are made whole first, and the result takes the smaller weight. */
export class Arithmetic<D extends FloatDType> extends CombineStreamsBase<FloatDType, D> {
  readonly #operation: Operation;
  readonly #constant: NdArray<"complex128"> | undefined;

  constructor(operation: Operation, left: Stream<D>, right: Stream | Constant) {
    const constant = right instanceof Stream ? undefined : expand(right, left.sampleShape);
    const inputs = right instanceof Stream ? [left, right] : [left];
    const integer = inputs.find((input) => input.dtype.includes("int"));
    if (integer) throw new UsageError(`Arithmetic needs floating-point signals, not ${integer.dtype}.`);
    const complex = constant ? constant.data.some((value, i) => i % 2 && value !== 0) : inputs[1].complexData;
    if (complex && !left.complexData) {
      throw new UsageError(`The signal is ${left.dtype}, so it cannot ${operation} complex values.`);
    }
    super(inputs as Stream<FloatDType>[], { dtype: left.dtype, meta: left.meta, batch: true });
    this.#operation = operation;
    this.#constant = constant;
  }

  protected task(inputs: Block<FloatDType>[], out: NdArray<D>): Float32Array | undefined {
    const exponent = this.meta.detected ? 1 : 0.5;
    for (const input of inputs) scaleByWeight(input, -exponent);
    combine(this.#operation, inputs[0], this.#constant ?? inputs[1], out.data);
    const [first, second] = inputs.flatMap((input) => input.weight ?? []);
    const weight = first?.map((share, i) => (second ? Math.min(share, second[i]) : share));
    scaleByWeight({ ...out, weight }, exponent);
    return weight;
  }
}
