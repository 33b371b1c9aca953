import type { Warning } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { describeFile } from "@pkg/pipeline";
import { type Call, type Command, LAYOUT_EXAMPLE, SIMULATE_EXAMPLE } from "../command.js";
import { reportFailure } from "../failure.js";
import { readFlags, toggle } from "../flags/flag.js";
import { HEADER_FLAGS, LAYOUT_FLAGS } from "../flags/recording.js";
import { JSON_FLAGS } from "../flags/running.js";
import { summaryLines } from "../reports/summary.js";
import { print, printJson } from "../terminal/output.js";

const REPORT_FLAGS = {
  ...JSON_FLAGS,
  each: toggle("each", "describe each file by itself, not all as one recording"),
};

async function run({ operands, typed, signal, onWarning }: Call): Promise<void> {
  const { json, each } = readFlags(REPORT_FLAGS, typed);
  const settings = readFlags({ ...HEADER_FLAGS, ...LAYOUT_FLAGS }, typed);
  async function describe(paths: readonly string[]) {
    const warnings: Warning[] = [];
    const summary = await describeFile(await fileSource(paths), settings, {
      onWarning(warning) {
        warnings.push(warning);
        onWarning(warning);
      },
    });
    return { ...summary, warnings };
  }
  if (!each) {
    const summary = await describe(operands);
    return json ? printJson(summary) : print(...summaryLines(summary));
  }
  const summaries = [];
  for (const path of operands) {
    signal.throwIfAborted();
    const summary = await describe([path]).catch((error) => {
      process.exitCode = reportFailure(error);
    });
    if (summary && !json) print(...(summaries.length ? [""] : []), ...summaryLines(summary));
    if (summary) summaries.push(summary);
  }
  if (json) printJson(summaries);
}

export const info: Command = {
  name: "info",
  summary: "say what a recording or a result holds",
  description:
    "Say what a recording, a saved result or a shard's part holds, from a few reads. Give a frequency layout to see how it is understood.",
  operands: ["<file...>", "the file; several are one recording"],
  flags: { Report: REPORT_FLAGS, Reading: HEADER_FLAGS, "Frequency layout": LAYOUT_FLAGS },
  example: [SIMULATE_EXAMPLE, `pulsekit info scan.vdif ${LAYOUT_EXAMPLE}`],
  run,
};
