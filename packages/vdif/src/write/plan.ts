import { type Sideband, Time, UsageError, type WarningHandler } from "@pkg/core";
import { Clock } from "../epoch.js";
import {
  codesPerSample,
  codesPerWord,
  describeSamples,
  type Geometry,
  geometryFault,
  isPowerOfTwo,
  MAX_FRAME_BYTES,
} from "../geometry.js";
import { HEADER_BYTES, THREAD_IDS } from "../header.js";

export interface VdifWriterOptions {
  startTime: Time;
  sampleRate: number;
  /** One for each thread, in the order of the samples. Default: [0]. */
  threadIds?: readonly number[];
  /** Channels in each thread: a power of two. Default: 1. */
  nchan?: number;
  complexData?: boolean;
  /** 1 to 32. Default: 2. */
  bps?: number;
  /** Default: as many as fit in 8192 bytes, divide a second and let a frame begin at `startTime`. */
  samplesPerFrame?: number;
  /** Default: 1, which records the sample rate, if its field can hold the rate; else 0. */
  edv?: 0 | 1 | 2 | 3 | 4 | "legacy";
  /** Two characters, or a number below 12288. */
  station?: string | number;
  /** The rms of each real part of the input, to scale it for the quantiser. Without it, values are levels. */
  rms?: number;
  /** EDV 3: Hz below 256 MHz, for all threads or for each. */
  tuning?: number | readonly number[];
  /** EDV 3: for all threads or for each. Default: 1. */
  sideband?: Sideband | readonly Sideband[];
  onWarning?: WarningHandler;
}

export interface Plan extends Geometry {
  readonly threadIds: readonly number[];
  readonly samplesPerFrame: number;
  readonly frameRate: number;
  readonly refEpoch: number;
  /** Of the first frame, from the reference epoch. */
  readonly seconds: number;
  readonly frameNr: number;
}

const USUAL_PAYLOAD = 8192;
const VLBA_PAYLOAD = 5000;
const MAX_FRAME_RATE = 2 ** 24;

export function demand(holds: boolean, option: string, expected: string, found: unknown): void {
  if (!holds) throw new UsageError(`\`${option}\` must be ${expected}, not ${found}.`, { option });
}

const whole = (value: number, least: number, most: number) =>
  Number.isInteger(value) && value >= least && value <= most;

function checkOptions(options: VdifWriterOptions): void {
  const {
    startTime,
    sampleRate,
    threadIds = [0],
    nchan = 1,
    bps = 2,
    samplesPerFrame = 1,
    rms = 1,
  } = options;
  demand(startTime instanceof Time, "startTime", "a Time", startTime);
  demand(whole(sampleRate, 1, 2 ** 48), "sampleRate", "a whole number of Hz", sampleRate);
  demand(whole(bps, 1, 32), "bps", "1 to 32", bps);
  demand(isPowerOfTwo(nchan), "nchan", "a power of two", nchan);
  demand(whole(samplesPerFrame, 1, 2 ** 30), "samplesPerFrame", "a whole number from 1", samplesPerFrame);
  demand(rms > 0 && Number.isFinite(rms), "rms", "above 0", rms);
  const ids = new Set(threadIds.filter((id) => whole(id, 0, THREAD_IDS - 1)));
  demand(
    ids.size > 0 && ids.size === threadIds.length,
    "threadIds",
    "different numbers from 0 to 1023",
    `[${threadIds}]`,
  );
}

function startOf({ startTime, sampleRate }: VdifWriterOptions): {
  refEpoch: number;
  seconds: number;
  sample: number;
} {
  const clock = new Clock();
  const { whole, fraction } = startTime.exactSecondsSince(clock.time(0));
  const sample = Math.round(fraction * sampleRate);
  const second = whole + Math.floor(sample / sampleRate);
  const refEpoch = clock.epochOf(second);
  const seconds = second - clock.epochs[refEpoch];
  demand(seconds < 2 ** 30, "startTime", "in the years 2000 to 2064", startTime);
  const onSample = Math.abs(fraction * sampleRate - sample) < 1e-3;
  demand(onSample, "startTime", "a whole number of samples after a second", startTime);
  return { refEpoch, seconds, sample: sample % sampleRate };
}

const gcd = (a: number, b: number): number => (b ? gcd(b, a % b) : a);

/** The largest multiple of `unit` up to `usual` that divides `period`, or else `unit` itself. */
function largestDivisor(period: number, unit: number, usual: number): number {
  let samples = unit * Math.max(1, Math.floor(usual / unit));
  while (samples > unit && period % samples !== 0) samples -= unit;
  return samples;
}

/**
 * Checks that VDIF can hold what is asked. A known `length` steers the frame size towards a divisor of it.
 */
export function planFrames(options: VdifWriterOptions, length = 0): Plan {
  checkOptions(options);
  const { sampleRate, threadIds = [0], nchan = 1, bps = 2, complexData = false } = options;
  const coding = { nchan, bps, complexData };
  const { refEpoch, seconds, sample } = startOf(options);
  // Payloads come in units of 8 bytes.
  const [codes, width] = [2 * codesPerWord(coding), codesPerSample(coding)];
  const unit = codes / gcd(codes, width);
  const usual = ((options.edv === 3 ? VLBA_PAYLOAD : USUAL_PAYLOAD) / 8) * (codes / width);
  const period = gcd(sampleRate, sample);
  const fitted = largestDivisor(gcd(period, length), unit, usual);
  const free = largestDivisor(period, unit, usual);
  const fits = length % fitted === 0 && period % fitted === 0 && sampleRate / fitted <= MAX_FRAME_RATE;
  const samplesPerFrame = options.samplesPerFrame ?? (fits && 64 * fitted >= free ? fitted : free);
  const payloadNbytes = (8 * samplesPerFrame * width) / codes;
  const frameRate = sampleRate / samplesPerFrame;
  const refuse = (fault: string, option = "samplesPerFrame"): never => {
    throw new UsageError(
      `VDIF cannot hold frames of ${samplesPerFrame} × ${describeSamples(coding)}: ${fault}.`,
      { option },
    );
  };
  if (samplesPerFrame % unit)
    refuse(`\`samplesPerFrame\` must be a multiple of ${unit} to fill units of 8 bytes`);
  const fault = geometryFault({ ...coding, payloadNbytes });
  if (fault) refuse(fault, "bps");
  if (payloadNbytes + HEADER_BYTES > MAX_FRAME_BYTES)
    refuse(`${payloadNbytes} bytes pass the limit of 16 MiB a frame`);
  if (!whole(frameRate, 1, MAX_FRAME_RATE)) {
    refuse(`${sampleRate} Hz gives ${frameRate} frames a second, which must be a whole number up to 2^24`);
  }
  if (sample % samplesPerFrame) {
    refuse(`\`startTime\` lies ${sample} samples into its second, where no frame begins`, "startTime");
  }
  return {
    ...coding,
    payloadNbytes,
    threadIds: [...threadIds],
    samplesPerFrame,
    frameRate,
    refEpoch,
    seconds,
    frameNr: sample / samplesPerFrame,
  };
}
