import {
  type Block,
  type ComplexDType,
  complexDType,
  type Label,
  type NdArray,
  ndarray,
  type Stream,
} from "@pkg/core";
import { type FftGrid, fftFrequencies, multiply, phasors } from "@pkg/kernels";
import { FourierFilter, TaskBase } from "@pkg/tasks";
import { BasebandSignal } from "../baseband-signal.js";
import { checkClass, derive } from "../derive.js";
import { factorsFor, perElement, WHOLE } from "./shift-values.js";

/** Multiplies each element by a tone whose phase is zero at the first sample. */
class Mix<D extends ComplexDType> extends TaskBase<D> {
  /** Turns a sample. */
  readonly #rates: readonly number[];

  constructor(input: Stream<D>, rates: readonly number[]) {
    super(input, { batch: true });
    this.#rates = rates;
  }

  protected task(input: Block<D>, out: NdArray<D>, offset: number): void {
    out.data.set(input.data);
    multiply(
      out,
      factorsFor(this.#rates, (rate) => phasors(this.dtype, out.shape[0], (i) => rate * (offset + i))),
    );
  }
}

/**
 * Moves the content of each channel up by `shift` Hz, under the same labels. What leaves its channel is lost, or
 * with `wrap` comes back in at the other edge.
 */
export function freqShift<S extends BasebandSignal>(
  signal: S,
  shift: Label<number>,
  { wrap = false }: { wrap?: boolean } = {},
): S {
  checkClass("freqShift", signal, BasebandSignal);
  const shifts = perElement(shift, signal);
  const { sampleRate } = signal;
  const mixed = new Mix(
    signal.toStream(),
    shifts.map((hz) => hz / sampleRate),
  );
  const passbands = (grid: FftGrid) => {
    const frequencies = fftFrequencies(grid);
    const slack = (WHOLE * sampleRate) / grid.length;
    return factorsFor(shifts, (hz) => {
      const factor = ndarray(complexDType(grid.dtype), [grid.length]);
      for (const [bin, frequency] of frequencies.entries()) {
        const origin = frequency - hz + slack;
        if (origin >= -sampleRate / 2 && origin < sampleRate / 2) factor.data[2 * bin] = 1;
      }
      return factor;
    });
  };
  return derive(signal, wrap ? mixed : new FourierFilter(mixed, passbands));
}
