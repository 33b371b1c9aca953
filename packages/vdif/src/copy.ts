import {
  type ByteSink,
  type ByteSource,
  CoverageError,
  Time,
  type TimeOffset,
  UsageError,
  type Watch,
} from "@pkg/core";
import { writeOrAbort } from "@pkg/core/format";
import { setFields } from "./header.js";
import { threadHeaders } from "./info.js";
import { SearchingFinder } from "./place/finder.js";
import { bytePacer, type VdifProgress } from "./progress.js";
import { MissingTally } from "./read/tally.js";
import {
  geometryError,
  onceEach,
  type Recording,
  rateError,
  stepsAreKnown,
  surveyRecording,
  timeOfStep,
  type VdifOptions,
} from "./recording.js";

export interface CopyVdifOptions extends VdifOptions, Watch<VdifProgress> {
  /** A time, or an offset from the start. The copy has the whole frames that cover the range. */
  start?: Time | TimeOffset;
  duration?: TimeOffset;
  /** The threads to keep, by number. Default: all. */
  threadIds?: readonly number[];
}

export interface VdifCopy {
  frames: number;
  /** Those of the frames that stand in for missing ones. */
  invalidFrames: number;
  bytes: number;
  startTime: string | null;
  stopTime: string | null;
}

/** A time that misses a frame's edge by less than this, in seconds, is meant to lie on it. */
const ROUNDING = 1e-9;

function chooseSteps(recording: Recording, { start, duration }: CopyVdifOptions): [number, number] {
  const { steps, frameRate } = recording.layout;
  if (!start && !duration && stepsAreKnown(recording)) return [0, steps];
  const startTime = timeOfStep(recording, 0);
  if (!startTime) throw rateError(recording);
  const from = start instanceof Time ? start.secondsSince(startTime) : (start?.seconds ?? 0);
  const seconds = duration?.seconds ?? Infinity;
  if (!(seconds > 0))
    throw new UsageError(`\`duration\` must be above 0 s, not ${seconds}.`, { option: "duration" });
  const first = Math.floor((from + ROUNDING) * frameRate);
  if (!(first >= 0 && first < steps)) {
    throw new CoverageError(
      `\`start\` is ${from} s from the start of the recording, which lasts ${steps / frameRate} s from ${startTime}.`,
      { option: "start" },
    );
  }
  return [first, Math.min(steps, Math.max(first + 1, Math.ceil((from + seconds - ROUNDING) * frameRate)))];
}

function chooseThreads({ layout, source }: Recording, asked = layout.threadIds): number[] {
  if (asked.length > 0 && asked.every((id) => layout.threadIds.includes(id))) {
    return layout.threadIds.filter((id) => asked.includes(id));
  }
  throw new UsageError(
    `\`threadIds\` asks for [${asked}], but ${source.name} has threads ${layout.threadIds.join(", ")}.`,
    {
      option: "threadIds",
    },
  );
}

async function copyFrames(recording: Recording, sink: ByteSink, options: CopyVdifOptions): Promise<VdifCopy> {
  const { source, header, layout, clock } = recording;
  const { frameNbytes, bps } = header;
  const threadIds = chooseThreads(recording, options.threadIds);
  const [first, end] = chooseSteps(recording, options);
  const headers = await threadHeaders(recording);
  const templates = threadIds.map((id) => headers[layout.threadIds.indexOf(id)].words);
  const refEpoch = Math.min(header.refEpoch, clock.epochOf(layout.second));
  const warn = onceEach(options.onWarning);
  recording.warnings.forEach(warn);
  const finder = new SearchingFinder(recording, threadIds, warn);
  const tally = new MissingTally(source.name, end, threadIds.length, warn);
  const { pageSteps } = finder.route;
  const stepBytes = threadIds.length * frameNbytes;
  const bytes = new Uint8Array(pageSteps * stepBytes);
  const words = new Uint32Array(bytes.buffer);
  const pace = bytePacer(options, (end - first) * stepBytes);
  let invalidFrames = 0;
  for (let from = first; from < end; from += pageSteps) {
    await pace((from - first) * stepBytes);
    const found = await finder.find(from, Math.min(end, from + pageSteps), (frames, at, step, lane) =>
      bytes.set(frames.subarray(at, at + frameNbytes), (step - from) * stepBytes + lane * frameNbytes),
    );
    for (let slot = 0; slot < found.length; slot++) {
      const frame = words.subarray((slot * frameNbytes) / 4, ((slot + 1) * frameNbytes) / 4);
      const frames = layout.frameNr + from + Math.floor(slot / threadIds.length);
      if (!found[slot]) {
        frame.fill(0).set(templates[slot % threadIds.length]);
        invalidFrames++;
      }
      setFields(frame, {
        invalid: +!found[slot],
        seconds: layout.second - clock.epochs[refEpoch] + Math.floor(frames / layout.frameRate),
        refEpoch,
        frameNr: frames % layout.frameRate,
        bpsLessOne: bps - 1,
      });
    }
    tally.add(from, found);
    await sink.write(bytes.subarray(0, found.length * frameNbytes));
  }
  await pace((end - first) * stepBytes);
  if (layout.rateOrigin === "frame-numbers" && end - first < Math.min(layout.steps, 2 * layout.frameRate)) {
    const message = `The copy may be too short to tell its sample rate; if so, read it with \`sampleRate\` of ${layout.frameRate * header.samplesPerFrame} Hz.`;
    warn({ code: "short-copy", message });
  }
  const [startTime, stopTime] = [first, end].map((step) => timeOfStep(recording, step)?.toIso() ?? null);
  const frames = (end - first) * threadIds.length;
  return { frames, invalidFrames, bytes: frames * frameNbytes, startTime, stopTime };
}

/**
 * Copies frames in order of time and thread, with their payloads untouched, their clocks put right and an
 * invalid frame for each that is missing. Closes the sink, or aborts it on failure.
 */
export function copyVdif(
  source: ByteSource,
  sink: ByteSink,
  options: CopyVdifOptions = {},
): Promise<VdifCopy> {
  return writeOrAbort(sink, async () => {
    const recording = await surveyRecording(source, options);
    const error = geometryError(recording.header, source.name);
    if (error) throw error;
    const copy = await copyFrames(recording, sink, options);
    await sink.close();
    return copy;
  });
}
