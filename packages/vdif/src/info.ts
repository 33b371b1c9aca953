import type { ByteSource, Sideband, Warning } from "@pkg/core";
import { HEADER_BYTES, parseVdifHeader, type VdifHeader } from "./header.js";
import {
  type Recording,
  stepsAreKnown,
  streamError,
  surveyRecording,
  timeOfStep,
  type VdifOptions,
  withBps,
} from "./recording.js";

/** What a recording holds, as plain JSON. What cannot be told is null. */
export interface VdifInfo {
  format: "vdif";
  name: string;
  bytes: number;
  /** Whether `openVdif` would open it with the same options; if not, `errors` says why. */
  readable: boolean;
  errors: { message: string; option: string | null }[];
  warnings: Warning[];
  /** Null for legacy headers. */
  edv: number | null;
  version: number;
  station: string;
  threadIds: number[];
  nchan: number;
  bps: number;
  complexData: boolean;
  frameNbytes: number;
  payloadNbytes: number;
  /** Whether 8 bytes precede each frame (VTP). */
  sequenceNumbers: boolean;
  /** The second in which the recording starts, and the number of its first frame. */
  firstSecond: string;
  firstFrameNr: number;
  samplesPerFrame: number | null;
  /** Samples, threads, channels. */
  shape: [number, number, number] | null;
  frameRateHz: number | null;
  sampleRateHz: number | null;
  sampleRateFrom: "option" | "header" | "frame-numbers" | null;
  startTime: string | null;
  stopTime: string | null;
  durationSeconds: number | null;
  /** Of the payloads of all threads. */
  bitsPerSecond: number | null;
  /** By the byte count alone, which invalid and repeated frames escape. */
  missingFraction: number | null;
  /** From EDV 3 headers: frequencies in the back end, not on the sky. */
  tunings: { threadId: number; tuningHz: number; sideband: Sideband }[];
}

/** A good header of each thread, from near the start. */
export function threadHeaders({ chunks, layout, header }: Recording): Promise<VdifHeader[]> {
  return Promise.all(
    layout.firstOffsets.map((offset) =>
      chunks.use(Math.floor(offset / chunks.size), ({ bytes }) => {
        const at = offset % chunks.size;
        return withBps(parseVdifHeader(bytes.subarray(at, at + HEADER_BYTES)), header.bps);
      }),
    ),
  );
}

export function describe(recording: Recording, headers: readonly VdifHeader[]): VdifInfo {
  const { source, header, layout, chunks, clock } = recording;
  const { edv, version, station, nchan, bps, complexData, frameNbytes, payloadNbytes } = header;
  const { threadIds, steps, rateOrigin, frameRate } = layout;
  const error = streamError(recording);
  const samplesPerFrame = error?.option === "bps" ? null : header.samplesPerFrame;
  const counted = stepsAreKnown(recording);
  const present = Math.round((layout.lastByte - layout.firstByte) / chunks.framing.stride) + 1;
  return {
    format: "vdif",
    name: source.name,
    bytes: source.length,
    readable: !error,
    errors: error ? [{ message: error.message, option: error.option ?? null }] : [],
    warnings: [...recording.warnings],
    ...{
      edv,
      version,
      station,
      threadIds: [...threadIds],
      nchan,
      bps,
      complexData,
      frameNbytes,
      payloadNbytes,
    },
    sequenceNumbers: chunks.framing.stride > frameNbytes,
    firstSecond: clock.time(layout.second).toIso(0),
    firstFrameNr: layout.frameNr,
    samplesPerFrame,
    shape: counted && samplesPerFrame ? [steps * samplesPerFrame, threadIds.length, nchan] : null,
    frameRateHz: rateOrigin ? frameRate : null,
    sampleRateHz: rateOrigin && samplesPerFrame ? frameRate * samplesPerFrame : null,
    sampleRateFrom: rateOrigin ?? null,
    startTime: timeOfStep(recording, 0)?.toIso() ?? null,
    stopTime: timeOfStep(recording, steps)?.toIso() ?? null,
    durationSeconds: rateOrigin ? steps / frameRate : null,
    bitsPerSecond: rateOrigin ? 8 * payloadNbytes * frameRate * threadIds.length : null,
    missingFraction: counted ? Math.max(0, 1 - present / (steps * threadIds.length)) : null,
    tunings: headers.flatMap(({ threadId, extended: { tuningHz, sideband } }) =>
      tuningHz !== undefined && sideband ? [{ threadId, tuningHz, sideband }] : [],
    ),
  };
}

/**
 * Describes a recording from a few reads, even one that cannot be opened as a stream. Warnings are in the
 * result.
 */
export async function vdifInfo(source: ByteSource, options: VdifOptions = {}): Promise<VdifInfo> {
  const recording = await surveyRecording(source, options);
  return describe(recording, await threadHeaders(recording));
}
