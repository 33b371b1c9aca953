import {
  type ComplexDType,
  type ComplexOf,
  complexDType,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type RealDType,
  type RealOf,
  realDType,
  sameShape,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { anyTransform } from "./any-length.js";
import { sidesOf } from "./batch.js";
import { jsTransform } from "./js-backend.js";
import { checkLength, isFast } from "./lengths.js";
import { wasmTransform } from "./wasm-backend.js";
import { hasSimd } from "./wasm-plan.js";

export interface FftOptions<D extends FloatDType> {
  /** The axis to transform: by default 0, which is time. A negative one counts from the end. */
  axis?: number;
  /** Where to put the result. For complex transforms it may be the input itself. */
  out?: NdArray<D>;
  /** By default WebAssembly SIMD for float32 where the engine has it, and otherwise JavaScript. */
  backend?: "wasm" | "js";
}

/** Checks that an array is what it says it is, and one of `dtypes`. */
export function checkArray(array: NdArray, dtypes: readonly FloatDType[], name: string): void {
  if (!dtypes.some((dtype) => dtype === array.dtype)) {
    throw new UsageError(`${name} takes ${dtypes.join(" or ")} data, not ${array.dtype}.`);
  }
  if (ndarray(array.dtype, array.shape, array.data).data !== array.data) {
    throw new UsageError(`${name} was given a ${array.dtype} array that holds another kind of typed array.`);
  }
}

export const COMPLEX = ["complex64", "complex128"] as const;

function usesWasm(dtype: FloatDType, backend: string | undefined): boolean {
  if (backend === "js") return false;
  const possible = realDType(dtype) === "float32" && hasSimd();
  if (backend === undefined || (backend === "wasm" && possible)) return possible;
  throw new UsageError(
    `\`backend\` is "js", or "wasm" for float32 on an engine with SIMD: not ${backend} for ${dtype}.`,
    {
      option: "backend",
    },
  );
}

function run<D extends FloatDType>(
  input: NdArray<FloatDType>,
  dtype: D,
  inverse: boolean,
  options: FftOptions<D>,
  realLength?: number,
): NdArray<D> {
  const { shape } = input;
  const given = options.axis ?? 0;
  const axis = given < 0 ? given + shape.length : given;
  if (!(Number.isInteger(axis) && axis >= 0 && axis < shape.length)) {
    throw new UsageError(`An array of shape [${shape}] has no \`axis\` ${given}.`, { option: "axis" });
  }
  const length = realLength ?? shape[axis];
  checkLength(length);
  const real = !(isComplex(dtype) && isComplex(input.dtype));
  const [outer, inner] = [sizeOf(shape.slice(0, axis)), sizeOf(shape.slice(axis + 1))];
  const batch = { outer, length, inner, real, inverse };
  const { from, to } = sidesOf(batch);
  if (shape[axis] !== from.items) {
    throw new UsageError(
      `A real series of ${length} samples has ${from.items} frequencies, not ${shape[axis]}.`,
    );
  }
  const wasm = usesWasm(dtype, options.backend);
  const outShape = shape.with(axis, to.items);
  const out = options.out ?? ndarray(dtype, outShape);
  if (out.dtype !== dtype || !sameShape(out.shape, outShape)) {
    throw new UsageError(
      `\`out\` is ${out.dtype} [${out.shape}], but the FFT gives ${dtype} [${outShape}].`,
      {
        option: "out",
      },
    );
  }
  checkArray(out, [dtype], "`out`");
  if (outer * inner === 0) return out;

  // Series are transformed a few at a time, so an output that overlaps the input must match it exactly.
  const [a, b] = [input.data, out.data];
  const overlaps =
    a.buffer === b.buffer &&
    a.byteOffset < b.byteOffset + b.byteLength &&
    b.byteOffset < a.byteOffset + a.byteLength;
  const data = overlaps && (real || a.byteOffset !== b.byteOffset) ? a.slice() : a;
  const transform = wasm ? wasmTransform : jsTransform;
  if (isFast(length) && (!real || (wasm && length % 2 === 0))) transform(batch, data, out.data);
  else anyTransform(batch, data, out.data, transform);
  return out;
}

/** The unscaled discrete Fourier transform, with zero frequency first and the negative ones last. */
export function fft<D extends ComplexDType>(input: NdArray<D>, options: FftOptions<D> = {}): NdArray<D> {
  checkArray(input, COMPLEX, "fft");
  return run(input, input.dtype, false, options);
}

/** The inverse of `fft`, scaled by 1/n. */
export function ifft<D extends ComplexDType>(input: NdArray<D>, options: FftOptions<D> = {}): NdArray<D> {
  checkArray(input, COMPLEX, "ifft");
  return run(input, input.dtype, true, options);
}

/** The unscaled transform of n real samples: the floor(n/2) + 1 frequencies from zero up. */
export function rfft<D extends RealDType>(
  input: NdArray<D>,
  options: FftOptions<ComplexOf<D>> = {},
): NdArray<ComplexOf<D>> {
  checkArray(input, ["float32", "float64"], "rfft");
  return run(input, complexDType(input.dtype), false, options);
}

/** The inverse of `rfft`, giving `length` samples. Imaginary parts at zero and Nyquist are ignored. */
export function irfft<D extends ComplexDType>(
  input: NdArray<D>,
  length: number,
  options: FftOptions<RealOf<D>> = {},
): NdArray<RealOf<D>> {
  checkArray(input, COMPLEX, "irfft");
  checkLength(length);
  return run(input, realDType(input.dtype), true, options, length);
}
