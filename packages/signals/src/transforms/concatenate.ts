import { type Stream, UsageError } from "@pkg/core";
import { Concatenate, SetAttribute } from "@pkg/tasks";
import { checkClass, derive } from "../derive.js";
import { RadioSignal } from "../radio-signal.js";
import { Signal } from "../signal.js";
import { JoinInTime } from "../streams/join-in-time.js";

/** The share of a channel by which frequencies may miss. */
const FREQUENCY_TOLERANCE = 1e-6;

function checkSame<S>(signals: readonly S[], what: string, read: (signal: S) => unknown): void {
  const values = signals.map(read);
  const near = (a: unknown, b: unknown) => a === b || Math.abs(Number(a) / Number(b) - 1) < 1e-15;
  const other = values.findIndex((value) => !near(value, values[0]));
  if (other > 0) {
    throw new UsageError(
      `The signals differ in ${what}: signal 0 has ${values[0]}, signal ${other} has ${values[other]}.`,
    );
  }
}

/** Checks that the known start times fit together, and gives the start of the whole. */
function joinTimes(signals: readonly Signal[], inTime: boolean) {
  const [{ sampleRate }] = signals;
  const tolerance = { seconds: Math.min(1e-9, 0.01 / sampleRate) };
  let start: Signal["startTime"];
  let offset = 0;
  for (const [index, { startTime, length }] of signals.entries()) {
    start ??= startTime?.addSamples(-offset, sampleRate);
    const expected = start?.addSamples(offset, sampleRate);
    if (startTime && expected && !startTime.equals(expected, tolerance)) {
      throw new UsageError(
        `The signals do not ${inTime ? "join in time" : "start together"}: signal ${index} starts at ${startTime.toIso(12)}, not at ${expected.toIso(12)}.`,
      );
    }
    if (inTime) offset += length;
  }
  return start;
}

/** Checks that the channels follow on, or else are the same, and gives the labels of the whole. */
function joinChannels(signals: readonly RadioSignal[], inFrequency: boolean): object {
  checkSame(signals, "`chanBw`", (signal) => signal.chanBw);
  const [{ chanBw, channelFreqs }] = signals;
  let expected = channelFreqs[0];
  for (const [index, signal] of signals.entries()) {
    const [found] = signal.channelFreqs;
    if (Math.abs(found - expected) > FREQUENCY_TOLERANCE * chanBw) {
      throw new UsageError(
        `The signals ${inFrequency ? "do not join" : "differ"} in frequency: the first channel of signal ${index} is at ${found} Hz, not at ${expected} Hz.`,
      );
    }
    if (inFrequency) expected += signal.bandwidth;
  }
  return inFrequency ? { centerFreq: (channelFreqs[0] + expected - chanBw) / 2, freqAlign: "center" } : {};
}

/**
 * Joins signals of one class along an axis: "time" (the default), "freq" or a number. They must follow on along
 * it and agree in all else. The result is lazy if any of them is.
 */
export function concatenate<S extends Signal>(
  signals: readonly S[],
  options: { axis?: number | string } = {},
): S {
  if (!Array.isArray(signals) || signals.length === 0)
    throw new UsageError("concatenate needs a list of signals.");
  const list: readonly S[] = signals;
  for (const signal of list) checkClass("concatenate", signal, Signal);
  const [first] = list;
  const axis = first.getAxis(options.axis ?? 0);
  checkSame(list, "class", (signal) => signal.constructor.name);
  checkSame(list, "dtype", (signal) => signal.dtype);
  checkSame(list, "`sampleRate`", (signal) => signal.sampleRate);
  checkSame(list, "shape", (signal) => `[${signal.shape.map((length, i) => (i === axis ? "any" : length))}]`);
  checkSame(list, "`polType`", (signal) => "polType" in signal && signal.polType);
  checkSame(list, "meta.dm", (signal) => signal.meta.dm ?? 0);
  const startTime = joinTimes(list, axis === 0);
  const band =
    first instanceof RadioSignal ? joinChannels(list as readonly Signal[] as RadioSignal[], axis === 1) : {};
  const streams: Stream[] = list.map((signal) => new SetAttribute(signal.toStream(), { startTime }));
  const joined = axis === 0 ? new JoinInTime(streams) : new Concatenate(streams, { axis });
  return derive(first, joined, { startTime, ...band }, list);
}
