import {
  type ByteSource,
  FormatError,
  LimitError,
  type PulsekitError,
  type Time,
  UsageError,
  type Warning,
  type WarningHandler,
} from "@pkg/core";
import { findFraming } from "./detect.js";
import { Clock } from "./epoch.js";
import { describeSamples, geometryFault, samplesInPayload } from "./geometry.js";
import type { VdifHeader } from "./header.js";
import { Chunks } from "./place/chunks.js";
import { findLayout, type Layout } from "./survey/layout.js";
import { inTimeOrder } from "./survey/parts.js";

export interface VdifOptions {
  /** In Hz; needed where neither the headers nor the frame numbers tell it. */
  sampleRate?: number;
  /** The true bits a sample, where the headers are wrong. */
  bps?: number;
  /** Samples are signed integers, not the standard's offset binary. */
  twosComplement?: boolean;
  /** For writers whose seconds leave out leap seconds, against the standard. */
  ignoreLeapSeconds?: boolean;
  /** How far from its place in the file a frame is sought: 16 MiB, or more where threads come in bursts. */
  searchBytes?: number;
  onWarning?: WarningHandler;
}

const SEARCH_BYTES = 16 * 2 ** 20;
const MAX_SEARCH_BYTES = 2 ** 30;

/** An opened file: what the reader, the check and the copy all start from. */
export interface Recording {
  readonly source: ByteSource;
  /** Any frame's header, with the user's corrections. */
  readonly header: VdifHeader;
  readonly chunks: Chunks;
  readonly clock: Clock;
  readonly layout: Layout;
  /** What was found on opening. */
  readonly warnings: readonly Warning[];
}

export function checkOptions({ sampleRate = 1, bps = 1, searchBytes = 0 }: VdifOptions): void {
  const refuse = (option: string, expected: string, found: number) => {
    throw new UsageError(`\`${option}\` must be ${expected}, not ${found}.`, { option });
  };
  if (!(sampleRate > 0 && Number.isFinite(sampleRate))) refuse("sampleRate", "above 0 Hz", sampleRate);
  if (!(Number.isInteger(bps) && bps >= 1 && bps <= 32)) refuse("bps", "1 to 32", bps);
  if (!(searchBytes >= 0 && searchBytes <= MAX_SEARCH_BYTES)) refuse("searchBytes", "0 to 2^30", searchBytes);
}

export function withBps(header: VdifHeader, bps = header.bps): VdifHeader {
  return { ...header, bps, samplesPerFrame: samplesInPayload({ ...header, bps }) };
}

/** Why a header's samples cannot be decoded, if they cannot. */
export function geometryError(header: VdifHeader, name: string): FormatError | undefined {
  const fault = geometryFault(header);
  if (!fault) return undefined;
  const bps = header.bps - 1;
  const hint =
    bps > 0 && !geometryFault({ ...header, bps })
      ? `${bps} bits would fit: the writer may have stored the depth where the standard wants the depth less one. Try \`bps\` of ${bps}.`
      : "If only the depth is wrong, `bps` overrides it.";
  return new FormatError(
    `The frames of ${name} are said to hold ${describeSamples(header)}, but ${fault}. ${hint}`,
    { option: "bps" },
  );
}

/** Opens a file whose samples may not be decodable, and whose rate may be unknown. */
export async function surveyRecording(given: ByteSource, options: VdifOptions): Promise<Recording> {
  checkOptions(options);
  const framing = await findFraming(given);
  const header = withBps(framing.header, options.bps);
  const clock = new Clock(options.ignoreLeapSeconds);
  const { searchBytes = SEARCH_BYTES } = options;
  const source = await inTimeOrder(given, framing, clock, searchBytes);
  const chunks = new Chunks(source, framing, clock);
  // A rate in samples means nothing while the samples in a frame are unknown.
  const decodable = !geometryFault(header);
  const layout = await findLayout(chunks, {
    header: decodable ? header : { ...header, extended: {} },
    sampleRate: decodable ? options.sampleRate : undefined,
    searchBytes,
  });
  const reordered = {
    code: "file-order",
    message: "The files were not given in order of time; they have been sorted.",
  };
  const warnings = [...(source === given ? [] : [reordered]), ...layout.faults, ...layout.doubts];
  return { source, header, chunks, clock, layout, warnings };
}

export function rateError({ source, layout, header }: Recording): UsageError | undefined {
  if (layout.rateOrigin) return undefined;
  return new UsageError(
    `${source.name} does not tell its sample rate: its headers give none that fits, and it spans too few seconds to count the frames in one. ` +
      `Give \`sampleRate\`; the frame numbers show that it is at least ${layout.frameRate * header.samplesPerFrame} Hz.`,
    { option: "sampleRate" },
  );
}

/** Why a recording cannot be read as a stream. */
export function streamError(recording: Recording): PulsekitError | undefined {
  const { source, header, layout } = recording;
  const samples = layout.steps * header.samplesPerFrame;
  const error = geometryError(header, source.name) ?? rateError(recording);
  if (error || samples <= Number.MAX_SAFE_INTEGER) return error;
  return new LimitError(`${source.name} spans ${samples} samples; the limit is 2^53.`);
}

/** Whether frames can be put in a row: within one second, their numbers do that whatever the rate. */
export function stepsAreKnown({ layout }: Recording): boolean {
  return layout.rateOrigin !== undefined || layout.frameNr + layout.steps <= layout.frameRate;
}

/** When a time step begins; undefined while the rate is unknown. */
export function timeOfStep({ layout, clock }: Recording, step: number): Time | undefined {
  return layout.rateOrigin && clock.time(layout.second).addSamples(layout.frameNr + step, layout.frameRate);
}

/** Passes on the first warning of each kind. */
export function onceEach(onWarning: WarningHandler | undefined): WarningHandler {
  const given = new Set<string>();
  return (warning) => {
    if (given.size < given.add(warning.code).size) onWarning?.(warning);
  };
}
