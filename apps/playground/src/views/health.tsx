import { type FileSummary, formatDuration, formatFrequency } from "@pkg/pipeline";
import { type Fact, Facts, formatBytes } from "../components/facts.js";
import { NoRecording, Unread } from "../components/messages.js";
import { recordings } from "../state/inputs.js";
import { understood } from "../state/session.js";
import { VdifHealth } from "./vdif-health.js";

function summaryFacts(summary: FileSummary): Fact[] {
  const common: Fact[] = [
    ["File", summary.name],
    ["Format", `${summary.format.toUpperCase()}, ${formatBytes(summary.bytes)}`],
  ];
  if (summary.kind !== "recording") return common;
  const { bits, detected, complexData, sampleRateHz, durationSeconds, startTime, shape, meta, details } =
    summary;
  const samples = detected ? "powers" : complexData ? "complex voltages" : "real voltages";
  return [
    ...common,
    ["Source", meta.source],
    ["Telescope", meta.telescope ?? String(details.station ?? "")],
    [
      "Start (UTC)",
      startTime?.replace("T", " ").replace(/\.?0+$/, (zeros) => (startTime.includes(".") ? "" : zeros)),
    ],
    ["Duration", durationSeconds && formatDuration(durationSeconds)],
    ["Samples", bits ? `${bits}-bit ${samples}` : samples],
    ["Sample rate", sampleRateHz && formatFrequency(sampleRateHz)],
    ["Shape", shape?.join(" × ")],
  ];
}

export function HealthView() {
  const summary = understood.value?.summary;
  if (recordings.value.length === 0) return <NoRecording />;
  if (!summary) return <Unread />;
  return (
    <>
      <section class="card" aria-label="Summary">
        <h3>Summary</h3>
        <Facts facts={summaryFacts(summary)} />
      </section>
      {summary.format === "vdif" ? (
        <VdifHealth />
      ) : (
        <p class="note">The scan for lost frames and levels is for VDIF.</p>
      )}
    </>
  );
}
