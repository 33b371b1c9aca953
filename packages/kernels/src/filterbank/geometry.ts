import { dispersionDelay, type PackedSamples, type Sideband, sizeOf } from "@pkg/core";

/** One sub-band of a recording. */
export interface BankBand {
  /** One or two indexes into the flattened sample: X and Y, or L and R. Every band has as many. */
  elements: readonly number[];
  /** In Hz. */
  centre: number;
  sideband: Sideband;
}

/** What planning needs to know of a stream. */
export interface BankInput {
  sampleRate: number;
  complexData: boolean;
  sampleShape?: readonly number[];
  packed?: Pick<PackedSamples, "bits">;
}

/**
 * What the four SIMD lanes hold. Successive samples keep the working set smallest, but need a multiple of 16
 * columns; otherwise the lanes are four sub-bands, or four successive blocks.
 */
export type Lanes = "samples" | "bands" | "blocks";

/** A block is `rows` × `columns` samples. Its FFT is cut into `columns` channels, each inverted to `rows` rows. */
export interface Geometry {
  lanes: Lanes;
  /** For real data, twice the channels: two polarisations make one complex series, with negative frequencies. */
  columns: number;
  rows: number;
  /** Rows dropped at each end of a block. */
  padding: number;
  /** Blocks read at a time. */
  batch: number;
  /** Separate transforms for one band: 2 for two complex polarisations. */
  buffers: number;
  bytes: number;
}

export const MAX_RADIX = 13;
/** Input bytes worth one read: enough to hide its latency, and little enough to stay in cache. */
const BATCH_BYTES = 2 ** 21;

/** FFT radices for a length, or undefined if it has a prime factor above MAX_RADIX. */
export function radicesOf(length: number): number[] | undefined {
  const radices: number[] = [];
  let rest = length;
  for (const radix of [4, 2, 3, 5, 7, 11, MAX_RADIX]) {
    for (; rest % radix === 0; rest /= radix) radices.unshift(radix);
  }
  return rest === 1 ? radices : undefined;
}

export function bandwidthOf(input: BankInput): number {
  return input.complexData ? input.sampleRate : input.sampleRate / 2;
}

/** The longest time, in seconds, by which dedispersion about a channel's centre moves any part of it. */
export function reachOf(dm: number, centre: number, width: number): number {
  return dm === 0 ? 0 : Math.abs(dispersionDelay(dm, centre - width / 2, centre));
}

interface Needs {
  bands: readonly BankBand[];
  channels: number;
  /** The worst channel's reach, in rows. */
  reach: number;
  /** Input samples to process. */
  length: number;
  /** The fewest rows that a block may keep. */
  minimumKept: number;
}

/** The block shapes that would do the job, quickest first. */
export function geometries(
  input: BankInput,
  { bands, channels, reach, length, minimumKept }: Needs,
): Geometry[] {
  const { complexData, sampleShape, packed } = input;
  const columns = complexData ? channels : 2 * channels;
  const lanes: Lanes = columns % 16 === 0 ? "samples" : bands.length > 2 ? "bands" : "blocks";
  const buffers = complexData ? bands[0].elements.length : 1;
  const elements = sampleShape ? sizeOf(sampleShape) : bands.length * bands[0].elements.length;
  const sampleBytes = (elements * (complexData ? 2 : 1) * (packed?.bits ?? 32)) / 8;
  // The margin takes in the ringing of a channel's sharp edges.
  const padding = Math.ceil((reach + 8) / 16) * 16;
  const together = lanes === "blocks" ? 4 : 1;
  const shortest = 2 ** Math.ceil(Math.log2(Math.max(2.25 * padding, 2 * padding + minimumKept)));
  const options = [1, 2, 4, 8, 16].map((factor) => {
    const rows = shortest * factor;
    const points = rows * columns;
    const step = (rows - 2 * padding) * columns;
    const batch = Math.ceil(BATCH_BYTES / (step * sampleBytes * together)) * together;
    const working = buffers * points * (lanes === "samples" ? 8 : 32);
    const chirps = 8 * points * (lanes === "bands" ? Math.ceil(bands.length / 4) * 4 : bands.length);
    const staged = ((batch - 1) * step + points) * sampleBytes;
    const bytes = working + chirps + 8 * points + 12 * rows + staged;
    // FFT levels plus the other passes, dearer once out of cache; the tables cost about eight more blocks.
    const perPoint =
      (Math.log2(columns * rows * rows) + 8) * (1 + 0.06 * Math.max(0, Math.log2(working / 2 ** 20)));
    const cost = perPoint * points * (Math.ceil(length / step / together) * together + 8);
    return { cost, geometry: { lanes, columns, rows, padding, batch, buffers, bytes } };
  });
  return options.sort((a, b) => a.cost - b.cost).map((option) => option.geometry);
}
