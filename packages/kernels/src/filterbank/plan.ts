import { CoverageError, dispersionDelay, LimitError, MHz, UsageError } from "@pkg/core";
import {
  type BankBand,
  type BankInput,
  bandwidthOf,
  type Geometry,
  geometries,
  MAX_RADIX,
  radicesOf,
  reachOf,
} from "./geometry.js";

export interface BankSettings {
  bands: readonly BankBand[];
  basis: "linear" | "circular";
  /** A whole number with no prime factor above 13. */
  channelsPerBand: number;
  /** Removed coherently inside each channel, about its centre. */
  dm: number;
  /** The part of the stream to use, in samples. */
  offset: number;
  length: number;
  /** Bytes for FFT buffers, chirps and staged input; 1 GiB by default, 3 GiB at most. */
  memoryLimit?: number;
  /** Leave out stretches of a channel whose spectral kurtosis is this many sigma from that of noise. */
  zapSk?: number;
}

/** A row is one sample of every channel: row r stands for `decimation` input samples from `offset + r·decimation`. */
export interface BankPlan {
  settings: BankSettings;
  /** Ascending channel centres over all bands, in Hz. */
  frequency: Float64Array;
  channelWidth: number;
  npol: 1 | 4;
  decimation: number;
  rowRate: number;
  rows: number;
  /** Rows at each end that the smear leaves incomplete. */
  edgeRows: number;
  /** Work cut on multiples of this repeats no FFT. */
  rowsPerBlock: number;
  fftLength: number;
  /** The dispersion smear in the lowest channel, in seconds. */
  smear: number;
  memoryBytes: number;
}

const MAX_CHANNELS = 2 ** 20;
const MAX_MEMORY = 3 * 2 ** 30;
const round = (value: number) => Number(value.toPrecision(4));
const mebibytes = (bytes: number) => `${Math.ceil(bytes / 2 ** 20)} MiB`;

function check({ bands, channelsPerBand: channels, dm, memoryLimit = 1 }: BankSettings): void {
  const npol = bands[0]?.elements.length;
  if ((npol !== 1 && npol !== 2) || bands.some((band) => band.elements.length !== npol)) {
    throw new UsageError("Every sub-band needs the same number of polarisations, one or two.");
  }
  if (!Number.isFinite(dm)) throw new UsageError(`\`dm\` must be a number, not ${dm}.`, { option: "dm" });
  if (!(memoryLimit > 0 && memoryLimit <= MAX_MEMORY)) {
    throw new UsageError(
      `\`memoryLimit\` is at most ${mebibytes(MAX_MEMORY)}, not ${mebibytes(memoryLimit)}.`,
      {
        option: "memoryLimit",
      },
    );
  }
  const total = channels * bands.length;
  if (!Number.isInteger(channels) || channels < 1 || total > MAX_CHANNELS) {
    throw new UsageError(
      `\`nchan\` must be a multiple of ${bands.length} up to ${MAX_CHANNELS}, not ${total}.`,
      {
        option: "nchan",
      },
    );
  }
  if (radicesOf(channels)) return;
  const nearest = (step: number) => {
    let count = channels;
    while (!radicesOf(count)) count += step;
    return count * bands.length;
  };
  throw new UsageError(
    `${channels} channels a sub-band has a prime factor above ${MAX_RADIX}; \`nchan\` ${nearest(-1)} or ${nearest(1)} would do.`,
    { option: "nchan" },
  );
}

