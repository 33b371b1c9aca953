import {
  type DType,
  type Label,
  type Meta,
  type Sideband,
  type Stream,
  type StreamDescription,
  type Time,
  UsageError,
} from "@pkg/core";
import { checkCount, checkStream } from "../checks.js";

/** What is left out comes from the input; `null` drops a label, and `meta` adds to the input's. */
export interface Attributes {
  startTime?: Time;
  sampleRate?: number;
  frequency?: Label<number> | null;
  sideband?: Label<Sideband> | null;
  polarization?: Label<string> | null;
  meta?: Meta;
}

export interface TaskOptions<D extends DType = DType> extends Attributes {
  /** The shape of one output sample. */
  sampleShape?: readonly number[];
  /** The whole output's shape, in place of `sampleShape`, for a task that ends early. */
  shape?: readonly number[];
  dtype?: D;
  /** Output samples in a frame. The default is fast. */
  samplesPerFrame?: number;
}

/** The description of a task's output, with the input's values wherever `options` give none. */
export function inherit<D extends DType>(input: Stream, options: TaskOptions<D>): StreamDescription<D> {
  checkStream(input);
  const label = <T>(own: T | null | undefined, inherited: T | undefined) =>
    own === null ? undefined : (own ?? inherited);
  return {
    shape: options.shape ?? [input.length, ...(options.sampleShape ?? input.sampleShape)],
    dtype: options.dtype ?? (input.dtype as D),
    startTime: options.startTime ?? input.startTime,
    sampleRate: options.sampleRate ?? input.sampleRate,
    samplesPerFrame: options.samplesPerFrame ?? input.samplesPerFrame,
    frequency: label(options.frequency, input.frequency),
    sideband: label(options.sideband, input.sideband),
    polarization: label(options.polarization, input.polarization),
    meta: { ...input.meta, ...options.meta },
  };
}

/** Each `down` input samples make `up` output samples. */
export interface Ratio {
  up: number;
  down: number;
}

/** The ratio of two rates in lowest terms, by continued fractions. */
export function rateRatio(inputRate: number, outputRate: number): Ratio {
  const ratio = outputRate / inputRate;
  let [up, down, upBefore, downBefore] = [1, 0, 0, 1];
  for (let rest = ratio; rest > 0 && Math.min(up, down) <= 2 ** 20 && Math.max(up, down) <= 2 ** 31; ) {
    const whole = Math.floor(rest);
    [up, down, upBefore, downBefore] = [whole * up + upBefore, whole * down + downBefore, up, down];
    if (Math.abs(up / down / ratio - 1) < 1e-14 && Math.min(up, down) <= 2 ** 20) return { up, down };
    rest = 1 / (rest - whole);
  }
  throw new UsageError(
    `\`sampleRate\` is ${outputRate} Hz, which is not a simple fraction of the input's ${inputRate} Hz.`,
    { option: "sampleRate" },
  );
}

/** Checks that a frame of output comes from a whole number of input samples. */
export function checkFrame(samplesPerFrame: number, { up, down }: Ratio): number {
  if (checkCount("samplesPerFrame", samplesPerFrame) % up !== 0) {
    throw new UsageError(
      `\`samplesPerFrame\` is ${samplesPerFrame}, but each ${down} input samples make ${up}: give a multiple of ${up}.`,
      { option: "samplesPerFrame" },
    );
  }
  return samplesPerFrame;
}

/** The output's shape, given that the input can supply `available` samples of it. */
export function outputShape(input: Stream, options: TaskOptions, available: number): readonly number[] {
  const { shape = [available, ...(options.sampleShape ?? input.sampleShape)] } = options;
  if (shape[0] > available) {
    throw new UsageError(
      `\`shape\` asks for ${shape[0]} samples, but the input's ${input.length} make only ${available}.`,
      { option: "shape" },
    );
  }
  return shape;
}
