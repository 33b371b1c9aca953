import { PulsekitError, type WarningHandler } from "@pkg/core";
import {
  describeFile,
  describeLayout,
  type FileSummary,
  openRecording,
  resolveLayout,
  type SimulationPreset,
} from "@pkg/pipeline";
import { commandLine, typeScript } from "../code.js";
import type { Inputs, Settings } from "../fields.js";
import { readPredictor, sourceOf } from "./files.js";
import { parseFields, prepare } from "./prepare.js";

/** What the files and the form amount to, as far as they could be read. */
export interface Understanding {
  /** Messages by the option at fault; "recording" for the files themselves, "job" for the rest. */
  errors: Record<string, string>;
  warnings: string[];
  summary?: FileSummary;
  layout?: string[];
  predictor?: { source: string; dm: number; start: string; stop: string };
  /** Present once the job can run. */
  plan?: {
    /** What empty fields come to. */
    defaults: Settings;
    dm: number;
    commandLine: string;
    typeScript: string;
  };
}

export async function understand(inputs: Inputs, preset?: SimulationPreset): Promise<Understanding> {
  const found: Understanding = { errors: {}, warnings: [] };
  const into =
    (messages: string[]): WarningHandler =>
    ({ message }) =>
      messages.push(message);
  const note = (place: string) => (error: unknown) => {
    if (!(error instanceof PulsekitError)) throw error;
    found.errors[error.option ?? place] ??= error.message;
  };
  const values = parseFields(inputs, note("job"));

  async function readSpin(file: File) {
    const { source, dm, ranges } = await readPredictor(file, inputs.settings.pulsar, into(found.warnings));
    found.predictor = {
      source,
      dm,
      start: ranges[0].start.toIso(0),
      stop: ranges[ranges.length - 1].stop.toIso(0),
    };
  }
  async function readRecording() {
    const source = sourceOf(inputs.recordings);
    const { frequencyHz, edgeFrequencyHz, sideband, polarization, ...reading } = values;
    found.summary = await describeFile(source, reading);
    const recording = await openRecording(source, reading, { onWarning: into(found.warnings) });
    found.layout = describeLayout(
      resolveLayout(recording, { frequencyHz, edgeFrequencyHz, sideband, polarization }),
    );
  }
  async function readJob() {
    const warnings: string[] = [];
    const { inputs: filled, job, plan } = await prepare(inputs, into(warnings));
    // The plan knows more than the headers alone, such as the date of Mark 5B data from the polyco.
    found.warnings = warnings;
    const { dm = 0, nchan } = plan.job;
    const nbin = plan.job.kind === "fold" ? `${plan.job.nbin}` : "";
    found.plan = {
      defaults: { ...filled.settings, dm: `${dm}`, nchan: `${nchan}`, nbin },
      dm,
      commandLine: commandLine(filled, preset),
      typeScript: typeScript(filled, job, preset),
    };
  }

  if (inputs.predictor) await readSpin(inputs.predictor).catch(note("polyco"));
  if (inputs.recordings.length === 0) return found;
  await readRecording().catch(note("recording"));
  if (Object.keys(found.errors).length === 0) await readJob().catch(note("job"));
  return found;
}
