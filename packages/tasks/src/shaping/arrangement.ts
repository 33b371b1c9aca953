import {
  type ArrayOf,
  broadcastLabel,
  type DType,
  isComplex,
  type Label,
  LimitError,
  type NdArray,
  ndarray,
  type Sideband,
  type Stream,
  simplifyLabel,
  sizeOf,
  UsageError,
} from "@pkg/core";
import type { Attributes } from "../bases/description.js";
import { isFloat } from "../checks.js";

/** Moves, picks or repeats the elements of samples, the same way for each sample, and computes nothing. */
export type Arrange = (arrays: NdArray[]) => NdArray;

/** Two samples' worth of distinct tags must be exact in float32. */
const MAX_ELEMENTS = 2 ** 22;

/** A different number for each index, scrambled so that arithmetic on tags does not give another tag. */
function tagOf(index: number): number {
  const mixed = Math.imul(index + 1, 0x9e3779b1) & 0xffffff;
  return mixed ^ (mixed >>> 12);
}

/**
 * Where each element of an output sample comes from. It is found once, by passing tagged samples through a
 * function, and then moves data, weights and labels alike.
 */
export class Arrangement {
  readonly sampleShape: readonly number[];
  readonly #inputs: readonly Stream[];
  /** For each input, pairs of its element and the output's. */
  readonly #moves: Int32Array[];

  constructor(inputs: readonly Stream[], arrange: Arrange) {
    const sizes = inputs.map((input) => sizeOf(input.sampleShape));
    const total = sizes.reduce((sum, size) => sum + size, 0);
    if (total > MAX_ELEMENTS) {
      throw new LimitError(`Samples of ${total} elements pass the limit of 2^22 that can be rearranged.`);
    }
    const dtype = isFloat(inputs[0].dtype) ? inputs[0].dtype : "float64";
    const parts = isComplex(dtype) ? 2 : 1;
    const origins = new Map<number, number>();
    const owners = sizes.flatMap((size, input) => new Array<number>(size).fill(input));
    const firsts = sizes.map((_, input) => owners.indexOf(input));
    const tagged = inputs.map((input, which) => {
      const array = ndarray(dtype, [2, ...input.sampleShape]);
      for (let i = 0; i < 2 * sizes[which]; i++) {
        const index = firsts[which] + (i < sizes[which] ? i : total + i - sizes[which]);
        array.data.fill(tagOf(index), i * parts, (i + 1) * parts);
        origins.set(tagOf(index), index);
      }
      return array;
    });
    const result = arrange(tagged);
    const size = sizeOf(result?.shape?.slice(1) ?? []);
    if (result?.shape?.[0] !== 2 || result.data?.length !== 2 * size * parts) {
      throw new UsageError(
        `The function must return an array with the time axis unchanged, but turned ${dtype} [${tagged[0].shape}] into ${result?.dtype} [${result?.shape}].`,
      );
    }
    if (size === 0) throw new UsageError(`Nothing is left of samples of [${inputs[0].sampleShape}].`);
    const moves = inputs.map((): number[] => []);
    const holds = (element: number, index: number) =>
      result.data[element * parts] === tagOf(index) &&
      result.data[element * parts + parts - 1] === tagOf(index);
    for (let element = 0; element < size; element++) {
      const index = origins.get(result.data[element * parts]) ?? total;
      if (index >= total || !holds(element, index) || !holds(size + element, total + index)) {
        throw new UsageError(
          "The function may only move the elements within each sample. To compute, use Task or extend CombineStreamsBase.",
        );
      }
      moves[owners[index]].push(index - firsts[owners[index]], element);
    }
    this.sampleShape = result.shape.slice(1);
    this.#inputs = inputs;
    this.#moves = moves.map((pairs) => Int32Array.from(pairs));
  }

  /** Whether the one input's elements keep their flat order. */
  get keepsOrder(): boolean {
    const [moves] = this.#moves;
    const size = sizeOf(this.sampleShape);
    return sizeOf(this.#inputs[0].sampleShape) === size && moves.every((index, i) => index === i >> 1);
  }

  /** The labels of the output, unless `given` has its own. Every input must have a label, or none. */
  labels(given: Attributes = {}): Attributes {
    const move = <T>(name: "frequency" | "sideband" | "polarization"): Label<T> | null => {
      if (given[name] !== undefined) return given[name] as Label<T> | null;
      const labels = this.#inputs.map((input) => input[name] as Label<T> | undefined);
      const [has, lacks] = [true, false].map((want) =>
        labels.findIndex((label) => (label !== undefined) === want),
      );
      if (has < 0) return null;
      if (lacks >= 0) {
        throw new UsageError(
          `Input ${has} has \`${name}\` ${JSON.stringify(labels[has])}, but input ${lacks} has none.`,
          { option: name },
        );
      }
      const out = new Array<T>(sizeOf(this.sampleShape));
      this.#moves.forEach((moves, input) => {
        const values = broadcastLabel(labels[input] as Label<T>, this.#inputs[input].sampleShape);
        for (let i = 0; i < moves.length; i += 2) out[moves[i + 1]] = values[moves[i]];
      });
      return simplifyLabel(out, this.sampleShape);
    };
    return {
      frequency: move<number>("frequency"),
      sideband: move<Sideband>("sideband"),
      polarization: move<string>("polarization"),
    };
  }

  /** Copies one input's share of `count` samples to its place in `to`. */
  move(input: number, from: ArrayOf<DType>, to: ArrayOf<DType>, count: number): void {
    const moves = this.#moves[input];
    const [fromRow, toRow] = [from.length / count, to.length / count];
    const parts = toRow / sizeOf(this.sampleShape);
    // A few rows at a time stay in the fastest cache while each of their columns is visited.
    const tile = Math.max(8, Math.floor(4096 / Math.max(fromRow, toRow)));
    for (let row = 0; row < count; row += tile) {
      const end = Math.min(count, row + tile) * toRow;
      for (let i = 0; i < moves.length; i += 2) {
        let source = row * fromRow + moves[i] * parts;
        for (
          let target = row * toRow + moves[i + 1] * parts;
          target < end;
          target += toRow, source += fromRow
        ) {
          to[target] = from[source];
          if (parts === 2) to[target + 1] = from[source + 1];
        }
      }
    }
  }

  /** The weights of `count` output samples. */
  weigh(weights: readonly (Float32Array | undefined)[], count: number): Float32Array {
    const out = new Float32Array(count * sizeOf(this.sampleShape)).fill(1);
    for (const [input, weight] of weights.entries()) if (weight) this.move(input, weight, out, count);
    return out;
  }
}
