import { CoverageError, LimitError, type Stream, type WarningHandler } from "@pkg/core";
import { Bank, type BankPlan, planBank } from "@pkg/kernels/filterbank";
import type { Layout } from "../input/layout.js";
import type { Span } from "../input/span.js";
import type { ProcessingSettings } from "../job/job.js";
import { refusal } from "../job/refusal.js";
import { type Channels, zappedChannels } from "./channels.js";

/** The channels a band to use when the job does not say, and the most that keep the pulse sharp. */
export interface ChannelChoice {
  usual: number;
  most: number;
}

/** Longer FFTs fall out of every cache. */
const QUICK_FFT = 2 ** 21;
const MOST_CHANNELS = 2 ** 16;

/** The usual number of channels, or more where the smear in so few is slow to remove, or too long. */
function choose(plan: (channelsPerBand: number) => BankPlan, { usual, most }: ChannelChoice): BankPlan {
  let best: BankPlan | undefined;
  // Channels too narrow for the pulse are for the user to ask for.
  for (let count = usual; count <= Math.min(most, MOST_CHANNELS); count *= 2) {
    try {
      const bank = plan(count);
      if (best && bank.fftLength >= best.fftLength) break;
      best = bank;
      if (bank.fftLength <= QUICK_FFT) break;
    } catch (error) {
      if (!(error instanceof LimitError || error instanceof CoverageError)) throw error;
    }
  }
  return best ?? plan(usual);
}

export function voltageChannels(
  stream: Stream,
  layout: Layout,
  span: Span,
  settings: ProcessingSettings & { dm: number },
  choice: ChannelChoice,
  warn: WarningHandler,
): Channels {
  const { nchan, dm, zapSk, zapHz = [], memoryLimitBytes: memoryLimit } = settings;
  const bands = layout.bands.map((band) => ({
    elements: band.streams,
    centre: band.centreHz,
    sideband: band.sideband ?? 1,
  }));
  if (nchan !== undefined && nchan % bands.length) {
    const below = nchan - (nchan % bands.length);
    const near = [below, below + bands.length].filter(Boolean).join(" or ");
    throw refusal(
      "nchan",
      `\`nchan\` counts channels over all ${bands.length} sub-bands, so it must be a multiple of that, such as ${near}, not ${nchan}.`,
    );
  }
  // Without a basis only total intensity is kept, which is the same in either.
  const basis = layout.basis ?? "linear";
  const plan = (channelsPerBand: number) =>
    planBank(stream, { bands, basis, channelsPerBand, dm, ...span, memoryLimit, zapSk });
  const bank = nchan === undefined ? choose(plan, choice) : plan(nchan / bands.length);
  return {
    ...bank,
    zapped: zappedChannels(bank.frequency, bank.channelWidth, zapHz, warn),
    open: () => new Bank(stream, bank),
  };
}
