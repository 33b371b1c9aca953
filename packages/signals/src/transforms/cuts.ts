import { CoverageError, Time, type TimeOffset, UsageError } from "@pkg/core";
import { fastLen as fastLength } from "@pkg/kernels";
import { GetSlice, SetAttribute } from "@pkg/tasks";
import { checkClass, derive } from "../derive.js";
import { Signal } from "../signal.js";
import { snap } from "./shift-values.js";
import { timeShift } from "./time-shift.js";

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
