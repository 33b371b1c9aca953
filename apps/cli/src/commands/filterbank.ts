import { checkJob, type ProcessingJob, parseDuration } from "@pkg/pipeline";
import { type Call, type Command, SIMULATE_EXAMPLE } from "../command.js";
import { oneOf, readFlags, typedWords, valued } from "../flags/flag.js";
import { dmFlag, LABEL_FLAGS, MEMORY_FLAGS, nchanFlag, ZAP_FLAGS } from "../flags/processing.js";
import { LAYOUT_FLAGS, READ_FLAGS, RECORDING, SPAN_FLAGS } from "../flags/recording.js";
import { LONG_RUN_FLAGS, outputFlags, THREAD_FLAGS } from "../flags/running.js";
import { requireOutputs } from "../outputs.js";
import { loadPipeline, RESULT_EXTENSIONS, readRunning, runPlan } from "../processing.js";
import { SLURM_FLAGS } from "../slurm/flags.js";

const FILTERBANK_FLAGS = {
  nchan: nchanFlag("output channels over all sub-bands (required)"),
  tsampSeconds: valued(
    "tsamp <time>",
    "the time step, rounded to whole samples of a channel (required)",
    parseDuration,
  ),
  dm: dmFlag("remove this DM inside each channel; the delay between channels stays"),
  bits: valued("bits <n>", "8 (scaled) or 32 (float) in a .fil (default: 8)", oneOf(8, 32)),
  ...ZAP_FLAGS,
};
const JOB_FLAGS = {
  ...FILTERBANK_FLAGS,
  ...LAYOUT_FLAGS,
  ...SPAN_FLAGS,
  ...READ_FLAGS,
  ...LABEL_FLAGS,
  ...MEMORY_FLAGS,
};

async function run(call: Call): Promise<void> {
  const { operands, typed, onWarning } = call;
  // checkJob refuses a job without its channels or time step.
  const job = checkJob({ kind: "filterbank", ...readFlags(JOB_FLAGS, typed) }) as ProcessingJob;
  const running = readRunning("filterbank", typed);
  requireOutputs(running.outputs, RESULT_EXTENSIONS.filterbank);
  const plan = await (await loadPipeline()).planFiles(operands, job, { onWarning });
  await runPlan(call, { plan, words: typedWords(JOB_FLAGS, typed) }, running);
}

export const filterbank: Command = {
  name: "filterbank",
  summary: "turn a recording into power against time and frequency",
  description:
    "Turn a recording into total power against time and frequency, with its sub-bands joined in order, for a burst or pulsar search.",
  operands: RECORDING,
  flags: {
    Filterbank: FILTERBANK_FLAGS,
    "Frequency layout": LAYOUT_FLAGS,
    Output: { ...outputFlags(".fil (SIGPROC), .npz, .png or .svg; may repeat"), ...LABEL_FLAGS },
    Reading: { ...SPAN_FLAGS, ...READ_FLAGS },
    "Long runs": { ...THREAD_FLAGS, ...MEMORY_FLAGS, ...LONG_RUN_FLAGS, ...SLURM_FLAGS },
  },
  example: [
    `${SIMULATE_EXAMPLE} --preset burst`,
    "pulsekit filterbank scan.vdif --freq 392.25:0.5 --sideband U --pol L,R \\",
    "  --nchan 64 --tsamp 1ms --dm 100 -o burst.fil -o burst.png",
  ],
  run,
};
