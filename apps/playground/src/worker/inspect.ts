import { UsageError } from "@pkg/core";
import { openRecording, parseTime, quickLook } from "@pkg/pipeline";
import { spectrumPanels } from "@pkg/plot";
import { checkVdif, VdifFileReader, vdifInfo, vdifTime } from "@pkg/vdif";
import type { Inputs } from "../fields.js";
import { readPredictor, sourceOf } from "./files.js";
import { parseFields } from "./prepare.js";
import type { Report } from "./run.js";

/** Mistakes in the form are shown there, and need not keep these views empty. */
const lenient = (inputs: Inputs) => parseFields(inputs, () => {});

function vdifOptions(inputs: Inputs) {
  const { sampleRateHz, inputBits, twosComplement, ignoreLeapSeconds } = lenient(inputs);
  return { sampleRate: sampleRateHz, bps: inputBits, twosComplement, ignoreLeapSeconds };
}

export function health(inputs: Inputs, report: Report) {
  return checkVdif(sourceOf(inputs.recordings), {
    ...vdifOptions(inputs),
    onProgress: ({ fraction }) => report({ fraction }),
  });
}

export async function look(inputs: Inputs, report: Report) {
  const { spectrum, share } = await quickLook(sourceOf(inputs.recordings), lenient(inputs), {
    onProgress: report,
  });
  return { panels: spectrumPanels({ ...spectrum, dm: 0 }), share };
}

/** A page of VDIF frames from a byte offset. */
export async function frames(inputs: Inputs, offset: number, count: number) {
  const [source, options] = [sourceOf(inputs.recordings), vdifOptions(inputs)];
  const frameRate = (await vdifInfo(source, options)).frameRateHz ?? undefined;
  const reader = new VdifFileReader(source, options);
  reader.seek(Math.min(offset, source.length));
  return (await reader.listHeaders(count)).map((frame) => {
    const known = frameRate !== undefined && frame.header.frameNr < frameRate;
    const time = vdifTime(frame.header, { ...options, frameRate: known ? frameRate : undefined });
    return { ...frame, time: time.toIso(known ? 9 : 0) };
  });
}

/** The first header of a recording in another format. */
export async function keywords(inputs: Inputs): Promise<[string, string][]> {
  const { stream } = await openRecording(sourceOf(inputs.recordings), lenient(inputs));
  const header = "header0" in stream ? Object(stream.header0) : {};
  return Object.entries(header).map(([key, value]) => [
    key,
    typeof value === "object" ? JSON.stringify(value) : String(value),
  ]);
}

export async function phaseAt({ predictor: file, settings }: Inputs, typed: string) {
  if (!file) throw new UsageError("Predicting a phase needs a `polyco`.");
  const predictor = await readPredictor(file, settings.pulsar);
  const time = parseTime(typed);
  return {
    phase: predictor.phase(time).toString({ precision: 10 }),
    spinFrequency: predictor.spinFrequency(time),
    referenceFrequency: predictor.referenceFrequency,
    iso: time.toIso(),
    mjd: time.toMjdString(14),
  };
}
