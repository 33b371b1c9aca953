import {
  type ByteSource,
  FormatError,
  type Labels,
  MHz,
  type NdArray,
  type PackedSamples,
  type Stream,
  type Time,
  us,
  type WarningHandler,
} from "@pkg/core";
import {
  CodedStream,
  channelLabels,
  feedLabels,
  type HeaderValues,
  interleave,
  type Keywords,
  observationMeta,
  type ReaderOptions,
  type Run,
  Timeline,
  voltageSampleRate,
} from "@pkg/core/format";
import { type DadaFile, observationStart, readHeader } from "./header.js";
import { type DadaLayout, readLayout } from "./layout.js";

export interface DadaOptions extends ReaderOptions {
  /** The names of two polarisations, in place of what BASIS says. */
  polarization?: readonly string[];
}

const SAME_IN_ALL_FILES = "NBIT NDIM NPOL NCHAN STATE ORDER INSTRUMENT TSAMP FREQ BW DSB BASIS".split(" ");

function labelsOf(keywords: Keywords, layout: DadaLayout, options: DadaOptions): Labels {
  const { channels, polarizations, products, polarizationFirst } = layout;
  const along = <T>(values: readonly T[], first: boolean) =>
    first ? values.map((value) => [value]) : values;
  const labels: Labels = {};
  const bandwidth = keywords.within("BW", -1e7, 1e7, 0) * MHz;
  if (bandwidth !== 0 && keywords.has("FREQ")) {
    const band = { centre: keywords.within("FREQ", 0, 1e7) * MHz, bandwidth, channels };
    const { frequency, sideband } = channelLabels(band, layout.complex || products ? "centre" : "edge");
    Object.assign(labels, { frequency: along(frequency, !polarizationFirst), sideband });
  }
  if (polarizations > 1) {
    const names = products === "Stokes" ? [..."IQUV"] : feedLabels(keywords, "BASIS", options);
    labels.polarization = along(
      products === "PPQQ" ? names.map((name) => name + name) : names,
      polarizationFirst,
    );
  }
  return labels;
}

/** A file's whole samples or tiles, on the grid of samples from `origin`. */
function placeFile(
  file: DadaFile,
  layout: DadaLayout,
  origin: Time,
  sampleRate: number,
  onWarning?: WarningHandler,
): Run {
  const { source, keywords, headerBytes } = file;
  const { sampleBytes, planes } = layout;
  const unit = planes?.tileBytes ?? sampleBytes;
  const offset = keywords.integer("OBS_OFFSET", 0, Number.MAX_SAFE_INTEGER, 0);
  const skipped = (unit - (offset % unit)) % unit;
  const stored = source.length - headerBytes;
  const count = Math.max(0, Math.floor((stored - skipped) / unit)) * (unit / sampleBytes);
  const shift = observationStart(keywords).samplesSince(origin, sampleRate);
  if (Math.abs(shift - Math.round(shift)) > 0.01) {
    throw new FormatError(`${source.name}: UTC_START lies between the samples of the other files.`);
  }
  // Writers differ in whether FILE_SIZE counts the header.
  const promised = keywords.number("FILE_SIZE", 0);
  const short = stored < promised && source.length !== promised;
  if (short || (stored - skipped) % unit !== 0) {
    const sign = short ? `it has ${stored} of the ${promised} bytes of FILE_SIZE` : "it ends inside a sample";
    onWarning?.({
      code: "truncated",
      message: `${source.name} ends early: ${sign}; ${count} samples are read.`,
    });
  }
  const start = Math.round(shift) + (offset + skipped) / sampleBytes;
  return { source, byteOffset: headerBytes + skipped, start, count };
}

/** Samples of shape [nchan, npol], or [npol, nchan] where the file has them so. */
export interface DadaStreamReader extends Stream<"float32" | "complex64"> {
  /** The keywords of the first file. */
  readonly header0: HeaderValues;
  /** Bits in each real number. */
  readonly bps: number;
}

class Reader extends CodedStream<"float32" | "complex64"> implements DadaStreamReader {
  readonly header0: HeaderValues;
  readonly #timeline: Timeline;
  readonly #layout: DadaLayout;
  /** Complex data whose zero frequency is the band's edge (DSB 0), and has to be moved to its centre. */
  readonly #oneSided: boolean;

