import { type Meta, Time } from "@pkg/core";
import { describeLayout, type FileSummary, formatDuration, formatFrequency } from "@pkg/pipeline";
import { withFlags } from "../flags/names.js";
import { counted, formatBytes, formatRanges, indented, percent, rounded, table } from "../terminal/text.js";

type Of<K extends FileSummary["kind"]> = Extract<FileSummary, { kind: K }>;
/** A label and its text. Rows without text are left out. */
type Row = readonly [string, string | undefined | false];

export const FORMAT_NAMES = {
  vdif: "VDIF",
  dada: "DADA",
  guppi: "GUPPI raw",
  mark5b: "Mark 5B",
  sigproc: "SIGPROC",
  psrfits: "PSRFITS",
  npz: "NumPy .npz",
  part: "a shard's part",
};
const RATE_ORIGINS: Record<string, string> = {
  option: " (as given)",
  header: " (from the headers)",
  "frame-numbers": " (from the frame numbers)",
};

const joined = (...parts: unknown[]) => parts.filter(Boolean).join(", ");
const moment = (iso: string) => `${iso} UTC (MJD ${Time.fromIso(iso).toMjdString(9)})`;

function metaRows({ source, telescope, backend, rightAscension, declination }: Meta): Row[] {
  return [
    ["source", joined(source, rightAscension && `RA ${rightAscension}`, declination && `Dec ${declination}`)],
    ["telescope", joined(telescope, backend)],
  ];
}

function vdifRows({ details }: Of<"recording">): Row[] {
  const { edv, station, threadIds, channelsPerThread, frameBytes, frameRateHz, tuningsHz } = details;
  if (!Array.isArray(threadIds)) return [];
  const channels = `${counted(Number(channelsPerThread), "channel")}${threadIds.length > 1 ? " each" : ""}`;
  const tunings = Array.isArray(tuningsHz) && [...new Set(tuningsHz)].map(formatFrequency).join(", ");
  const missing = Number(details.missingFraction ?? 0);
  return [
    ["threads", `${threadIds.length} (id ${formatRanges(threadIds)}), ${channels}`],
    [
      "frames",
      joined(
        `${frameBytes} bytes`,
        frameRateHz && `${frameRateHz} a second`,
        edv === "legacy" ? "legacy headers" : `EDV ${edv}`,
        station && `station ${station}`,
      ),
    ],
    ["tunings", tunings && `${tunings} (in the back end, not on the sky)`],
    ["missing", missing > 0 && `about ${percent(missing)} of the frames; pulsekit check says which`],
  ];
}

function recordingRows(summary: Of<"recording">): Row[] {
  const { bits, shape, sampleRateHz, startTime, durationSeconds, layout, details, meta, needs } = summary;
  const kind = summary.detected ? "powers" : `${summary.complexData ? "complex" : "real"} voltages`;
  const { firstSecond, firstFrameNr, sampleRateFrom } = details;
  const roughStart =
    firstSecond !== undefined && `frame ${firstFrameNr} of the second from ${firstSecond} UTC`;
  const unplaced = !needs && "not in the file: give --freq and --sideband, and --pol for Stokes parameters";
  const band = layout ? describeLayout(layout) : [unplaced];
  return [
    ...metaRows(meta),
    ["start", startTime ? moment(startTime) : roughStart],
    ["duration", durationSeconds !== undefined && formatDuration(durationSeconds)],
    ["samples", joined(`${bits ? `${bits}-bit ` : ""}${kind}`, shape && `shape [${shape.join(", ")}]`)],
    [
      "sample rate",
      sampleRateHz === undefined
        ? "unknown"
        : summary.detected
          ? `${formatFrequency(sampleRateHz)}, a sample every ${formatDuration(1 / sampleRateHz)}`
          : formatFrequency(sampleRateHz) + (RATE_ORIGINS[String(sampleRateFrom)] ?? ""),
    ],
    ...vdifRows(summary),
    ["DM removed", meta.dm !== undefined && String(meta.dm)],
    ...band.map((line, i): Row => [i ? "" : "frequencies", line]),
    ["needs", needs && withFlags(needs.message)],
  ];
}

function resultRows(summary: Of<"fold" | "filterbank">): Row[] {
  const { nchan, lowFrequencyHz, highFrequencyHz, meta } = summary;
  const band =
    meta.skyFrequencies === false
      ? "at unknown sky frequencies"
      : `from ${formatFrequency(lowFrequencyHz)} to ${formatFrequency(highFrequencyHz)}`;
  const own: Row[] =
    summary.kind === "fold"
      ? [
          [
            "fold",
            joined(
              counted(summary.nbin, "bin"),
              counted(summary.nsub, "sub-integration"),
              summary.npol === 4 ? "Stokes I, Q, U, V" : "total power",
            ),
          ],
          ["period", formatDuration(summary.periodSeconds)],
        ]
      : [["filterbank", `${counted(summary.ntime, "sample")} of ${formatDuration(summary.tsampSeconds)}`]];
  return [
    ...metaRows(meta),
    ["start", moment(summary.startTime)],
    ["duration", formatDuration(rounded(summary.durationSeconds, 7))],
    ...own,
    ["channels", `${nchan} ${band}`],
    ["DM", String(summary.dm)],
  ];
}

function partRows({ job, shard, complete, fingerprint }: Of<"part">): Row[] {
  return [
    ["shard", `${shard.index}/${shard.count} of a ${job}, ${complete ? "complete" : "cut short"}`],
    ["fingerprint", fingerprint],
  ];
}

/** A file at a glance. */
export function summaryLines(summary: FileSummary): string[] {
  const rows =
    summary.kind === "recording"
      ? recordingRows(summary)
      : summary.kind === "part"
        ? partRows(summary)
        : resultRows(summary);
  return [
    `${summary.name}: ${FORMAT_NAMES[summary.format]}, ${formatBytes(summary.bytes)}`,
    ...indented(table(rows.flatMap(([label, text]) => (text ? [[label, text]] : [])))),
  ];
}
