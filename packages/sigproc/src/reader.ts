import {
  type ByteSource,
  FormatError,
  type Labels,
  MHz,
  type Stream,
  Time,
  type WarningHandler,
} from "@pkg/core";
import {
  CodedStream,
  type Coding,
  type HeaderValues,
  type Keywords,
  observationMeta,
  type ReaderOptions,
  type Run,
  signedLevels,
  Timeline,
} from "@pkg/core/format";
import { readHeader, type SigprocHeader } from "./header.js";
import { readObservation } from "./observation.js";

export interface SigprocOptions extends ReaderOptions {
  /** Read 8- and 16-bit numbers as two's complement. By default they are unsigned unless the header says not. */
  twosComplement?: boolean;
}

type File = SigprocHeader & { source: ByteSource };

const MAX_CHANNELS = 2 ** 22;
const SAME_IN_ALL_FILES = "data_type nbits nchans nifs tsamp fch1 foff refdm signed barycentric".split(" ");
/** tstart is one double, good to 0.6 µs. */
const START_TOLERANCE = 2e-6;

function codingOf(keywords: Keywords, twosComplement: boolean | undefined): Coding {
  const bits = keywords.choice("nbits", [1, 2, 4, 8, 16, 32]);
  const signed = twosComplement ?? keywords.number("signed", 0) > 0;
  if (bits === 32) return { bits };
  if (bits === 16) return { bits, signed };
  const unsigned = Float32Array.from({ length: 2 ** bits }, (_, code) => code);
  return { bits, levels: signed && bits === 8 ? signedLevels(8) : unsigned };
}

function bandOf({ keywords, channels }: SigprocHeader, nchan: number): Labels & { channelWidth?: number } {
  const listed = channels.length === nchan;
  if (!listed && channels.length > 0) throw keywords.error("nchans", `the ${channels.length} of fchannel`);
  if (!channels.every((centre) => centre >= 0 && centre <= 1e7)) throw keywords.error("fchannel", "MHz");
  const step =
    listed && nchan > 1
      ? channels[1] - channels[0]
      : keywords.within("foff", -1e7, 1e7, nchan > 1 ? undefined : 0);
  if (step === 0 && nchan > 1) throw keywords.error("foff", "the step between channels in MHz");
  const first = listed ? channels[0] : keywords.within("fch1", 0, 1e7, nchan > 1 ? undefined : 0);
  const centres = listed ? channels : Array.from({ length: nchan }, (_, i) => first + i * step);
  return {
    frequency: first === 0 && nchan === 1 ? undefined : centres.map((centre) => centre * MHz),
    sideband: step < 0 ? -1 : step > 0 ? 1 : undefined,
    channelWidth: Math.abs(step) * MHz || undefined,
  };
}

function startOf(keywords: Keywords): Time {
  const mjd = keywords.within("tstart", 0, 1e6);
  return Time.fromMjd(Math.floor(mjd), mjd % 1);
}

/** Places files, which are in order of time, on the grid of the first one's samples. */
function placeFiles(
  files: File[],
  sampleBytes: number,
  sampleRate: number,
  onWarning?: WarningHandler,
): Run[] {
  const origin = startOf(files[0].keywords);
  let end = 0;
  return files.map(({ source, keywords, length }) => {
    const exact = startOf(keywords).samplesSince(origin, sampleRate);
    const tolerance = START_TOLERANCE * sampleRate + 0.1;
    const start = Math.abs(exact - end) <= tolerance ? end : Math.round(exact);
    if (Math.abs(exact - start) > tolerance || !Number.isInteger(start * sampleBytes)) {
      throw new FormatError(
        `${source.name}: tstart lies ${exact.toFixed(2)} samples after that of ${files[0].source.name}, so it does not continue that file.`,
      );
    }
    const count = Math.floor((source.length - length) / sampleBytes);
    const promised = keywords.number("nsamples", 0);
    if (source.length - length - count * sampleBytes >= 1 || count < promised) {
      const sign = count < promised ? `nsamples says ${promised}` : "it ends inside a sample";
      onWarning?.({
        code: "truncated",
        message: `${source.name} is cut short: ${sign}; ${count} samples are read.`,
      });
    }
    end = start + count;
    return { source, byteOffset: length, start, count };
  });
}

/** Detected samples of shape [nifs, nchans], with the channels in the order of the file. */
export interface SigprocStreamReader extends Stream<"float32"> {
  /** The keywords of the earliest file. */
  readonly header0: HeaderValues;
  /** Bits in each real number. */
  readonly bps: number;
}

class Reader extends CodedStream<"float32"> implements SigprocStreamReader {
  readonly header0: HeaderValues;
  readonly #timeline: Timeline;

  constructor(source: ByteSource, files: File[], options: SigprocOptions) {
    const { keywords } = files[0];
    for (const file of files) file.keywords.requireSame(keywords, SAME_IN_ALL_FILES);
    // 0 is not a type, but some writers leave it in filterbanks.
    const series = keywords.choice("data_type", [0, 1, 2], 1) === 2;
    // A time series may keep the channel count of the filterbank that it was summed from.
    const nchan = series ? 1 : keywords.integer("nchans", 1, MAX_CHANNELS);
    const nifs = keywords.integer("nifs", 1, 4, 1);
    const coding = codingOf(keywords, options.twosComplement);
    const sampleRate = 1 / keywords.within("tsamp", 1e-12, 1e6);
    const { channelWidth, ...labels } = bandOf(series ? { ...files[0], channels: [] } : files[0], nchan);
    const runs = placeFiles(files, (nifs * nchan * coding.bits) / 8, sampleRate, options.onWarning);
    const timeline = new Timeline(runs, { name: source.name, sampleRate, onWarning: options.onWarning });
    const meta = observationMeta({
      ...readObservation(keywords),
      detected: true,
      channelWidth,
      dm: series && keywords.has("refdm") ? keywords.number("refdm") : undefined,
      barycentric: keywords.number("barycentric", 0) !== 0 || undefined,
    });
    const startTime = startOf(keywords).addSamples(timeline.origin, sampleRate);
    const shape = [timeline.length, nifs, nchan];
    super(source, { shape, dtype: "float32", coding, startTime, sampleRate, meta, ...labels }, options);
    this.header0 = keywords.values;
    this.#timeline = timeline;
  }

  protected readCodes(offset: number, count: number, out: Uint8Array) {
    const size = this.sampleBytes;
    return this.#timeline.read(offset, count, async ({ source, byteOffset }, first, length, at) => {
      out.set(await source.read(byteOffset + first * size, Math.ceil(length * size)), at * size);
    });
  }
}

/** Opens a filterbank (.fil) or a time series (.tim), or several as one recording. */
export async function openSigproc(
  source: ByteSource,
  options: SigprocOptions = {},
): Promise<SigprocStreamReader> {
  const files: File[] = [];
  for (const part of source.parts ?? [source]) files.push({ ...(await readHeader(part)), source: part });
  files.sort((a, b) => startOf(a.keywords).compare(startOf(b.keywords)));
  return new Reader(source, files, options);
}