  constructor(source: ByteSource, files: DadaFile[], options: DadaOptions) {
    const { onWarning } = options;
    const { keywords } = files[0];
    const layout = readLayout(keywords);
    for (const file of files) file.keywords.requireSame(keywords, SAME_IN_ALL_FILES);
    const { channels, polarizations, complex, products, coding } = layout;
    const sampleRate = products
      ? 1 / us / keywords.within("TSAMP", 1e-12, 1e9)
      : voltageSampleRate(
          keywords,
          { interval: "TSAMP", unit: us, bandwidth: "BW", channels, complex },
          onWarning,
        );
    const origin = observationStart(keywords, onWarning);
    const runs = files.map((file) => placeFile(file, layout, origin, sampleRate, onWarning));
    const overlap = keywords.integer("OBS_OVERLAP", 0, 2 ** 40, 0) / layout.sampleBytes;
    const timeline = new Timeline(runs, { name: source.name, sampleRate, overlap, onWarning });
    if (!((Math.abs(timeline.origin) + timeline.length) / sampleRate < 1e9)) {
      throw keywords.error(
        "OBS_OFFSET",
        `bytes that TSAMP ${keywords.text("TSAMP")} puts within years of UTC_START`,
      );
    }
    const meta = observationMeta({
      source: keywords.text("SOURCE"),
      telescope: keywords.text("TELESCOPE"),
      backend: keywords.text("INSTRUMENT"),
      rightAscension: keywords.text("RA") ?? keywords.text("RAJ"),
      declination: keywords.text("DEC") ?? keywords.text("DECJ"),
      detected: products && true,
      channelWidth: products && (Math.abs(keywords.number("BW", 0) * MHz) / channels || undefined),
    });
    const sampleShape = layout.polarizationFirst ? [polarizations, channels] : [channels, polarizations];
    const description = {
      shape: [timeline.length, ...sampleShape],
      dtype: complex ? ("complex64" as const) : ("float32" as const),
      startTime: origin.addSamples(timeline.origin, sampleRate),
      ...labelsOf(keywords, layout, options),
    };
    super(source, { ...description, sampleRate, coding, meta }, options);
    this.header0 = keywords.values;
    this.#timeline = timeline;
    this.#layout = layout;
    this.#oneSided = complex && keywords.choice("DSB", [0, 1], 1) === 0;
    if (this.#oneSided) {
      const message = `${keywords.where}: DSB is 0, so every second sample is negated to centre the band on zero frequency.`;
      onWarning?.({ code: "shifted-band", message });
    }
  }

  override get packed(): PackedSamples | undefined {
    return this.#oneSided ? undefined : super.packed;
  }

  protected override async readInto(offset: number, out: NdArray<"float32" | "complex64">) {
    const weight = await super.readInto(offset, out);
    if (!this.#oneSided) return weight;
    const { data, shape } = out;
    const numbers = data.length / shape[0];
    for (let row = (offset + 1) % 2; row < shape[0]; row += 2) {
      for (let i = row * numbers; i < (row + 1) * numbers; i++) data[i] = 0 - data[i];
    }
    return weight;
  }

  protected readCodes(offset: number, count: number, out: Uint8Array) {
    const { sampleBytes, planes } = this.#layout;
    const tile = planes?.tileSamples ?? 1;
    return this.#timeline.read(offset, count, async ({ source, byteOffset }, first, length, at) => {
      const lead = first % tile;
      const rows = Math.ceil((lead + length) / tile) * tile;
      const [from, place] = [byteOffset + (first - lead) * sampleBytes, out.subarray(at * sampleBytes)];
      if (planes) interleave(await source.read(from, rows * sampleBytes), planes, lead, length, place);
      else place.set(await source.read(from, rows * sampleBytes, place));
    });
  }
}

/** Opens a DADA file, or several as one recording. */
export async function openDada(source: ByteSource, options: DadaOptions = {}): Promise<DadaStreamReader> {
  const files: DadaFile[] = [];
  for (const part of source.parts ?? [source]) files.push(await readHeader(part));
  return new Reader(source, files, options);
}
