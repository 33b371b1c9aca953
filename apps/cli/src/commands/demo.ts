import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileSink, ioError } from "@pkg/core/node";
import { planSimulation, simulate } from "@pkg/pipeline";
import type { Call, Command } from "../command.js";
import { readFlags } from "../flags/flag.js";
import { outputFlags, THREAD_FLAGS } from "../flags/running.js";
import { checkExtensions, probeOutputs } from "../outputs.js";
import { loadPipeline, RESULT_EXTENSIONS, runPlan } from "../processing.js";
import { Meter } from "../terminal/progress.js";
import { FIGURE_SUBINTS } from "./fold.js";
import { describeSimulation } from "./simulate.js";

const FIGURE = "pulsekit-demo.png";
/** A period of a whole number of samples would fill the bins unevenly, and stripe the figure. */
const JOB = { kind: "simulate", durationSeconds: 2, periodSeconds: 0.00498731 } as const;
const FLAGS = { ...outputFlags(`what to save in place of ${FIGURE}, as for fold`), ...THREAD_FLAGS };

/** A folder that goes when the process ends, by a signal or an error too. */
function temporaryFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), "pulsekit-demo-"));
    process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
    return folder;
  } catch (cause) {
    throw ioError(`Cannot make a temporary folder in ${tmpdir()}`, cause);
  }
}

async function run(call: Call): Promise<void> {
  const given = readFlags(FLAGS, call.typed);
  // The figure of an earlier demo is the one file that may be replaced unasked.
  const { outputs = [FIGURE], force = given.outputs === undefined, threads } = given;
  checkExtensions(outputs, RESULT_EXTENSIONS.fold);
  await probeOutputs({ outputs, inputs: [], force });
  const { planFiles } = await loadPipeline();
  const simulation = await planSimulation(JOB);
  call.tell(`Simulating a VDIF file: ${describeSimulation(simulation)}`);
  const recording = join(temporaryFolder(), "demo.vdif");
  await simulate(JOB, await fileSink(recording), new Meter(call, "Simulating").watch);
  call.tell("", "Folding it:");
  const job = { ...simulation.fold, subintSeconds: JOB.durationSeconds / FIGURE_SUBINTS };
  const plan = await planFiles([recording], job, { onWarning: call.onWarning });
  await runPlan(call, { plan, words: [] }, { outputs, force, threads });
}

export const demo: Command = {
  name: "demo",
  summary: "simulate a pulsar, fold it and show the pulse",
  description: `Simulate a dispersed pulsar into a temporary VDIF file, fold it from that file and show the pulse. It leaves one figure, ${FIGURE}, which the next demo replaces.`,
  flags: { Output: FLAGS },
  example: ["pulsekit demo"],
  run,
};
