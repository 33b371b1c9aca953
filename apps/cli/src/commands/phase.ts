import { UsageError } from "@pkg/core";
import { parseFrequency, parseTime } from "@pkg/pipeline";
import { type Call, type Command, SIMULATE_EXAMPLE } from "../command.js";
import { readFlags, valued } from "../flags/flag.js";
import { dmFlag, PREDICTOR_FLAGS } from "../flags/processing.js";
import { JSON_FLAGS } from "../flags/running.js";
import { readPredictor } from "../predictor-file.js";
import { print, printJson } from "../terminal/output.js";
import { table } from "../terminal/text.js";

const FLAGS = {
  ...PREDICTOR_FLAGS,
  frequency: valued("freq <freq>", "the observing frequency (default: the predictor's own)", parseFrequency),
  dm: dmFlag("the DM that leads to that frequency (default: the predictor's)"),
  ...JSON_FLAGS,
};
const HEADINGS = ["time (UTC)", "MJD", "phase (turns)", "spin frequency (Hz)", "period (s)"];

function timeOf(text: string) {
  try {
    return parseTime(text);
  } catch (cause) {
    if (!(cause instanceof UsageError)) throw cause;
    throw new UsageError(`"${text}" is not a UTC time such as 2018-05-06T22:27:36.5, nor an MJD.`, { cause });
  }
}

async function run({ operands, typed, onWarning }: Call): Promise<void> {
  const { polyco, pulsar, frequency, dm, json } = readFlags(FLAGS, typed);
  if (polyco === undefined) throw new UsageError("Give the pulsar's predictor with --polyco.");
  const times = operands.map(timeOf);
  const { predictor } = await readPredictor(polyco, { pulsar, onWarning });
  const predictions = times.map((time) => ({
    time,
    phase: predictor.phase(time, { frequency, dm }),
    frequencyHz: predictor.spinFrequency(time, { frequency, dm }),
  }));
  if (json) {
    return printJson(predictions.map(({ phase, frequencyHz }) => ({ phase: phase.toString(), frequencyHz })));
  }
  const rows = predictions.map(({ time, phase, frequencyHz }) => [
    time.toIso(),
    time.toMjdString(14),
    phase.toString({ precision: 10 }),
    frequencyHz.toPrecision(15),
    (1 / frequencyHz).toPrecision(15),
  ]);
  for (const line of table([HEADINGS, ...rows], (column) => column > 1)) print(line);
}

export const phase: Command = {
  name: "phase",
  summary: "predict the pulse phase, spin frequency and period",
  description: "Predict the pulse phase, the apparent spin frequency and the period at given times.",
  operands: ["<time...>", "UTC, as ISO times or MJDs; every digit counts"],
  flags: { Prediction: FLAGS },
  example: [SIMULATE_EXAMPLE, "pulsekit phase --polyco scan.polyco 2024-01-01T12:00:00.0015 60310.50001"],
  run,
};
