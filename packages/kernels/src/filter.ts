import {
  type ComplexDType,
  complexDType,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type RealDType,
  sizeOf,
  UsageError,
} from "@pkg/core";
import type { Factor } from "./factors.js";
import { COMPLEX, checkArray, fft, ifft, irfft, rfft } from "./fft/transforms.js";
import { multiplyColumn, reusable } from "./floats.js";

/** Rows multiplied column by column, few enough that their cache lines serve the next column too. */
const ROWS = 256;
const workspace = reusable();

function checkFactors(factors: readonly Factor[], rows: number, width: number): void {
  if (factors.length !== 1 && factors.length !== width) {
    throw new UsageError(`Expected one factor, or one for each of ${width} columns, not ${factors.length}.`);
  }
  const bad = factors.find(({ dtype, data }) => !isComplex(dtype) || data.length !== 2 * rows);
  if (bad)
    throw new UsageError(`A factor must hold ${rows} complex numbers, not ${bad.dtype} [${bad.shape}].`);
}

/** Multiplies in place along the first axis, by one factor or by one for each element of a row. */
export function multiply(array: NdArray<ComplexDType>, factors: readonly Factor[]): void {
  checkArray(array, COMPLEX, "multiply");
  const rows = array.shape[0];
  const width = sizeOf(array.shape.slice(1));
  checkFactors(factors, rows, width);
  for (let row = 0; row < rows; row += ROWS) {
    const end = Math.min(rows, row + ROWS);
    for (let column = 0; column < width; column++) {
      const { data } = factors[column % factors.length];
      multiplyColumn(array.data, 2 * (row * width + column), 2 * width, data, 2 * row, 2 * end);
    }
  }
}

/**
 * A circular convolution along the first axis: the spectrum is multiplied by `factors` and transformed back.
 * Real data stay real, and take factors for the bins of `rfft`. `out` may be the input.
 */
export function filter<D extends FloatDType>(
  input: NdArray<D>,
  factors: readonly Factor[],
  options?: { out?: NdArray<D> },
): NdArray<D>;
export function filter(
  input: NdArray<FloatDType>,
  factors: readonly Factor[],
  { out }: { out?: NdArray<FloatDType> } = {},
): NdArray<FloatDType> {
  checkArray(input, ["float32", "float64", ...COMPLEX], "filter");
  const [length, ...rest] = input.shape;
  const complex = isComplex(input.dtype);
  checkFactors(factors, complex ? length : Math.floor(length / 2) + 1, sizeOf(rest));
  if (complex) {
    const spectrum = fft(input as Factor, { out: out as Factor | undefined });
    multiply(spectrum, factors);
    return ifft(spectrum, { out: spectrum });
  }
  const real = input as NdArray<RealDType>;
  const bins = [Math.floor(length / 2) + 1, ...rest];
  const spectrum = ndarray(complexDType(real.dtype), bins, workspace(real.data, 2 * sizeOf(bins)));
  rfft(real, { out: spectrum });
  multiply(spectrum, factors);
  return irfft(spectrum, length, { out: out as NdArray<RealDType> | undefined });
}
