import { PulsekitError, type WarningHandler } from "@pkg/core";
import {
  checkJob,
  type FilterbankJob,
  type FoldJob,
  formatDuration,
  openRecording,
  type Plan,
  type ProcessingJob,
  planJob,
  resolveLayout,
} from "@pkg/pipeline";
import { filledFields, type Inputs, kindOf, optionOf, type Settings } from "../fields.js";
import { readPredictor, sourceOf } from "./files.js";

export type JobValues = Partial<Omit<FoldJob, "kind"> & Omit<FilterbankJob, "kind">>;

const USUAL_SUBINTS = 16;
const USUAL_CHANNELS = 128;
const USUAL_STEPS = 4000;

/** The values of the fields. With `onError`, a field that cannot be read is reported and left out. */
export function parseFields(inputs: Inputs, onError?: (error: PulsekitError) => void): JobValues {
  const values: Record<string, unknown> = {};
  for (const [field, text] of filledFields(inputs)) {
    try {
      values[field.key] = field.parse ? field.parse(text, optionOf(field)) : true;
    } catch (error) {
      if (!(onError && error instanceof PulsekitError)) throw error;
      onError(error);
    }
  }
  return values;
}

/** As one would type it. */
export const durationText = (seconds: number) => formatDuration(seconds).replace("µ", "u").replace(" ", "");

async function plan(inputs: Inputs, onWarning?: WarningHandler) {
  const kind = kindOf(inputs.settings);
  const values = parseFields(inputs);
  if (inputs.predictor && kind === "fold") {
    values.polyco = String(await readPredictor(inputs.predictor, values.pulsar));
  }
  const job = checkJob({ kind, ...values }) as ProcessingJob;
  return { inputs, job, plan: await planJob(sourceOf(inputs.recordings), job, { onWarning }) };
}

/** What a first look wants, where the command line would ask or would make a single sub-integration. */
async function suggest(inputs: Inputs): Promise<Settings> {
  const values = parseFields(inputs);
  if (kindOf(inputs.settings) === "fold") {
    if (values.subintSeconds !== undefined) return {};
    const whole = await plan(inputs);
    const { polyco, periodSeconds = 0 } = whole.job as FoldJob;
    const predictor = polyco && inputs.predictor && (await readPredictor(inputs.predictor, values.pulsar));
    const period = predictor ? 1 / predictor.spinFrequency(whole.plan.startTime) : periodSeconds;
    const count = Math.min(USUAL_SUBINTS, Math.floor(whole.plan.durationSeconds / period));
    // Rounded up, so that no sliver is left at the end.
    const subint = Number(((1.005 * whole.plan.durationSeconds) / count).toPrecision(3));
    return count > 1 ? { subint: durationText(subint) } : {};
  }
  const recording = await openRecording(sourceOf(inputs.recordings), values);
  const { bands, bandwidthHz } = resolveLayout(recording, values);
  const { length, sampleRate } = recording.stream;
  const perBand = recording.detected
    ? 1
    : 2 ** Math.max(0, Math.ceil(Math.log2(USUAL_CHANNELS / bands.length)));
  const nchan = values.nchan ?? bands.length * perBand;
  const shortest = recording.detected ? 1 / sampleRate : nchan / bands.length / bandwidthHz;
  const step = (values.durationSeconds ?? length / sampleRate) / USUAL_STEPS;
  const tsamp = durationText(shortest * Math.max(1, Math.round(step / shortest)));
  return {
    ...(values.nchan === undefined && { nchan: `${nchan}` }),
    ...(values.tsampSeconds === undefined && { tsamp }),
  };
}

export interface Prepared {
  /** With the page's suggestions in the fields that were empty. */
  inputs: Inputs;
  job: ProcessingJob;
  plan: Plan;
}

export async function prepare(inputs: Inputs, onWarning?: WarningHandler): Promise<Prepared> {
  return plan({ ...inputs, settings: { ...inputs.settings, ...(await suggest(inputs)) } }, onWarning);
}
