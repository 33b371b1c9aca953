import { type ByteSource, type DType, type Meta, PulsekitError, type Stream, UsageError } from "@pkg/core";
import type { VdifInfo, VdifStreamReader } from "@pkg/vdif";
import { checkSettings } from "../job/check.js";
import type { LayoutSettings, ReadSettings, RecordingFormat } from "../job/job.js";
import { type PartInfo, readPartInfo } from "../parts/merge.js";
import { WarningRelay } from "../plan/work.js";
import { commonFormat } from "./detect.js";
import { type Layout, resolveLayout } from "./layout.js";
import { type OpenOptions, openRecording, referenceTimeOf, vdifOptions } from "./recording.js";

export interface RecordingSummary {
  kind: "recording";
  format: RecordingFormat;
  detected: boolean;
  shape?: number[];
  sampleShape?: number[];
  dtype?: DType;
  bits?: number;
  complexData?: boolean;
  sampleRateHz?: number;
  startTime?: string;
  stopTime?: string;
  durationSeconds?: number;
  /** Present where the headers or the settings give sky frequencies. */
  layout?: Layout;
  meta: Meta;
  /** What only this format has, such as VDIF's thread ids. */
  details: Record<string, string | number | boolean | number[]>;
  /** The setting without which some of the above is not known. */
  needs?: { option: string; message: string };
}

interface ResultSummary {
  nchan: number;
  startTime: string;
  durationSeconds: number;
  lowFrequencyHz: number;
  highFrequencyHz: number;
  dm: number;
  meta: Meta;
}

interface SavedFoldSummary extends ResultSummary {
  kind: "fold";
  format: "npz" | "psrfits";
  nsub: number;
  npol: number;
  nbin: number;
  periodSeconds: number;
}

interface SavedFilterbankSummary extends ResultSummary {
  kind: "filterbank";
  format: "npz";
  ntime: number;
  tsampSeconds: number;
}

interface PartSummary extends PartInfo {
  kind: "part";
  format: "part";
}

type Contents = RecordingSummary | SavedFoldSummary | SavedFilterbankSummary | PartSummary;

/** Plain JSON. */
export type FileSummary = { name: string; bytes: number } & Contents;

type Settings = ReadSettings & LayoutSettings;

/** Settings whose absence does not stop a summary, by the name that errors give them. */
const NEEDED = new Map<string, keyof Settings>([
  ["sampleRate", "sampleRateHz"],
  ["inputChannels", "inputChannels"],
  ["inputBits", "inputBits"],
]);

const isDetail = (entry: [string, unknown]): entry is [string, RecordingSummary["details"][string]] =>
  ["string", "number", "boolean"].includes(typeof entry[1]) ||
  (Array.isArray(entry[1]) && entry[1].length > 0);
const detailsOf = (fields: object) => Object.fromEntries(Object.entries(fields).filter(isDetail));

function streamFacts(stream: Stream): Partial<RecordingSummary> {
  return {
    shape: [...stream.shape],
    sampleShape: [...stream.sampleShape],
    dtype: stream.dtype,
    ...("bps" in stream && typeof stream.bps === "number" && { bits: stream.bps }),
    complexData: stream.complexData,
    sampleRateHz: stream.sampleRate,
    startTime: stream.startTime.toIso(),
    stopTime: stream.stopTime.toIso(),
    durationSeconds: stream.length / stream.sampleRate,
    meta: { ...stream.meta },
  };
}

function vdifFacts(info: VdifInfo): Partial<RecordingSummary> {
  const { edv, station, threadIds, nchan, samplesPerFrame, frameRateHz, sampleRateFrom, missingFraction } =
    info;
  return {
    bits: info.bps,
    complexData: info.complexData,
    details: detailsOf({
      edv: edv ?? "legacy",
      station,
      threadIds,
      channelsPerThread: nchan,
      frameBytes: info.frameNbytes,
      samplesPerFrame,
      frameRateHz,
      sampleRateFrom,
      firstSecond: info.firstSecond,
      firstFrameNr: info.firstFrameNr,
      missingFraction,
      tuningsHz: info.tunings.map(({ tuningHz }) => tuningHz),
      tuningSidebands: info.tunings.map(({ sideband }) => sideband),
    }),
  };
}

