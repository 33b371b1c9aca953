import {
  type Block,
  CoverageError,
  type FloatDType,
  type Label,
  type NdArray,
  type Stream,
  simplifyLabel,
} from "@pkg/core";
import { delayRamp, type FftGrid } from "@pkg/kernels";
import { FourierFilter, GetSlice, ShiftSamples, TaskBase } from "@pkg/tasks";
import { checkClass, derive } from "../derive.js";
import { Signal } from "../signal.js";
import { JoinInTime } from "../streams/join-in-time.js";
import { factorsFor, perElement, snap } from "./shift-values.js";

/** Marks as missing the first sample of elements that were delayed by a fraction, and the last of those advanced. */
class BlankEnds<D extends FloatDType> extends TaskBase<D> {
  readonly #fractions: readonly number[];

  constructor(input: Stream<D>, fractions: readonly number[]) {
    super(input, { batch: true });
    this.#fractions = fractions;
  }

  protected task(input: Block<D>, out: NdArray<D>, offset: number): Float32Array | undefined {
    const [count, width, parts] = [out.shape[0], this.#fractions.length, this.complexData ? 2 : 1];
    out.data.set(input.data);
    if (offset > 0 && offset + count < this.length) return undefined;
    const weight = input.weight?.slice() ?? new Float32Array(count * width).fill(1);
    for (const [element, fraction] of this.#fractions.entries()) {
      const row = (fraction > 0 ? 0 : this.length - 1) - offset;
      if (fraction === 0 || row < 0 || row >= count) continue;
      const index = row * width + element;
      weight[index] = 0;
      out.data.fill(0, index * parts, (index + 1) * parts);
    }
    return weight;
  }
}

/**
 * Delays the samples by `shift`, in samples or seconds, under the same times. A fraction of a sample is a phase
 * ramp on the spectrum. What moves in from outside is zero and marked missing, or with `crop` cut off.
 */
export function timeShift<S extends Signal>(
  signal: S,
  shift: Label<number> | { seconds: Label<number> },
  { crop = false }: { crop?: boolean } = {},
): S {
  checkClass("timeShift", signal, Signal);
  const timed = typeof shift === "object" && shift !== null && "seconds" in shift;
  const { length, sampleRate, sampleShape } = signal;
  const shifts = perElement(timed ? shift.seconds : shift, signal).map((value) =>
    Math.max(-length, Math.min(length, snap(timed ? value * sampleRate : value))),
  );
  const fractions = shifts.map((samples) => samples % 1);
  const [least, most] = [Math.min, Math.max].map((pick) => shifts.reduce((a, b) => pick(a, b), 0));
  const [start, stop] = crop ? [Math.ceil(most), length + Math.floor(least)] : [0, length];
  if (start >= stop) {
    throw new CoverageError(
      `\`shift\` runs from ${least} to ${most} samples, which leaves none of the signal's ${length}.`,
      {
        option: "shift",
      },
    );
  }
  let stream = signal.toStream();
  if (fractions.some((fraction) => fraction !== 0)) {
    const delays = simplifyLabel(fractions, sampleShape);
    const ramps = (grid: FftGrid) => factorsFor(fractions, (fraction) => delayRamp(grid, fraction));
    const filtered = new FourierFilter(stream as Stream<FloatDType>, ramps, {
      delays: { least: delays, most: delays },
    });
    stream = new BlankEnds(filtered, fractions);
  }
  const wholes = shifts.map(Math.trunc);
  const padded = new JoinInTime([stream], { lead: Math.trunc(most), tail: -Math.trunc(least) });
  const shifted = new ShiftSamples(padded, simplifyLabel(wholes, sampleShape));
  const first = shifted.offsetAt(stream.startTime);
  return derive(signal, new GetSlice(shifted, { start: first + start, stop: first + stop }));
}
