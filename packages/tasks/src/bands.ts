import { broadcastLabel, type Label, type Sideband, type Stream, UsageError } from "@pkg/core";

/** Labels given to a task in place of its input's. */
export interface BandOptions {
  frequency?: Label<number>;
  sideband?: Label<Sideband>;
}

/** One value for each element of a sample, or an error that says which task needs the label. */
export function requireLabel<T>(task: string, name: string, label: Label<T> | undefined, input: Stream): T[] {
  if (label === undefined) {
    throw new UsageError(`${task} needs \`${name}\`, which its input lacks: set it with SetAttribute.`, {
      option: name,
    });
  }
  return broadcastLabel(label, input.sampleShape, name);
}

/** The width in Hz of the band that each element holds; undefined for powers that do not say. */
export function bandwidthOf(input: Stream): number | undefined {
  if (input.meta.detected) return input.meta.channelWidth;
  return input.complexData ? input.sampleRate : input.sampleRate / 2;
}

/** Whether `frequency` labels a band's edge: true of real voltages, and of powers made from them. */
export function labelsEdge(input: Stream): boolean {
  return input.meta.detected ? input.meta.frequencyAtEdge === true : !input.complexData;
}

/** The sky frequency at the middle of each element's band. */
export function bandCentres(task: string, input: Stream, options: BandOptions = {}): number[] {
  const frequency = requireLabel<number>(task, "frequency", options.frequency ?? input.frequency, input);
  if (!labelsEdge(input)) return frequency;
  const sideband = requireLabel<Sideband>(task, "sideband", options.sideband ?? input.sideband, input);
  const half = (bandwidthOf(input) ?? 0) / 2;
  return frequency.map((edge, element) => edge + sideband[element] * half);
}

/** The sky frequency in Hz at the middle of each element's band, in row-major order, for any kind of sample. */
export function centreFrequencies(stream: Stream): number[] {
  return bandCentres("centreFrequencies", stream);
}