/** What a channel count implies, whether or not it can be done. */
function tryChannels(input: BankInput, settings: BankSettings, channels: number) {
  const { bands, dm, length, memoryLimit = 2 ** 30 } = settings;
  const bandwidth = bandwidthOf(input);
  const width = bandwidth / channels;
  const bottom = bands.reduce((lowest, band) => Math.min(lowest, band.centre), Infinity) - bandwidth / 2;
  if (dm !== 0 && !(bottom > 0)) {
    throw new UsageError(
      `The band reaches down to ${round(bottom / MHz)} MHz; dedispersion needs it above 0.`,
      {
        option: "frequency",
      },
    );
  }
  const reach = reachOf(dm, bottom + width / 2, width) * width;
  // Spectral kurtosis needs a few hundred samples.
  const minimumKept = settings.zapSk === undefined ? 32 : 256;
  const options = geometries(input, { bands, channels, reach, length, minimumKept });
  const rows = Math.floor(length / options[0].columns);
  const edgeRows = Math.round(reach);
  return {
    width,
    rows,
    edgeRows,
    bottom,
    longEnough: rows > 2 * edgeRows,
    geometry: options.find((option) => option.bytes <= memoryLimit),
    leastBytes: Math.min(...options.map((option) => option.bytes)),
    memoryLimit,
  };
}

/** The nearest channel count, by factors of two, that fits both the data and the memory. */
function suggestion(input: BankInput, settings: BankSettings, otherwise: string): string {
  const { channelsPerBand, bands } = settings;
  const distance = (channels: number) => Math.abs(Math.log(channels / channelsPerBand));
  const fitting = Array.from({ length: 21 }, (_, power) => 2 ** power)
    .filter((channels) => channels * bands.length <= MAX_CHANNELS)
    .sort((a, b) => distance(a) - distance(b))
    .find((channels) => {
      const { longEnough, geometry } = tryChannels(input, settings, channels);
      return longEnough && geometry;
    });
  return fitting
    ? `\`nchan\` ${fitting * bands.length} would fit.`
    : `No \`nchan\` would fit; check ${otherwise}.`;
}

/** The plan with the block shape behind it. */
export function designBank(input: BankInput, settings: BankSettings): { plan: BankPlan; geometry: Geometry } {
  check(settings);
  const { bands, channelsPerBand: channels, dm, length } = settings;
  const { width, rows, edgeRows, bottom, longEnough, geometry, ...memory } = tryChannels(
    input,
    settings,
    channels,
  );
  const smear = dm === 0 ? 0 : Math.abs(dispersionDelay(dm, bottom, bottom + width));
  const cause = `DM ${dm} smears the lowest channel (${round(width / MHz)} MHz wide, at ${round(bottom / MHz)} MHz) over ${round(smear)} s`;
  if (!longEnough) {
    const problem =
      rows < 1 ? `one sample of a ${round(width)} Hz channel takes ${round(1 / width)} s` : cause;
    throw new CoverageError(
      `The data last ${round(length / input.sampleRate)} s, but ${problem}. ${suggestion(input, settings, "`dm`, `start` and `duration`")}`,
      { option: "nchan" },
    );
  }
  if (!geometry) {
    throw new LimitError(
      `${cause}. With ${channels * bands.length} channels the FFTs need ${mebibytes(memory.leastBytes)}, and \`memoryLimit\` is ${mebibytes(memory.memoryLimit)}. ${suggestion(input, settings, "`dm` and `memoryLimit`")}`,
      { option: "nchan" },
    );
  }
  const plan: BankPlan = {
    settings,
    frequency: channelCentres(bands, channels, width).sort(),
    channelWidth: width,
    npol: bands[0].elements.length === 2 ? 4 : 1,
    decimation: geometry.columns,
    rowRate: width,
    rows,
    edgeRows,
    rowsPerBlock: (geometry.rows - 2 * geometry.padding) * (geometry.lanes === "blocks" ? 4 : 1),
    fftLength: geometry.rows * geometry.columns,
    smear,
    memoryBytes: geometry.bytes,
  };
  return { plan, geometry };
}

/** Sky frequencies, band by band, and within a band by rising baseband frequency. */
export function channelCentres(bands: readonly BankBand[], channels: number, width: number): Float64Array {
  return Float64Array.from({ length: bands.length * channels }, (_, i) => {
    const { centre, sideband } = bands[Math.floor(i / channels)];
    return centre + sideband * ((i % channels) + 0.5 - channels / 2) * width;
  });
}

/** Chooses FFT lengths, and refuses what cannot be done, without allocating anything large. */
export function planBank(input: BankInput, settings: BankSettings): BankPlan {
  return designBank(input, settings).plan;
}
