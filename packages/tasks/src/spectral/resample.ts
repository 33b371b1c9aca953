import {
  type Block,
  broadcastLabel,
  CoverageError,
  type FloatDType,
  type Label,
  type NdArray,
  ndarray,
  type Sideband,
  type Stream,
  Time,
  type TimeOffset,
  UsageError,
  type Whence,
} from "@pkg/core";
import { phasors } from "@pkg/kernels";
import { requireLabel } from "../bands.js";
import { TaskBase } from "../bases/task-base.js";
import { checkCount, checkFinite, checkFloat } from "../checks.js";
import type { SpectralOptions } from "./channels.js";
import { Convolution } from "./convolve.js";

export interface ResampleOptions {
  /** Where a number of samples or a time offset counts from: the input's start by default. */
  whence?: Whence;
  /** Samples on each side of the interpolating sinc: 64 by default, good to 0.1% over 90% of the band. */
  pad?: number;
  /** Output samples in a frame. The default is fast. */
  samplesPerFrame?: number;
}

export interface ShiftOptions extends ResampleOptions {
  /** A place, which need not be a whole sample, on which the output's grid of samples falls. */
  offset?: number | TimeOffset | Time;
  /** The local oscillator's frequency. With it, complex data turn in phase as if delayed before mixing. */
  lo?: Label<number>;
}

function toSamples(option: string, span: number | TimeOffset, input: Stream): number {
  return checkFinite(option, typeof span === "number" ? span : span?.seconds * input.sampleRate);
}

/** A place in the input, in samples from its start. */
function placeOf(offset: number | TimeOffset | Time, input: Stream, whence: Whence = "start"): number {
  if (offset instanceof Time) return offset.samplesSince(input.startTime, input.sampleRate);
  const origin: number | undefined = { start: 0, current: input.offset, end: input.length }[whence];
  if (typeof origin !== "number") {
    throw new UsageError(`\`whence\` is "start", "current" or "end", not ${whence}.`, { option: "whence" });
  }
  return origin + toSamples("offset", offset, input);
}

/** For each element, interleaved, the phasor that its delay in samples brings about at the mixer. */
function mixerPhasors(
  task: string,
  input: Stream,
  delayOf: (element: number) => number,
  { lo, sideband = input.sideband }: { lo: Label<number>; sideband?: Label<Sideband> },
): ArrayLike<number> {
  if (!input.complexData) {
    throw new UsageError(`${task} can turn only complex data by \`lo\`: use Real2Complex first.`, {
      option: "lo",
    });
  }
  const signs = requireLabel<Sideband>(task, "sideband", sideband, input);
  const frequencies = broadcastLabel<number>(lo, input.sampleShape, "lo").map((value) =>
    checkFinite("lo", value),
  );
  const turnsAt = (i: number) => (-signs[i] * frequencies[i] * delayOf(i)) / input.sampleRate;
  return phasors("complex128", signs.length, turnsAt).data;
}

/** A sinc under a Hann window that reaches `pad` whole samples to each side. */
function windowedSinc(x: number, pad: number): number {
  if (Number.isInteger(x) || Math.abs(x) >= pad + 0.5) return x === 0 ? 1 : 0;
  return (Math.sin(Math.PI * x) / (Math.PI * x)) * Math.cos((Math.PI * x) / (2 * pad + 1)) ** 2;
}

/**
 * Delays each element by its own `shift`, in samples or `{ seconds }`, and interpolates them all onto one grid:
 * that of `offset`, or else the input's own, delayed by the mean shift.
 */
