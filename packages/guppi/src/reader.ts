import { type ByteSource, type Labels, MHz, type Stream } from "@pkg/core";
import {
  CodedStream,
  channelLabels,
  feedLabels,
  type HeaderValues,
  type Keywords,
  observationMeta,
  type ReaderOptions,
  Timeline,
  voltageSampleRate,
} from "@pkg/core/format";
import { findBlocks, type Recording } from "./blocks.js";
import type { BlockLayout } from "./header.js";
import { codingOf, Payloads } from "./payload.js";

export interface GuppiOptions extends ReaderOptions {
  /** The names of two polarisations, in place of what FD_POLN says. */
  polarization?: readonly string[];
}

function labelsOf(
  keywords: Keywords,
  { channels, polarizations, complex }: BlockLayout,
  options: GuppiOptions,
): Labels {
  const polarization =
    polarizations === 2 ? feedLabels(keywords, "FD_POLN", options).map((name) => [name]) : undefined;
  const megahertz = keywords.has("OBSBW")
    ? keywords.within("OBSBW", -1e7, 1e7)
    : keywords.within("CHAN_BW", -1e7, 1e7, 0) * channels;
  if (megahertz === 0 || !keywords.has("OBSFREQ")) return { polarization };
  const band = { centre: keywords.within("OBSFREQ", 0, 1e7) * MHz, bandwidth: megahertz * MHz, channels };
  return { polarization, ...channelLabels(band, complex ? "centre" : "edge") };
}

/** Voltages of shape [npol, nchan], with the overlap between blocks taken out. */
export interface GuppiStreamReader extends Stream<"float32" | "complex64"> {
  /** The keywords of the first block. */
  readonly header0: HeaderValues;
  /** Bits in each real number. */
  readonly bps: number;
}

class Reader extends CodedStream<"float32" | "complex64"> implements GuppiStreamReader {
  readonly header0: HeaderValues;
  readonly #timeline: Timeline;
  readonly #payloads: Payloads;

  constructor(source: ByteSource, { keywords, layout, runs }: Recording, options: GuppiOptions) {
    const { onWarning } = options;
    const { channels, polarizations, complex, overlap } = layout;
    const sampling = { interval: "TBIN", unit: 1, bandwidth: "OBSBW", channels, complex };
    const sampleRate = voltageSampleRate(keywords, sampling, onWarning);
    const timeline = new Timeline(runs, { name: source.name, sampleRate, overlap, onWarning });
    if (!((Math.abs(timeline.origin) + timeline.length) / sampleRate < 1e9)) {
      throw keywords.error(
        "PKTIDX",
        `packets that TBIN ${keywords.text("TBIN")} puts within years of STT_IMJD`,
      );
    }
    const description = {
      shape: [timeline.length, polarizations, channels],
      dtype: complex ? ("complex64" as const) : ("float32" as const),
      startTime: keywords.startTime().addSamples(timeline.origin, sampleRate),
      samplesPerFrame: layout.samples - overlap,
      meta: observationMeta({
        source: keywords.text("SRC_NAME"),
        telescope: keywords.text("TELESCOP"),
        backend: keywords.text("BACKEND"),
        rightAscension: keywords.text("RA_STR"),
        declination: keywords.text("DEC_STR"),
      }),
      ...labelsOf(keywords, layout, options),
    };
    super(source, { ...description, sampleRate, coding: codingOf(layout), bps: layout.bits }, options);
    this.header0 = keywords.values;
    this.#timeline = timeline;
    this.#payloads = new Payloads(layout);
  }

  protected readCodes(offset: number, count: number, out: Uint8Array) {
    return this.#timeline.read(offset, count, (run, first, length, at) =>
      this.#payloads.copy(run, first, length, out.subarray(at * this.sampleBytes)),
    );
  }
}

/** Opens a GUPPI raw file, or the files of a scan as one recording. */
export async function openGuppi(source: ByteSource, options: GuppiOptions = {}): Promise<GuppiStreamReader> {
  return new Reader(source, await findBlocks(source.parts ?? [source], options.onWarning), options);
}
