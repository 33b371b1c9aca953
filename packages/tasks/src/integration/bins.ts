import { CoverageError, type Stream, Time, type TimeOffset, UsageError } from "@pkg/core";
import { checkCount, checkFinite } from "../checks.js";
import { type PhaseTrack, turnsBetween } from "./phase-track.js";

/** A place in a stream: a sample, a time offset from its start, or a time. */
export type Start = number | TimeOffset | Time;

/** Successive stretches of a stream. */
export interface Bins {
  count: number;
  /** Bins a second; the mean, where they follow a phase. */
  rate: number;
  /** Where a bin starts, in input samples. The nearest whole sample is its first. */
  edge(bin: number): number;
}

/** The offset of `start`, which need not be whole. */
function resolveStart(input: Stream, start: Start): number {
  let offset: number;
  if (start instanceof Time) offset = start.samplesSince(input.startTime, input.sampleRate);
  else if (typeof start === "object") offset = checkFinite("start", start?.seconds) * input.sampleRate;
  else offset = checkCount("start", start, 0);
  if (!(offset > -0.5 && offset < input.length - 0.5)) {
    throw new CoverageError(
      `\`start\` is ${JSON.stringify(start)}, outside the input's ${input.length} samples from ${input.startTime} to ${input.stopTime}.`,
      { option: "start" },
    );
  }
  return offset;
}

function checkStep(value: number, step: unknown): number {
  if (!(value > 0 && Number.isFinite(value))) {
    throw new UsageError(
      `\`step\` is a number of samples, or a span above 0 such as { seconds: 0.01 }, not ${JSON.stringify(step)}.`,
      {
        option: "step",
      },
    );
  }
  return value;
}

/** Bins of a number of samples or of a time; with no step, one bin to the input's end. */
export function evenBins(input: Stream, step: number | TimeOffset | undefined, start: Start = 0): Bins {
  const timed = typeof step === "object";
  const exact = resolveStart(input, start);
  const first = timed ? exact : Math.round(exact);
  const left = input.length - first;
  const samples = timed
    ? checkStep(step?.seconds, step) * input.sampleRate
    : checkCount("step", step ?? left);
  // The last bin is whole if its end rounds to the input's.
  const count = Math.floor((left + (timed ? 0.499 * Math.min(1, samples) : 0)) / samples);
  if (count < 1) {
    throw new CoverageError(
      `\`step\` is ${samples} samples (${samples / input.sampleRate} s), but the input has only ${left} (${left / input.sampleRate} s).`,
      { option: "step" },
    );
  }
  return {
    count,
    rate: timed ? 1 / step.seconds : input.sampleRate / samples,
    edge: (bin) => first + bin * samples,
  };
}

/** Bins of `cycles` turns from `start`, or else from the first whole turn. */
export function phaseBins(input: Stream, track: PhaseTrack, cycles: number, start: Start | undefined): Bins {
  checkStep(cycles, { cycles });
  const first = resolveStart(input, start ?? 0);
  const { slope } = track.at(Math.round(first));
  let origin = track.exact(first);
  if (start === undefined) {
    origin = {
      whole: origin.whole + Math.ceil(origin.fraction - 0.499 * Math.min(slope, cycles)),
      fraction: 0,
    };
  }
  const turns = turnsBetween(origin, track.exact(input.length));
  const count = Math.floor((turns + 0.499 * Math.min(slope, cycles)) / cycles);
  if (!(count >= 1)) {
    throw new CoverageError(
      `The input holds ${Math.max(0, turns).toPrecision(4)} turns from where the first bin starts, less than the ${cycles} of one bin. \`phase\` must count whole turns.`,
      { option: "phase" },
    );
  }
  const edge = (bin: number) =>
    bin === 0 && start !== undefined ? first : track.offsetOf(origin, bin * cycles);
  const samples = track.offsetOf(origin, Math.min(turns, count * cycles)) - edge(0);
  return { count, rate: (Math.min(count, turns / cycles) * input.sampleRate) / samples, edge };
}
