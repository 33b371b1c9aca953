import { FormatError, type Warning } from "@pkg/core";
import { clockFault, endFault, identityDoubts, wildFrame } from "../faults.js";
import type { VdifHeader } from "../header.js";
import type { Chunks } from "../place/chunks.js";
import { impliedRate, predictedBoundaries, searchedBoundaries } from "./boundaries.js";
import { withoutWild } from "./extent.js";
import { decideRate, leastRate, type Rate, type RateOrigin, weigh } from "./rate.js";
import { type Sighting, sampleFrames, sightings } from "./sightings.js";
import { deadThread, findClockErrors, findThreads, sharingStations, trueSecond } from "./threads.js";

/** The grid of threads and time steps on which frames are placed. */
export interface Layout {
  readonly threadIds: readonly number[];
  /** For each thread, the seconds by which its clock is wrong, and where a good frame of it lies. */
  readonly clockErrors: readonly number[];
  readonly firstOffsets: readonly number[];
  /** Only a lower bound where there is no origin. */
  readonly frameRate: number;
  readonly rateOrigin: RateOrigin | undefined;
  /** The time of step 0. */
  readonly second: number;
  readonly frameNr: number;
  readonly steps: number;
  /** Where the first and last usable frames begin. */
  readonly firstByte: number;
  readonly lastByte: number;
  /** Whether the bytes between are as many as a clean file's. It may be damaged all the same. */
  readonly regular: boolean;
  /** How many bytes from its place a frame is sought. */
  readonly searchBytes: number;
  /** Damage seen at the ends, and doubts about the rate. */
  readonly faults: readonly Warning[];
  readonly doubts: readonly Warning[];
}

interface Given {
  header: VdifHeader;
  sampleRate: number | undefined;
  searchBytes: number;
}

/** With `thorough`, looks as far as frames may stray. Without, gives up unless the file looks clean. */
async function survey(
  chunks: Chunks,
  { header, sampleRate, searchBytes }: Given,
  thorough: boolean,
): Promise<Layout | undefined> {
  const { framing, source } = chunks;
  const { stride } = framing;
  const sample = await sampleFrames(chunks, thorough ? Math.max(2, Math.ceil(searchBytes / chunks.size)) : 1);
  if (sample.head.length === 0) {
    throw new FormatError(
      `${source.name} has no whole, valid VDIF frame: all are flagged invalid, hold fill or are cut short.`,
    );
  }
  const threadIds = findThreads(sample.all);
  const claimed = (sampleRate ?? header.extended.sampleRateHz ?? 0) / header.samplesPerFrame;
  const errors = findClockErrors(sample, threadIds, Math.max(leastRate(sample.all), claimed / 2));
  const start = sample.head.find(({ threadId, firm }) => firm && errors.get(threadId) === 0)?.second ?? 0;
  const correct = (frames: readonly Sighting[]) =>
    frames
      .filter(({ threadId }) => errors.has(threadId))
      .map((frame) => {
        const error = errors.get(frame.threadId);
        return error ? { ...frame, second: trueSecond(frame.second, error, start) } : frame;
      });
  const look = async (chunk: number) => correct(await sightings(chunks, chunk));
  const [head, tail] = [correct(sample.head), correct(sample.tail)];
  if (head.length === 0 || tail.length === 0) return thorough ? unordered(source.name) : undefined;
  const stepBytes = threadIds.length * stride;

  let seen = correct(sample.all);
  let unseen = false;
  const [early, late] = [
    head.find(({ firm }) => firm) ?? head[0],
    tail.findLast(({ firm }) => firm) ?? tail[tail.length - 1],
  ];
  const implied = impliedRate(early, late, stepBytes);
  if (thorough) {
    for await (const frames of searchedBoundaries(chunks, look, early, late)) {
      seen = seen.concat(frames);
      if (weigh(seen).endings >= 3) break;
    }
  } else if (implied !== claimed) {
    const frames = await predictedBoundaries(chunks, look, early, late, stepBytes);
    seen = seen.concat(frames);
    unseen = frames.length === 0 && Number.isInteger(implied) && late.second - early.second > 1;
  }
  let evidence = weigh(seen);
  // The byte count agrees with the stated rate, or is all there is where the starts of seconds are blank.
  if (!thorough && (implied === claimed || unseen) && implied >= evidence.least) {
    evidence = { least: implied, turned: true, endings: 2, reached: 2 };
  }
  const rate: Rate | undefined = decideRate(sampleRate, header, evidence, source.name);
  const frameRate = rate?.frameRate ?? evidence.least;

  const last = withoutWild(tail, -1, frameRate, threadIds.length)[0];
  const notAfter = (frame: Sighting) =>
    last && (frame.second - last.second || frame.frameNr - last.frameNr) <= 0;
  const first = withoutWild(head.filter(notAfter), 1, frameRate, threadIds.length)[0];
  if (!first) return thorough ? unordered(source.name) : undefined;
  const stepOf = (frame: Sighting) =>
    (frame.second - first.second) * frameRate + frame.frameNr - first.frameNr;
  const steps = stepOf(last) + 1;
  const placed = (frame: Sighting) =>
    frame.frameNr < frameRate && stepOf(frame) >= 0 && stepOf(frame) < steps;
  const [firstByte, lastByte] = [sample.head[0].offset, sample.tail[sample.tail.length - 1].offset];
  const regular = lastByte + stride - firstByte === steps * stepBytes;
  // One file a thread has the length of a clean recording too, but needs a far wider search.
  const interleaved = new Set(head.map(({ threadId }) => threadId)).size === threadIds.length;
  if (!thorough && !(regular && interleaved && seen.every(placed) && (rate || first.second === last.second)))
    return undefined;

  const wild = seen.find((frame) => !placed(frame));
  const clockErrors = threadIds.map((id) => errors.get(id) ?? 0);
  const firstOffsets = new Map<number, number>();
  for (const frame of seen) {
    if (!firstOffsets.has(frame.threadId) && placed(frame)) firstOffsets.set(frame.threadId, frame.offset);
  }
  return {
    threadIds,
    clockErrors,
    firstOffsets: threadIds.map((id) => firstOffsets.get(id) ?? firstByte),
    frameRate,
    rateOrigin: rate?.origin,
    second: first.second,
    frameNr: first.frameNr,
    steps,
    firstByte,
    lastByte,
    regular,
    searchBytes: Math.max(searchBytes, 2 * sample.burstBytes + chunks.size),
    faults: [
      ...(await endFault(source, framing, firstByte, lastByte)),
      ...clockFault(threadIds, clockErrors),
      ...(wild ? [wildFrame(source.name, wild.offset)] : []),
    ],
    doubts: [
      ...(rate?.warning ? [rate.warning] : []),
      ...deadThread(chunks, sample.head, (lastByte + stride - firstByte) / stepBytes / steps, threadIds),
      ...identityDoubts(threadIds, sample.all.length, sharingStations(sample.head)),
    ],
  };
}

function unordered(name: string): never {
  throw new FormatError(
    `${name} ends at an earlier time than it begins. Are these the files of one scan, in order?`,
  );
}

/** Finds the threads, rate and extent of a recording from its ends and a few places between. */
export async function findLayout(chunks: Chunks, given: Given): Promise<Layout> {
  const quick = await survey(chunks, given, false);
  if (quick) return quick;
  chunks.keepMore();
  return (await survey(chunks, given, true)) as Layout;
}
