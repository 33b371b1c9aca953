import { type ByteSource, type FoldedData, FormatError, MHz, sameShape, Time } from "@pkg/core";
import { type NpzReader, openNpz } from "@pkg/npy";
import type { OpenOptions } from "../input/recording.js";
import { checkJob } from "../job/check.js";
import type { Job } from "../job/job.js";
import { type JobWatch, tracker } from "../run/watch.js";
import { RESULT_VERSION } from "./npz-writer.js";
import { Overview, type SpectrumAxes } from "./overview.js";
import type { Result } from "./result.js";

/** A result file whose large arrays have not been read yet. */
export type Saved = { shape: readonly number[]; read(watch: JobWatch): Promise<Result> } & (
  | { kind: "fold"; axes: Omit<FoldedData, "profile" | "weight"> }
  | { kind: "filterbank"; axes: SpectrumAxes }
);

const READ_CELLS = 2 ** 20;

type CommonAxes = Omit<SpectrumAxes, "sampleRate">;

const textOf = async (archive: NpzReader, name: string) => (await archive.open(name)).readText();
const numberOf = async (archive: NpzReader, name: string) => (await archive.open(name)).readNumber();
const vectorOf = async (archive: NpzReader, name: string) =>
  (await (await archive.open(name)).read("float64")).data;

async function jsonOf(archive: NpzReader, name: string, file: string) {
  const text = await textOf(archive, name);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new FormatError(`"${name}" in ${file} is not JSON.`, { cause });
  }
}

function checkShape(file: string, name: string, shape: readonly number[], expected: readonly number[]): void {
  if (sameShape(shape, expected) && !shape.includes(0)) return;
  throw new FormatError(
    `"${name}" in ${file} has shape [${shape}], but the other arrays call for [${expected}].`,
  );
}

async function savedFold(archive: NpzReader, file: string, common: CommonAxes, job?: Job): Promise<Saved> {
  const [profile, weight] = [await archive.open("profile"), await archive.open("weight")];
  const subintEdges = await vectorOf(archive, "subint_edges_s");
  const [nsub, nchan, nbin = 1] = [subintEdges.length - 1, common.frequency.length, profile.shape[3]];
  checkShape(file, "profile", profile.shape, [nsub, profile.shape[1] === 1 ? 1 : 4, nchan, nbin]);
  checkShape(file, "weight", weight.shape, [nsub, nchan, nbin]);
  const basis = archive.has("basis") ? await textOf(archive, "basis") : undefined;
  const axes: Omit<FoldedData, "profile" | "weight"> = {
    ...common,
    subintEdges,
    period: await numberOf(archive, "period_s"),
    referenceFrequency: (await numberOf(archive, "reference_freq_mhz")) * MHz,
    ...((basis === "linear" || basis === "circular") && { basis }),
  };
  const read = async (): Promise<Result> => ({
    kind: "fold",
    data: { ...axes, profile: await profile.read("float32"), weight: await weight.read("float64") },
    ...(job?.kind === "fold" && { job }),
  });
  return { kind: "fold", axes, shape: profile.shape, read };
}

async function savedFilterbank(
  archive: NpzReader,
  file: string,
  common: CommonAxes,
  job?: Job,
): Promise<Saved> {
  const array = await archive.open("power");
  const [ntime, nchan] = [array.shape[0], common.frequency.length];
  checkShape(file, "power", array.shape, [ntime, nchan]);
  const axes = { ...common, sampleRate: 1 / (await numberOf(archive, "tsamp_s")) };
  async function read(watch: JobWatch): Promise<Result> {
    const recorded = await vectorOf(archive, "channel_weight");
    const overview = new Overview(axes, ntime);
    const report = tracker(watch, ntime, axes.sampleRate);
    for (let start = 0, end = 0; start < ntime; start = end) {
      end = Math.min(ntime, start + Math.ceil(READ_CELLS / nchan));
      const power = (await array.readAt(start, end - start, "float32")).data;
      const weight = power.map((value, at) => (value === 0 && recorded[at % nchan] < 1 ? 0 : 1));
      overview.add({ start, end, power, weight });
      await report(end);
    }
    return { kind: "filterbank", data: overview.snapshot(), ...(job?.kind === "filterbank" && { job }) };
  }
  return { kind: "filterbank", axes, shape: array.shape, read };
}

async function savedNpz(source: ByteSource): Promise<Saved> {
  const archive = await openNpz(source);
  const kind = archive.has("format_version") && archive.has("kind") ? await textOf(archive, "kind") : "";
  if (kind !== "fold" && kind !== "filterbank") {
    throw new FormatError(
      `${source.name} is no pulsekit result: it holds ${archive.names.join(", ") || "nothing"}.`,
    );
  }
  const version = await numberOf(archive, "format_version");
  if (version !== RESULT_VERSION) {
    throw new FormatError(
      `${source.name} is a result of format version ${version}, and this program reads version ${RESULT_VERSION}.`,
    );
  }
  const common = {
    frequency: (await vectorOf(archive, "freq_mhz")).map((centre) => centre * MHz),
    channelWidth: (await numberOf(archive, "channel_width_mhz")) * MHz,
    startTime: Time.fromIso(await textOf(archive, "start_time")),
    dm: await numberOf(archive, "dm"),
    meta: await jsonOf(archive, "meta", source.name),
  };
  const job = archive.has("settings") ? checkJob(await jsonOf(archive, "settings", source.name)) : undefined;
  return (kind === "fold" ? savedFold : savedFilterbank)(archive, source.name, common, job);
}

export async function openSaved(
  format: "npz" | "psrfits",
  source: ByteSource,
  { onWarning }: OpenOptions,
): Promise<Saved> {
  if (format === "npz") return savedNpz(source);
  const reader = await (await import("@pkg/psrfits")).openPsrfits(source, { onWarning });
  return {
    kind: "fold",
    axes: reader,
    shape: reader.shape,
    read: async () => ({ kind: "fold", data: await reader.read() }),
  };
}