/** What the headers of a recording say, when it cannot be opened for want of a setting. */
async function headerFacts(
  format: RecordingFormat,
  source: ByteSource,
  settings: Settings,
  { onWarning }: OpenOptions,
) {
  if (format === "vdif") {
    const info = await (await import("@pkg/vdif")).vdifInfo(source, vdifOptions(settings));
    for (const warning of info.warnings) onWarning?.(warning);
    return vdifFacts(info);
  }
  const { mark5bInfo } = await import("@pkg/mark5b");
  const info = await mark5bInfo(source, { referenceTime: referenceTimeOf(settings) });
  return {
    bits: info.bps ?? undefined,
    startTime: info.startTime,
    durationSeconds: info.durationSeconds ?? undefined,
    details: detailsOf({ frameRateHz: info.frameRateHz, bitsPerSecond: info.bitsPerSecond }),
  };
}

async function describeRecording(
  format: RecordingFormat,
  source: ByteSource,
  settings: Settings,
  options: OpenOptions,
): Promise<RecordingSummary> {
  const summary: RecordingSummary = { kind: "recording", format, detected: false, meta: {}, details: {} };
  const distinct = { onWarning: new WarningRelay(options.onWarning).warn };
  const lacking = (error: unknown) => {
    if (!(error instanceof PulsekitError && (format === "vdif" || format === "mark5b"))) throw error;
    const { option = "", message } = error;
    const key = NEEDED.get(option);
    if (!key || settings[key] !== undefined) throw error;
    return { option, message };
  };
  const opened = await openRecording(source, { ...settings, format }, distinct).catch(lacking);
  if (!("stream" in opened))
    return { ...summary, ...(await headerFacts(format, source, settings, distinct)), needs: opened };
  const { stream, detected } = opened;
  const layout = resolveLayout(opened, settings);
  const own = format === "vdif" ? vdifFacts((stream as VdifStreamReader).info) : {};
  return { ...summary, detected, ...streamFacts(stream), ...own, ...(layout.skyFrequencies && { layout }) };
}

async function describeResult(
  format: "npz" | "psrfits",
  source: ByteSource,
  options: OpenOptions,
): Promise<Contents> {
  const saved = await (await import("../results/saved.js")).openSaved(format, source, options);
  const { frequency, channelWidth, startTime, dm, meta } = saved.axes;
  const common = {
    nchan: frequency.length,
    startTime: startTime.toIso(),
    lowFrequencyHz: frequency[0] - channelWidth / 2,
    highFrequencyHz: frequency[frequency.length - 1] + channelWidth / 2,
    dm,
    meta,
  };
  if (saved.kind === "filterbank") {
    const [ntime, tsampSeconds] = [saved.shape[0], 1 / saved.axes.sampleRate];
    return {
      kind: "filterbank",
      format: "npz",
      ntime,
      tsampSeconds,
      durationSeconds: ntime * tsampSeconds,
      ...common,
    };
  }
  const [nsub, npol, , nbin] = saved.shape;
  const { subintEdges, period: periodSeconds } = saved.axes;
  const durationSeconds = subintEdges[nsub] - subintEdges[0];
  return { kind: "fold", format, nsub, npol, nbin, periodSeconds, durationSeconds, ...common };
}

/** What a recording, a saved result or a part holds, from a few reads. */
export async function describeFile(
  source: ByteSource,
  settings: Settings = {},
  options: OpenOptions = {},
): Promise<FileSummary> {
  checkSettings(settings);
  const format = settings.format ?? (await commonFormat(source));
  const file = { name: source.name, bytes: source.length };
  if (format !== "part" && format !== "npz" && format !== "psrfits") {
    return { ...file, ...(await describeRecording(format, source, settings, options)) };
  }
  if (source.parts) throw new UsageError(`${source.parts[0].name} is no recording, so give it alone.`);
  if (format === "part") return { ...file, kind: "part", format, ...(await readPartInfo(source)) };
  return { ...file, ...(await describeResult(format, source, options)) };
}
