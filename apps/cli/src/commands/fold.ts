import { LimitError } from "@pkg/core";
import { type FoldJob, parseDuration } from "@pkg/pipeline";
import { type Call, type Command, FOLD_EXAMPLE, SIMULATE_EXAMPLE } from "../command.js";
import { isFigure } from "../figures.js";
import { parseCount, readFlags, typedWords, valued } from "../flags/flag.js";
import {
  dmFlag,
  LABEL_FLAGS,
  MEMORY_FLAGS,
  nchanFlag,
  PREDICTOR_FLAGS,
  periodFlag,
  ZAP_FLAGS,
} from "../flags/processing.js";
import { LAYOUT_FLAGS, READ_FLAGS, RECORDING, SPAN_FLAGS } from "../flags/recording.js";
import { LONG_RUN_FLAGS, outputFlags, THREAD_FLAGS } from "../flags/running.js";
import { readPredictor } from "../predictor-file.js";
import { loadPipeline, readRunning, runPlan } from "../processing.js";
import { SLURM_FLAGS } from "../slurm/flags.js";

/** A figure shows phase against time only if there are several sub-integrations. */
export const FIGURE_SUBINTS = 16;

const FOLD_FLAGS = {
  pulsar: PREDICTOR_FLAGS.pulsar,
  periodSeconds: periodFlag("a constant period, in place of --polyco"),
  dm: dmFlag("dispersion measure in pc/cm³ (default: the polyco's, or 0)"),
  nchan: nchanFlag("output channels over all sub-bands (default: about 64)"),
  nbin: valued("nbin <n>", "phase bins (default: up to 1024)", parseCount),
  subintSeconds: valued(
    "subint <time>",
    "the length of a sub-integration (default: all the data)",
    parseDuration,
  ),
  ...ZAP_FLAGS,
};
const JOB_FLAGS = {
  ...FOLD_FLAGS,
  ...LAYOUT_FLAGS,
  ...SPAN_FLAGS,
  ...READ_FLAGS,
  ...LABEL_FLAGS,
  ...MEMORY_FLAGS,
};

async function run(call: Call): Promise<void> {
  const { operands, typed, onWarning } = call;
  const settings = readFlags(JOB_FLAGS, typed);
  const running = readRunning("fold", typed);
  const { polyco, pulsar } = readFlags(PREDICTOR_FLAGS, typed);
  // The plan gives the predictor's warnings.
  const predictorFile = polyco === undefined ? undefined : await readPredictor(polyco, { pulsar });
  const predictor = predictorFile?.predictor;
  const job: FoldJob = { kind: "fold", ...settings, polyco: predictor?.toString() };
  const words = typedWords(JOB_FLAGS, typed);
  const { planFiles } = await loadPipeline();
  let plan = await planFiles(operands, job, { onWarning });

  const onlyFigures = running.outputs.length > 0 && running.outputs.every(isFigure);
  const period = predictor
    ? 1 / predictor.spinFrequency(predictor.ranges[0].start)
    : (job.periodSeconds ?? 0);
  const subints = Math.min(FIGURE_SUBINTS, Math.floor(plan.durationSeconds / period));
  if (onlyFigures && job.subintSeconds === undefined && subints > 1) {
    const subintSeconds = plan.durationSeconds / subints;
    try {
      plan = await planFiles(operands, { ...job, subintSeconds }, { onWarning });
      words.push(`--subint=${subintSeconds}`);
    } catch (error) {
      // The figure can do without them.
      if (!(error instanceof LimitError)) throw error;
    }
  }
  await runPlan(call, { plan, predictorFile, words }, running);
}

export const fold: Command = {
  name: "fold",
  summary: "dedisperse and fold a recording to a pulse profile",
  description:
    "Dedisperse a recording, coherently if it holds voltages, and fold it at the pulsar's spin. The profile is drawn here, and saved if -o is given.",
  operands: RECORDING,
  flags: {
    Folding: { polyco: PREDICTOR_FLAGS.polyco, ...FOLD_FLAGS },
    "Frequency layout": LAYOUT_FLAGS,
    Output: { ...outputFlags(".npz, .fits (PSRFITS), .png or .svg; may repeat"), ...LABEL_FLAGS },
    Reading: { ...SPAN_FLAGS, ...READ_FLAGS },
    "Long runs": { ...THREAD_FLAGS, ...MEMORY_FLAGS, ...LONG_RUN_FLAGS, ...SLURM_FLAGS },
  },
  example: [SIMULATE_EXAMPLE, `${FOLD_EXAMPLE} \\`, "  --subint 0.1 -o fold.fits -o fold.png"],
  run,
};
