import type { ByteSource, Warning } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { openRecording, type ReadSettings } from "@pkg/pipeline";
import { type Call, type Command, SIMULATE_EXAMPLE } from "../command.js";
import { BAD_DATA } from "../failure.js";
import { readFlags } from "../flags/flag.js";
import { HEADER_FLAGS, RECORDING, SEARCH_FLAGS } from "../flags/recording.js";
import { JSON_FLAGS, ONE_THREAD_FLAGS } from "../flags/running.js";
import { checkLines, type StreamCheck } from "../reports/check.js";
import { print, printJson } from "../terminal/output.js";
import { Meter } from "../terminal/progress.js";
import { formatOf, vdifOptionsOf } from "../vdif-options.js";

const READ_FLAGS = { ...HEADER_FLAGS, ...SEARCH_FLAGS };
const REPORT_FLAGS = { ...JSON_FLAGS, ...ONE_THREAD_FLAGS };
/** The readers' warnings that tell of damage, not of an assumption. */
const DAMAGE = ["truncated", "missing-samples", "repeated-samples"];

/** Other formats have no frame census, so read them through and count what the reader marks missing. */
async function checkStream(source: ByteSource, settings: ReadSettings, meter: Meter): Promise<StreamCheck> {
  const advice: Warning[] = [];
  const { signal, onProgress } = meter.byteWatch;
  const { format, stream } = await openRecording(source, settings, { onWarning: (one) => advice.push(one) });
  let missing = 0;
  for await (const { shape, weight } of stream) {
    if (weight) missing += shape[0] * (1 - weight.reduce((sum, share) => sum + share, 0) / weight.length);
    signal?.throwIfAborted();
    const fraction = stream.tell() / stream.length;
    onProgress?.({ fraction, bytesDone: fraction * source.length, bytesTotal: source.length });
  }
  await stream.close();
  return {
    info: { format, name: source.name, bytes: source.length },
    damaged: missing > 0 || advice.some(({ code }) => DAMAGE.includes(code)),
    missingFraction: missing && missing / stream.length,
    advice: advice.map((warning) => ({ ...warning, option: null })),
  };
}

async function run(call: Call): Promise<void> {
  const { json } = readFlags(REPORT_FLAGS, call.typed);
  const settings = readFlags(READ_FLAGS, call.typed);
  const source = await fileSource(call.operands);
  const meter = new Meter(call, "Checking");
  const report =
    (await formatOf(source, settings)) === "vdif"
      ? await (await import("@pkg/vdif")).checkVdif(source, {
          ...vdifOptionsOf(settings),
          ...meter.byteWatch,
        })
      : await checkStream(source, settings, meter);
  if (json) printJson(report);
  else print(...checkLines(report));
  if (report.damaged) process.exitCode = BAD_DATA;
}

export const check: Command = {
  name: "check",
  summary: "scan a whole recording for damage",
  description:
    "Scan a whole recording for damage, and exit with 1 if there is any. For VDIF it gives each thread's lost, invalid, repeated and misordered frames, the gaps with their times, the sample levels, and advice.",
  operands: RECORDING,
  flags: { Report: REPORT_FLAGS, Reading: READ_FLAGS },
  example: [SIMULATE_EXAMPLE, "pulsekit check scan.vdif"],
  run,
};
