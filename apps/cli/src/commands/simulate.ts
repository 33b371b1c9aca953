import { MHz, UsageError } from "@pkg/core";
import {
  formatDuration,
  formatFrequency,
  parseDuration,
  parseFrequency,
  parseNumber,
  parseSidebands,
  planSimulation,
  type SimulateJob,
  type Simulation,
  simulate,
} from "@pkg/pipeline";
import type { Call, Command } from "../command.js";
import {
  type Flags,
  oneOf,
  parseCount,
  parseText,
  readFlags,
  toggle,
  unreadable,
  valued,
} from "../flags/flag.js";
import { dmFlag, periodFlag } from "../flags/processing.js";
import { ONE_THREAD_FLAGS, outputFlags } from "../flags/running.js";
import { checkExtensions, writeOutputs } from "../outputs.js";
import { shellLine } from "../shell.js";
import { Meter } from "../terminal/progress.js";
import { formatBytes, rounded } from "../terminal/text.js";

function parseSideband(text: string, option: string) {
  const [sideband, ...others] = parseSidebands(text, option);
  if (others.length) throw unreadable(text, option, "U or L");
  return sideband;
}

const JOB_FLAGS: Flags<Omit<SimulateJob, "kind" | "version">> = {
  preset: valued(
    "preset <name>",
    "millisecond (the default), slow or burst; it gives whatever is not set",
    oneOf("millisecond", "slow", "burst"),
  ),
  periodSeconds: periodFlag("the spin period"),
  dm: dmFlag("dispersion measure in pc/cm³"),
  amplitude: valued("amplitude <ratio>", "the pulse's peak power over that of the noise", parseNumber),
  startTime: valued("start <time>", "an ISO time or MJD, on a whole second", parseText),
  durationSeconds: valued("duration <time>", "the length of the recording", parseDuration),
  frequencyHz: valued("freq <freq>", "the centre of the whole band", parseFrequency),
  bandwidthHz: valued("bandwidth <freq>", "the width of each sub-band", parseFrequency),
  subbands: valued("subbands <n>", "1, 2, 4 and so on to 64", parseCount),
  sideband: valued("sideband <side>", "U or L", parseSideband),
  complexData: toggle("complex", "complex samples, not real ones"),
  bits: valued("bits <n>", "1, 2, 4 or 8", oneOf(1, 2, 4, 8)),
  seed: valued("seed <n>", "the same seed gives the same noise", parseNumber),
};
const OUTPUT_FLAGS = {
  ...outputFlags("the recording, a .vdif"),
  polyco: valued("polyco <file>", "where its polyco goes (default: beside it, as .polyco)", parseText),
  ...ONE_THREAD_FLAGS,
};

export function describeSimulation({ job, bytes }: Simulation): string {
  const pulse =
    job.preset === "burst" ? "a burst" : `a pulsar of period ${formatDuration(job.periodSeconds)}`;
  const band = `${formatFrequency(job.subbands * job.bandwidthHz)} around ${formatFrequency(job.frequencyHz)}`;
  const length = formatDuration(job.durationSeconds);
  return `${length} of ${pulse} at DM ${job.dm}, in ${band} (${formatBytes(bytes)})`;
}

/** The command that finds the pulse again. */
function nextStep({ job, filterbank }: Simulation, recording: string, polyco: string): string {
  const megahertz = (frequency: number) => rounded(frequency / MHz, 12);
  const first = megahertz(job.frequencyHz - ((job.subbands - 1) * job.bandwidthHz) / 2);
  const centres = job.subbands > 1 ? `${first}:${megahertz(job.bandwidthHz)}` : `${first}`;
  const layout = `--freq ${centres} --sideband ${job.sideband > 0 ? "U" : "L"} --pol L,R`;
  const file = (path: string) => shellLine(path.startsWith("-") ? `./${path}` : path);
  if (job.preset !== "burst") return `pulsekit fold ${file(recording)} --polyco ${file(polyco)} ${layout}`;
  const shape = `--nchan ${filterbank.nchan} --tsamp ${rounded(filterbank.tsampSeconds, 9)} --dm ${job.dm}`;
  return `pulsekit filterbank ${file(recording)} ${layout} ${shape} -o burst.png`;
}

async function run(call: Call): Promise<void> {
  const job: SimulateJob = { kind: "simulate", ...readFlags(JOB_FLAGS, call.typed) };
  const { outputs = [], force, ...given } = readFlags(OUTPUT_FLAGS, call.typed);
  if (outputs.length !== 1) throw new UsageError("Give one -o for the recording, such as -o scan.vdif.");
  checkExtensions(outputs, [".vdif"]);
  const [recording] = outputs;
  const { polyco = recording.replace(/vdif$/i, "polyco") } = given;
  const simulation = await planSimulation(job);
  await writeOutputs({ outputs: [recording, polyco], inputs: [], force }, async ([samples, text]) => {
    await text.write(new TextEncoder().encode(simulation.polyco));
    await simulate(job, samples, new Meter(call, "Simulating").watch);
  });
  call.tell(
    `Wrote ${recording}: ${describeSimulation(simulation)}`,
    `Wrote ${polyco}`,
    "To see the pulse:",
    `  ${nextStep(simulation, recording, polyco)}`,
  );
}

export const simulateCommand: Command = {
  name: "simulate",
  summary: "write a VDIF recording of a simulated pulsar or burst",
  description:
    "Write a VDIF recording of a dispersed, polarised pulsar or burst in noise, with L and R in two threads, and a polyco that puts the pulse at phase 0.3.",
  flags: { Output: OUTPUT_FLAGS, Simulation: JOB_FLAGS },
  example: ["pulsekit simulate --period 33ms --dm 56.8 --freq 1.4GHz -o crab.vdif"],
  run,
};
