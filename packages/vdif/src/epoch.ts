import { Time } from "@pkg/core";
import type { VdifHeader } from "./header.js";

const UNIX_2000 = Date.UTC(2000, 0) / 1000;
const LAST_EPOCH = 63;

const unixEpoch = (epoch: number) => Date.UTC(2000, 6 * epoch) / 1000;

/** One count of seconds since 2000 for frames of any reference epoch. */
export class Clock {
  /** The count at the start of each reference epoch. */
  readonly epochs: Int32Array;
  readonly #ignoreLeapSeconds: boolean;

  constructor(ignoreLeapSeconds = false) {
    const zero = Time.fromUnix(UNIX_2000);
    this.#ignoreLeapSeconds = ignoreLeapSeconds;
    this.epochs = Int32Array.from({ length: LAST_EPOCH + 1 }, (_, epoch) =>
      ignoreLeapSeconds ? unixEpoch(epoch) - UNIX_2000 : Time.fromUnix(unixEpoch(epoch)).secondsSince(zero),
    );
  }

  time(second: number): Time {
    if (this.#ignoreLeapSeconds) return Time.fromUnix(UNIX_2000 + second);
    return Time.fromUnix(UNIX_2000).add({ seconds: second });
  }

  /** The latest reference epoch that is not after a second, or −1. */
  epochOf(second: number): number {
    return this.epochs.findLastIndex((start) => start <= second);
  }
}

export interface VdifTimeOptions {
  /** Frames a second in each thread. Without it, the result is the start of the frame's second. */
  frameRate?: number;
  /** For writers whose seconds leave out leap seconds, against the standard. */
  ignoreLeapSeconds?: boolean;
}

/** The time of a frame's first sample. */
export function vdifTime(header: VdifHeader, { frameRate, ignoreLeapSeconds }: VdifTimeOptions = {}): Time {
  const clock = new Clock(ignoreLeapSeconds);
  const second = clock.time(clock.epochs[header.refEpoch] + header.seconds);
  return frameRate ? second.addSamples(header.frameNr, frameRate) : second;
}
