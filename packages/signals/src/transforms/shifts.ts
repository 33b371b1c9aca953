import {
  type Block,
  broadcastLabel,
  type ComplexDType,
  CoverageError,
  complexDType,
  type FloatDType,
  type Label,
  type NdArray,
  ndarray,
  type Stream,
  simplifyLabel,
  Time,
  type TimeOffset,
  UsageError,
} from "@pkg/core";
import {
  delayRamp,
  type Factor,
  type FftGrid,
  fastLen as fastLength,
  fftFrequencies,
  multiply,
  phasors,
} from "@pkg/kernels";
import { FourierFilter, GetSlice, SetAttribute, ShiftSamples, TaskBase } from "@pkg/tasks";
import { BasebandSignal } from "../baseband-signal.js";
import { checkClass, derive } from "../derive.js";
import { Signal } from "../signal.js";
import { JoinInTime } from "../streams/join-in-time.js";

/** A number of samples this close to a whole one is that one, but for the rounding of a time. */
const WHOLE = 1e-7;
const snap = (samples: number) =>
  Math.abs(samples - Math.round(samples)) < WHOLE ? Math.round(samples) : samples;

function perElement(label: Label<number>, signal: Signal): number[] {
  const values = broadcastLabel(label, signal.sampleShape, "shift");
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new UsageError(`\`shift\` holds ${values[bad]}, not a finite number.`, { option: "shift" });
  return values;
}

/** One factor for each value; equal values share theirs. */
function factorsFor(values: readonly number[], make: (value: number) => Factor): Factor[] {
  const factors = new Map([...new Set(values)].map((value) => [value, make(value)]));
  return values.map((value) => factors.get(value) as Factor);
}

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

/** `count` samples from `start`: a number of samples, a time offset or a time. Between samples, it interpolates. */
export function snippet<S extends Signal>(signal: S, start: number | TimeOffset | Time, count: number): S {
  checkClass("snippet", signal, Signal);
  const { length, sampleRate, startTime } = signal;
  if (start instanceof Time && !startTime) {
    throw new UsageError("The signal has no `startTime`, so a snippet cannot start at a Time.", {
      option: "startTime",
    });
  }
  let place = typeof start === "number" ? start : Number.NaN;
  if (start instanceof Time && startTime) place = start.samplesSince(startTime, sampleRate);
  else if (typeof start === "object") place = (start as TimeOffset)?.seconds * sampleRate;
  place = snap(place);
  if (!Number.isFinite(place) || !Number.isSafeInteger(count) || count < 0) {
    throw new UsageError(
      `A snippet needs a start and a whole count from 0, not ${JSON.stringify(start)} and ${count}.`,
    );
  }
  if (place < 0 || place + count > length) {
    throw new CoverageError(
      `Samples ${place} to ${place + count} reach outside the signal, which has ${length}.`,
    );
  }
  const whole = Math.floor(place);
  const source = place === whole ? signal : timeShift(signal.toLazy(), whole - place);
  const part = new GetSlice(source.toStream(), { start: whole, stop: whole + count });
  return derive(signal, new SetAttribute(part, { startTime: signal.toStream().timeAt(place) }));
}

/** The signal cut to the longest length that is made of 2, 3 and 5, for which FFTs are fastest. */
export function fastLen<S extends Signal>(signal: S): S {
  checkClass("fastLen", signal, Signal);
  return signal.slice({ stop: signal.length && fastLength(signal.length, "down") });
}