export class ShiftAndResample<D extends FloatDType = FloatDType> extends Convolution<D> {
  constructor(
    input: Stream<D>,
    shift: Label<number> | { seconds: Label<number> },
    options: ShiftOptions = {},
  ) {
    const task = new.target === ShiftAndResample ? "ShiftAndResample" : "Resample";
    checkFloat(task, input);
    const timed = shift !== null && typeof shift === "object" && "seconds" in shift;
    const shifts = broadcastLabel<number>(timed ? shift.seconds : shift, input.sampleShape, "shift").map(
      (value) => checkFinite("shift", value) * (timed ? input.sampleRate : 1),
    );
    const pad = checkCount("pad", options.pad ?? 64);
    const mean = shifts[0] + shifts.reduce((sum, value) => sum + (value - shifts[0]), 0) / shifts.length;
    const grid = (options.offset === undefined ? mean : placeOf(options.offset, input, options.whence)) % 1;
    // Whole samples of the shifts go into the start time; the taps make up the rest.
    const wholes = shifts.map((value) => Math.round(value - grid));
    const least = wholes.reduce((a, b) => Math.min(a, b));
    const most = wholes.reduce((a, b) => Math.max(a, b));
    const count = most - least + 2 * pad + 1;
    if (count > input.length) {
      throw new CoverageError(
        `${task} needs ${count} samples for shifts ${most - least} apart and a \`pad\` of ${pad}, but its input has ${input.length}.`,
        { option: "pad" },
      );
    }
    const { lo } = options;
    const turn = lo === undefined ? undefined : mixerPhasors(task, input, (i) => shifts[i], { lo });
    const alike = !turn && shifts.every((value) => value === shifts[0]);
    const response = ndarray(
      turn ? "complex128" : "float64",
      alike ? [count] : [count, ...input.sampleShape],
    );
    const width = alike ? 1 : shifts.length;
    for (let i = 0; i < count * width; i++) {
      const element = i % width;
      const tap = windowedSinc(Math.floor(i / width) - pad - (shifts[element] - grid - least), pad);
      if (turn) response.data.set([tap * turn[2 * element], tap * turn[2 * element + 1]], 2 * i);
      else response.data[i] = tap;
    }
    const startTime = input.timeAt(most + pad).addSamples(grid, input.sampleRate);
    super(task, input, response, { offset: pad, startTime, samplesPerFrame: options.samplesPerFrame });
  }
}

/** Interpolates onto the grid of samples that passes through `offset`, and puts the cursor there if it can. */
export class Resample<D extends FloatDType = FloatDType> extends ShiftAndResample<D> {
  constructor(input: Stream<D>, offset: number | TimeOffset | Time, options: ResampleOptions = {}) {
    checkFloat("Resample", input);
    const place = placeOf(offset, input, options.whence);
    super(input, 0, { pad: options.pad, samplesPerFrame: options.samplesPerFrame, offset: place });
    const sample = this.offsetAt(input.timeAt(place));
    if (sample >= 0 && sample <= this.length) this.seek(sample);
  }
}

export interface TimeDelayOptions extends SpectralOptions, Pick<ShiftOptions, "lo"> {}

/** Delays a stream by moving its start time, with no interpolation. */
export class TimeDelay<D extends FloatDType = FloatDType> extends TaskBase<D> {
  readonly #turn: ArrayLike<number> | undefined;

  constructor(input: Stream<D>, delay: number | TimeOffset, options: TimeDelayOptions = {}) {
    checkFloat("TimeDelay", input);
    const samples = toSamples("delay", delay, input);
    const { lo, frequency, sideband, samplesPerFrame } = options;
    const startTime = typeof delay === "number" ? input.timeAt(delay) : input.startTime.add(delay);
    super(input, { startTime, frequency, sideband, samplesPerFrame, batch: true });
    this.#turn =
      lo === undefined ? undefined : mixerPhasors("TimeDelay", input, () => samples, { lo, sideband });
  }

  protected task({ data }: Block<D>, out: NdArray<D>): void {
    const turn = this.#turn;
    if (!turn) {
      out.data.set(data);
      return;
    }
    for (let at = 0; at < data.length; ) {
      for (let i = 0; i < turn.length; i += 2, at += 2) {
        out.data[at] = data[at] * turn[i] - data[at + 1] * turn[i + 1];
        out.data[at + 1] = data[at] * turn[i + 1] + data[at + 1] * turn[i];
      }
    }
  }
}
