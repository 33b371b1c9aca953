import { LimitError } from "@pkg/core";
import type { Layout } from "../input/layout.js";
import type { FoldJob } from "../job/job.js";
import { formatDuration } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { type Channels, DEFAULT_MEMORY_LIMIT, powerOfTwoBelow } from "./channels.js";
import type { ChannelChoice } from "./voltage-channels.js";

const USUAL_CHANNELS = 64;
const USUAL_BINS = 1024;
const MAX_RESULT_BYTES = 2 ** 32;
const MAX_SUBINTS = 1e6;

/** About 64 channels in all, but none so narrow that its samples are longer than a phase bin. */
export function chooseChannels(
  { bands, bandwidthHz }: Layout,
  period: number,
  nbin = USUAL_BINS / 2,
): ChannelChoice {
  const most = powerOfTwoBelow((bandwidthHz * period) / nbin);
  return { usual: Math.min(most, powerOfTwoBelow(USUAL_CHANNELS / bands.length)), most };
}

/** Up to 1024 bins, but none shorter than a sample. */
export function chooseBins({ rowRate }: Channels, period: number): number {
  return Math.min(USUAL_BINS, powerOfTwoBelow(rowRate * period));
}

const gibibytes = (bytes: number) => `${(bytes / 2 ** 30).toPrecision(3)} GiB`;

/** The boundaries of the sub-integrations, in rows: multiples of `subint` from the first sample. */
export function cutSubints(job: FoldJob, channels: Channels, npol: number, nbin: number): number[] {
  const { rows, edgeRows, rowRate, frequency } = channels;
  const [start, end] = [edgeRows, rows - edgeRows];
  const step = Math.min(rows, (job.subintSeconds ?? Infinity) * rowRate);
  if (step < 1) {
    throw refusal(
      "subint",
      `\`subint\` is shorter than one sample of a channel, ${formatDuration(1 / rowRate)}.`,
    );
  }
  const cells = frequency.length * nbin;
  const limit = job.memoryLimitBytes ?? DEFAULT_MEMORY_LIMIT;
  if (8 * (npol + 1) * cells > limit) {
    throw new LimitError(
      `The sums of ${frequency.length} channels and ${nbin} bins take ${gibibytes(8 * (npol + 1) * cells)}, and` +
        ` \`memoryLimit\` is ${gibibytes(limit)}: lower \`nbin\` or \`nchan\`.`,
      { option: "nbin" },
    );
  }
  const most = Math.max(1, Math.min(MAX_SUBINTS, Math.floor(MAX_RESULT_BYTES / ((4 * npol + 8) * cells))));
  if (rows / step > most) {
    throw new LimitError(
      `${Math.ceil(rows / step)} sub-integrations of ${frequency.length} channels and ${nbin} bins pass the limit of` +
        ` ${gibibytes(MAX_RESULT_BYTES)} and ${MAX_SUBINTS} sub-integrations for a result: raise \`subint\` to` +
        ` ${formatDuration(Number(((1.01 * rows) / rowRate / most).toPrecision(3)))}, or lower \`nchan\` or \`nbin\`.`,
      { option: "subint" },
    );
  }
  const cuts = [start];
  for (let index = 1; Math.round(index * step) < end; index++) {
    if (Math.round(index * step) > start) cuts.push(Math.round(index * step));
  }
  return [...cuts, end];
}
