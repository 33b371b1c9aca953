import {
  broadcastLabel,
  type FloatDType,
  isComplex,
  type Label,
  type NdArray,
  ndarray,
  type Stream,
  simplifyLabel,
  sizeOf,
  UsageError,
} from "@pkg/core";

/** Taps along the first axis. Any further axes broadcast against a sample, so elements may differ. */
export type ImpulseResponse = readonly Label<number>[] | Float32Array | Float64Array | NdArray<FloatDType>;

/** The taps of one element. */
export type Taps = NdArray<"float64" | "complex128">;

const refuse = (message: string) => new UsageError(`\`response\` ${message}.`, { option: "response" });

function toArray(response: ImpulseResponse, sampleShape: readonly number[]): NdArray<FloatDType> {
  if (response && typeof response === "object" && "shape" in response) {
    return ndarray(response.dtype, response.shape, response.data);
  }
  if (!(Array.isArray(response) || ArrayBuffer.isView(response)))
    throw refuse(`must be an array, not ${response}`);
  const taps: Label<number>[] = Array.from(response);
  if (taps.every((tap) => typeof tap === "number")) return ndarray("float64", [taps.length], taps);
  const values = taps.flatMap((tap) => broadcastLabel(tap, sampleShape, "response"));
  return ndarray("float64", [taps.length, ...sampleShape], values);
}

/** The taps for each element of a sample. Elements that the response does not tell apart share one array. */
export function tapsOf(response: ImpulseResponse, input: Stream): Taps[] {
  const { data, dtype, shape } = toArray(response, input.sampleShape);
  const [length, ...rest] = shape;
  if (!(length >= 1 && data.length >= 1 && data.every(Number.isFinite)))
    throw refuse("must hold finite numbers");
  if (isComplex(dtype) && !input.complexData) throw refuse(`is ${dtype}, but the input is real`);
  const parts = isComplex(dtype) ? 2 : 1;
  const width = sizeOf(rest);
  const columns = Array.from({ length: width }, (_, column) => {
    const taps = ndarray(parts === 2 ? "complex128" : "float64", [length]);
    for (let i = 0; i < taps.data.length; i++) {
      taps.data[i] = data[(Math.floor(i / parts) * width + column) * parts + (i % parts)];
    }
    return taps;
  });
  const indexes = simplifyLabel([...columns.keys()], rest);
  return broadcastLabel<number>(indexes, input.sampleShape, "response").map((index) => columns[index]);
}

/** Like `map`, but calls `convert` only once for a value that repeats. */
export function mapShared<T, U>(values: readonly T[], convert: (value: T) => U): U[] {
  const known = new Map<T, U>();
  return values.map((value) => {
    const result = known.get(value) ?? convert(value);
    known.set(value, result);
    return result;
  });
}

/** What each tap adds to the output's power, as shares of 1: by its square for voltages, by its size for powers. */
export function powerShares({ data, shape: [length] }: Taps, detected: boolean): Taps {
  const parts = data.length / length;
  const sizes = Float64Array.from({ length }, (_, i) =>
    Math.hypot(...data.subarray(i * parts, (i + 1) * parts)),
  );
  const powers = detected ? sizes : sizes.map((size) => size * size);
  const total = powers.reduce((sum, power) => sum + power) || 1;
  return ndarray(
    "float64",
    [length],
    powers.map((power) => power / total),
  );
}
