import { UsageError } from "./errors.js";
import { sameShape, sizeOf } from "./ndarray.js";

/** One value, or nested lists that broadcast against a sample's shape from its last axis, as in NumPy. */
export type Label<T> = T | readonly Label<T>[];

/** +1 where sky frequency rises with baseband frequency, −1 where it falls. */
export type Sideband = 1 | -1;

/** The feeds of a receiver: X and Y, or L and R. */
export type Basis = "linear" | "circular";

export interface Labels {
  /**
   * Sky frequency of zero baseband frequency in Hz: a band's edge for real voltages, and for their powers, which
   * have `meta.frequencyAtEdge`; else its centre.
   */
  frequency?: Label<number>;
  sideband?: Label<Sideband>;
  polarization?: Label<string>;
}

function flatten<T>(label: Label<T>, name: string): { values: T[]; shape: number[] } {
  if (!Array.isArray(label) && !ArrayBuffer.isView(label)) return { values: [label as T], shape: [] };
  const parts = Array.from(label as readonly Label<T>[], (part) => flatten(part, name));
  if (parts.some((part) => !sameShape(part.shape, parts[0].shape))) {
    throw new UsageError(`The lists in \`${name}\` differ in length.`, { option: name });
  }
  return { values: parts.flatMap((part) => part.values), shape: [parts.length, ...(parts[0]?.shape ?? [])] };
}

/** One value for each element of a sample, in row-major order. `name` is for error messages. */
export function broadcastLabel<T>(label: Label<T>, sampleShape: readonly number[], name = "label"): T[] {
  const { values, shape } = flatten(label, name);
  const own = (axis: number) => shape.at(-axis) ?? 1;
  for (let axis = 1; axis <= shape.length; axis++) {
    if (own(axis) !== 1 && own(axis) !== sampleShape.at(-axis)) {
      throw new UsageError(
        `\`${name}\` has shape [${shape}], which does not fit samples of [${sampleShape}].`,
        {
          option: name,
        },
      );
    }
  }
  return Array.from({ length: sizeOf(sampleShape) }, (_, element) => {
    let index = 0;
    for (let axis = 1, rest = element, stride = 1; axis <= sampleShape.length; axis++) {
      const length = sampleShape[sampleShape.length - axis];
      index += ((rest % length) % own(axis)) * stride;
      stride *= own(axis);
      rest = Math.floor(rest / length);
    }
    return values[index];
  });
}

/** The smallest label that broadcasts to `values`, which hold one entry for each element of a sample. */
export function simplifyLabel<T>(values: readonly T[], sampleShape: readonly number[]): Label<T> {
  const strides = sampleShape.map((_, axis) => sizeOf(sampleShape.slice(axis + 1)));
  const varies = sampleShape.map((length, axis) =>
    values.some(
      (value, i) => Math.floor(i / strides[axis]) % length > 0 && value !== values[i - strides[axis]],
    ),
  );
  const nest = (axis: number, index: number): Label<T> =>
    axis === sampleShape.length
      ? values[index]
      : Array.from({ length: varies[axis] ? sampleShape[axis] : 1 }, (_, i) =>
          nest(axis + 1, index + i * strides[axis]),
        );
  return varies.includes(true) ? nest(varies.indexOf(true), 0) : values[0];
}

/** Checks labels against a sample shape and simplifies them. */
export function normalizeLabels(labels: Labels, sampleShape: readonly number[]): Labels {
  function one<T>(name: string, label: Label<T> | undefined, expected: string, valid: (value: T) => boolean) {
    if (label === undefined) return undefined;
    const values = broadcastLabel(label, sampleShape, name);
    const bad = values.findIndex((value) => !valid(value));
    if (bad >= 0)
      throw new UsageError(`\`${name}\` holds ${values[bad]}, not ${expected}.`, { option: name });
    return simplifyLabel(values, sampleShape);
  }
  return {
    frequency: one<number>("frequency", labels.frequency, "a number of Hz", Number.isFinite),
    sideband: one<Sideband>("sideband", labels.sideband, "1 or -1", (value) => value === 1 || value === -1),
    polarization: one<string>(
      "polarization",
      labels.polarization,
      "text",
      (value) => typeof value === "string",
    ),
  };
}

/**
 * Whether a band reaches into a range of frequencies, all in Hz. A range that ends on the band's edge spares it,
 * but a single frequency there lies in the bands on both sides.
 */
export function bandOverlaps(centre: number, width: number, [low, high]: readonly [number, number]): boolean {
  const reach = (width / 2) * (high > low ? 1 - 1e-6 : 1 + 1e-6);
  return low <= centre + reach && high >= centre - reach;
}
