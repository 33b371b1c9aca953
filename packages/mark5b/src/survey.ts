import { type ByteSource, FormatError, joinSources, Time, type WarningHandler } from "@pkg/core";
import { type Frame, FrameFinder } from "./frames.js";
import { FRAME_BYTES, fillRuns, fitsRate, type Mark5bHeader } from "./header.js";

export interface DateOptions {
  /** A time within 500 days of the recording, whose headers hold only the last three digits of the MJD. */
  referenceTime?: Time;
  onWarning?: WarningHandler;
}

/** What a few reads tell about a recording. */
export interface Survey {
  finder: FrameFinder;
  /** Frames from the start and from the end. */
  head: Frame[];
  tail: Frame[];
  /** The start of a header's second. */
  secondOf(header: Mark5bHeader): Time;
  /** Whether the recorder fills in the fraction of a second. */
  hasFractions: boolean;
  /** Whether the headers allow this many frames a second. */
  allows(frameRate: number): boolean;
  /** The frame rates of the recorder's modes that they allow. */
  frameRates: number[];
  /** 2 where the levels show it. */
  bps: 2 | undefined;
}

const HEAD_BYTES = 32 * FRAME_BYTES;
const MAX_LEADING_BYTES = 2 ** 28;
/** 2 to 2048 Mb/s. */
const FRAME_RATES = Array.from({ length: 11 }, (_, i) => 25 * 2 ** i);

async function headOf(finder: FrameFinder): Promise<Frame[]> {
  const { name, length } = finder.source;
  const searched = Math.min(length, MAX_LEADING_BYTES);
  const [first] = await finder.from(0, FRAME_BYTES, searched);
  if (first) return finder.from(first.position, HEAD_BYTES);
  throw new FormatError(
    `${name} is not Mark 5B: ${searched} bytes from its start hold no sync word 0xABADDEED with a time code that passes its CRC.`,
  );
}

const nearestDay = (digits: number, reference: number) =>
  digits + 1000 * Math.round((reference - digits) / 1000);

function dating(
  name: string,
  { day }: Mark5bHeader,
  { referenceTime, onWarning }: DateOptions,
): Survey["secondOf"] {
  const today = Time.fromUnix(Date.now() / 1000).toMjd().day;
  const mjd = nearestDay(day, referenceTime ? referenceTime.toMjd().day : today - 499);
  if (!referenceTime) {
    const date = Time.fromMjd(mjd, 0).toIso().slice(0, 10);
    onWarning?.({
      code: "assumed-date",
      message: `${name} gives its date only up to a multiple of 1000 days, so the latest, ${date}, is taken; \`referenceTime\` chooses another.`,
    });
  }
  return (header) => Time.fromMjd(nearestDay(header.day, mjd), 0).add({ seconds: header.seconds });
}

/** The files in order of time. */
async function ordered(parts: readonly ByteSource[], secondOf: Survey["secondOf"]): Promise<ByteSource> {
  const compare = (a: Mark5bHeader, b: Mark5bHeader) =>
    secondOf(a).compare(secondOf(b)) || a.frameNr - b.frameNr;
  const files: { part: ByteSource; first: Mark5bHeader; last: Mark5bHeader }[] = [];
  for (const part of parts) {
    const finder = new FrameFinder(part);
    const [frame] = await finder.from(0, FRAME_BYTES);
    // A file without a header of its own can only be placed by the order given.
    if (!frame) return joinSources(parts);
    files.push({
      part,
      first: frame.header,
      last: ((await finder.last(frame.position)).at(-1) ?? frame).header,
    });
  }
  files.sort((a, b) => compare(a.first, b.first));
  const clash = files.findIndex((file, i) => i > 0 && compare(file.first, files[i - 1].last) <= 0);
  if (clash < 0) return joinSources(files.map((file) => file.part));
  throw new FormatError(
    `${files[clash - 1].part.name} and ${files[clash].part.name} overlap in time, so they are not parts of one recording.`,
  );
}

/** Two-bit samplers put about a third of the samples at the outer levels; pairs of 1-bit samples give half. */
function bitsFromLevels(frames: Frame[]): 2 | undefined {
  let outer = 0;
  let total = 0;
  for (const { payload } of frames.filter((frame) => fillRuns(frame.payload).length === 0).slice(0, 4)) {
    for (const byte of payload) {
      for (let shift = 0; shift < 8; shift += 2) outer += ~((byte >> shift) ^ (byte >> (shift + 1))) & 1;
    }
    total += 4 * payload.length;
  }
  return total >= 4000 && outer > 0.1 * total && outer < 0.45 * total ? 2 : undefined;
}

export async function survey(source: ByteSource, options: DateOptions): Promise<Survey> {
  const secondOf = dating(source.name, (await headOf(new FrameFinder(source)))[0].header, options);
  const finder = new FrameFinder(source.parts ? await ordered(source.parts, secondOf) : source);
  const head = await headOf(finder);
  const tail = await finder.last(head[0].position);
  const headers = [...head, ...tail].map((frame) => frame.header);
  const timed = headers.filter((header) => header.fraction > 0);
  // Without fractions, the rate shows only in the frame numbers that end a second.
  const firstSecond = secondOf(headers[0]);
  const elapsed = (frame: Frame) => secondOf(frame.header).secondsSince(firstSecond);
  const seconds = timed.length > 0 ? 0 : Math.min(3, elapsed(tail[tail.length - 1]));
  for (let second = 0; second < seconds; second++) {
    const position = await finder.bisect(head[0].position, (frame) => elapsed(frame) <= second);
    headers.push(...(await finder.from(position, 2 * FRAME_BYTES)).map((frame) => frame.header));
  }
  const highest = Math.max(...headers.map((header) => header.frameNr));
  // The frame number has no CRC, so a few may be wrong.
  const allows = (rate: number) =>
    timed.length > 0
      ? timed.filter((header) => !fitsRate(header, rate)).length <= timed.length / 4
      : highest < rate && (seconds <= 0 || highest >= rate / 2);
  const frameRates = FRAME_RATES.filter(allows);
  return {
    finder,
    head,
    tail,
    secondOf,
    hasFractions: timed.length > 0,
    allows,
    frameRates,
    bps: bitsFromLevels(head),
  };
}

/** Numbers frames from the start of the recording's first second, and finds its ends. */
export function timing({ finder, head, tail, secondOf, hasFractions }: Survey, frameRate: number) {
  const sound = ({ header }: Frame) =>
    hasFractions ? fitsRate(header, frameRate) : header.frameNr < frameRate;
  const origin = secondOf(head[0].header);
  let known = { day: -1, seconds: -1, elapsed: 0 };
  /** NaN for a header whose frame number is wrong. */
  function indexOf(frame: Frame): number {
    const { day, seconds, frameNr } = frame.header;
    if (day !== known.day || seconds !== known.seconds) {
      known = { day, seconds, elapsed: secondOf(frame.header).secondsSince(origin) };
    }
    return sound(frame) ? known.elapsed * frameRate + frameNr : Number.NaN;
  }
  const [first] = head.filter(sound).sort((a, b) => indexOf(a) - indexOf(b));
  const last = tail.filter(sound).sort((a, b) => indexOf(b) - indexOf(a))[0] ?? head.findLast(sound);
  if (!first || indexOf(last) < indexOf(first)) {
    throw new FormatError(
      `${finder.source.name}: the time in its last frames lies before that in its first.`,
    );
  }
  return { indexOf, first, last, startTime: origin.addSamples(indexOf(first), frameRate) };
}
