import {
  CoverageError,
  dispersionDelay,
  LimitError,
  type Stream,
  sizeOf,
  type WarningHandler,
} from "@pkg/core";
import type { Layout } from "../input/layout.js";
import type { Span } from "../input/span.js";
import type { ProcessingSettings } from "../job/job.js";
import { formatDuration } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { DetectedBank, type Group } from "../run/detected-bank.js";
import { type Channels, DEFAULT_MEMORY_LIMIT, zappedChannels } from "./channels.js";

const BLOCK_NUMBERS = 2 ** 19;

function divisorsOf(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1).filter((divisor) => count % divisor === 0);
}

/** At most 256 channels, unless the count divides so badly that few would be left. */
function usualChannels(count: number): number {
  const most = divisorsOf(count).findLast((divisor) => divisor <= 256) ?? count;
  return most < 16 ? count : most;
}

/** Groups of neighbouring input channels, each dedispersed by whole samples to its centre. */
export function detectedChannels(
  stream: Stream,
  layout: Layout,
  span: Span,
  settings: ProcessingSettings & { dm: number },
  warn: WarningHandler,
): Channels {
  const bands = layout.bands.toSorted((a, b) => a.centreHz - b.centreHz);
  const { nchan = usualChannels(bands.length), dm, zapHz = [] } = settings;
  if (settings.zapSk !== undefined) {
    throw refusal(
      "zapSk",
      "`zapSk` needs voltages, and these data are detected: leave channels out with `zap`.",
    );
  }
  if (bands.length % nchan) {
    const divisors = divisorsOf(bands.length);
    const near = [divisors.findLast((count) => count < nchan), divisors.find((count) => count > nchan)];
    throw refusal(
      "nchan",
      `Detected channels can only be joined, so \`nchan\` must divide ${bands.length}, as ${near.filter(Boolean).join(" or ")} does; ${nchan} does not.`,
    );
  }
  const centres = bands.map((band) => band.centreHz);
  const zapped = new Set(zappedChannels(centres, layout.bandwidthHz, zapHz, warn));
  const size = bands.length / nchan;
  const frequency = Float64Array.from(
    { length: nchan },
    (_, channel) => (centres[channel * size] + centres[(channel + 1) * size - 1]) / 2,
  );
  const groups = Array.from(frequency, (centre, channel): Group => {
    const kept = bands
      .slice(channel * size, (channel + 1) * size)
      .filter((_, i) => !zapped.has(channel * size + i));
    const members = kept.flatMap(({ streams, centreHz }) => {
      const delay = dm && dispersionDelay(dm, centreHz, centre) * stream.sampleRate;
      return streams.map((element) => ({ element, shift: Math.round(delay), delay }));
    });
    return {
      members,
      lag: members.reduce((sum, { delay, shift }) => sum + (delay - shift) / members.length, 0),
      before: Math.max(0, -(members.at(-1)?.shift ?? 0)),
      after: Math.max(0, members[0]?.shift ?? 0),
    };
  });

  const sweep = groups.reduce((most, { before, after }) => Math.max(most, before + after), 0);
  const smear = `At DM ${dm} the sweep across the lowest of ${nchan} channels lasts ${formatDuration(sweep / stream.sampleRate)}`;
  if (sweep >= stream.length) {
    const length = formatDuration(stream.length / stream.sampleRate);
    throw new CoverageError(`${smear}, but the recording only ${length}: raise \`nchan\`.`, {
      option: "nchan",
    });
  }
  const width = sizeOf(stream.sampleShape);
  const rowsPerBlock = Math.max(Math.ceil(BLOCK_NUMBERS / width), sweep);
  const memoryBytes = 8 * ((rowsPerBlock + 2 * sweep) * width + 2 * rowsPerBlock);
  const limit = settings.memoryLimitBytes ?? DEFAULT_MEMORY_LIMIT;
  if (memoryBytes > limit && sweep > 0) {
    throw new LimitError(
      `${smear}, which takes ${memoryBytes} bytes to hold, and \`memoryLimit\` is ${limit}: raise \`nchan\`, up to ${bands.length}.`,
      { option: "nchan" },
    );
  }
  const plan = { ...span, groups, frequency, rowsPerBlock, products: bands[0].streams.length };
  return {
    frequency,
    channelWidth: size * layout.bandwidthHz,
    npol: 1,
    rowRate: stream.sampleRate,
    rows: span.length,
    edgeRows: 0,
    rowsPerBlock,
    memoryBytes,
    zapped: [],
    open: () => new DetectedBank(stream, plan),
  };
}
