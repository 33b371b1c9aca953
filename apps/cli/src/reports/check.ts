import { formatDuration, type RecordingFormat } from "@pkg/pipeline";
import type { VdifCheck, VdifGap } from "@pkg/vdif";
import { withFlags } from "../flags/names.js";
import { sparkline } from "../terminal/chart.js";
import { counted, formatBytes, formatRanges, indented, percent, rounded, table } from "../terminal/text.js";
import { FORMAT_NAMES } from "./summary.js";

/** The part of a VDIF report that every format has. */
export interface StreamCheck extends Pick<VdifCheck, "damaged" | "missingFraction" | "advice"> {
  info: { format: RecordingFormat; name: string; bytes: number };
}

const MOST_GAPS = 20;
const HISTOGRAM_COLUMNS = 16;
const COUNTS = ["lost", "invalid", "partial", "repeated", "misordered"] as const;

const section = (heading: string, lines: readonly string[]) =>
  lines.length ? ["", heading, ...indented(lines)] : [];

const heading = ({ info }: StreamCheck) =>
  `${info.name}: ${FORMAT_NAMES[info.format]}, ${formatBytes(info.bytes)}`;

function conclusion({ damaged, advice }: StreamCheck, faults: readonly (string | false)[]): string[] {
  const found = faults.filter(Boolean).join(", ") || "see the advice";
  const lines = advice.map(({ code, message }) => {
    const remedy = code === "repairable" ? " pulsekit export FILE -o OUT.vdif makes one." : "";
    return `- ${withFlags(message)}${remedy}`;
  });
  return [...section("Advice", lines), "", damaged ? `Damaged: ${found}.` : "No damage found."];
}

function levels(histogram: readonly number[]): string {
  const total = histogram.reduce((sum, count) => sum + count, 0);
  if (total === 0) return "";
  const shares =
    histogram.length > 4 ? [] : histogram.map((count) => `${((100 * count) / total).toFixed(1)}%`);
  return [sparkline(histogram, HISTOGRAM_COLUMNS), ...shares].join(" ");
}

function gapRow({
  threadIds,
  firstFrame,
  frames,
  startTime,
  offsetSeconds,
  durationSeconds,
}: VdifGap): string[] {
  const seconds = (value: number) => formatDuration(rounded(value, 7));
  return [
    offsetSeconds === null ? `at frame ${firstFrame}` : `${startTime} (+${seconds(offsetSeconds)})`,
    `${counted(frames, "frame")}${durationSeconds === null ? "" : ` (${seconds(durationSeconds)})`}`,
    `thread ${formatRanges(threadIds)}`,
  ];
}

function vdifCheckLines(report: VdifCheck): string[] {
  const { info, threads, gaps, gapCount, wild, truncated, strayBytes } = report;
  const span =
    info.durationSeconds === null ? "" : `, ${formatDuration(info.durationSeconds)} from ${info.startTime}`;
  const rows = threads.map((thread) => [
    ...[thread.threadId, thread.frames, ...COUNTS.map((key) => thread[key])].map(String),
    levels(thread.histogram),
  ]);
  const headings = ["thread", "usable", ...COUNTS, "levels, low to high"];
  const more = gapCount > MOST_GAPS ? [`and ${gapCount - MOST_GAPS} more; --json lists ${gaps.length}`] : [];
  return [
    heading(report) + span,
    ...section(
      "Frames",
      table([headings, ...rows], (column) => column < headings.length - 1),
    ),
    ...section("Gaps", [...table(gaps.slice(0, MOST_GAPS).map(gapRow)), ...more]),
    ...conclusion(report, [
      ...COUNTS.map((key) => report[key] > 0 && counted(report[key], `${key} frame`)),
      wild > 0 && `${counted(wild, "frame")} with a wild time or thread`,
      truncated > 0 && `${counted(truncated, "frame")} cut short`,
      strayBytes > 0 && counted(strayBytes, "stray byte"),
    ]),
  ];
}

export function checkLines(report: VdifCheck | StreamCheck): string[] {
  if ("threads" in report) return vdifCheckLines(report);
  const { missingFraction } = report;
  return [
    heading(report),
    ...conclusion(report, [missingFraction > 0 && `${percent(missingFraction)} of the samples are missing`]),
  ];
}
