import { bandOverlaps, type Warning } from "@pkg/core";
import type { Bank } from "@pkg/kernels/filterbank";
import { formatFrequency } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";

export const DEFAULT_MEMORY_LIMIT = 2 ** 30;

/** The channels that a job makes of its input, whether voltages or detected. A row is one sample of each. */
export interface Channels {
  frequency: Float64Array;
  channelWidth: number;
  /** The products that the bank gives. */
  npol: number;
  rowRate: number;
  rows: number;
  /** Rows at each end that dispersion leaves incomplete. */
  edgeRows: number;
  rowsPerBlock: number;
  memoryBytes: number;
  /** Channels whose sums are to be thrown away. */
  zapped: readonly number[];
  open(): Pick<Bank, "fold" | "integrate">;
}

/** The channels that overlap one of the ranges. */
export function zappedChannels(
  centres: ArrayLike<number>,
  width: number,
  ranges: readonly (readonly [number, number])[],
  warn: (warning: Warning) => void,
): number[] {
  const zapped = new Set<number>();
  for (const [low, high] of ranges) {
    let found = false;
    for (let channel = 0; channel < centres.length; channel++) {
      if (!bandOverlaps(centres[channel], width, [low, high])) continue;
      zapped.add(channel);
      found = true;
    }
    if (found) continue;
    const range = `${formatFrequency(low)} to ${formatFrequency(high)}`;
    warn({ code: "zap-outside-band", message: `No channel lies in the \`zap\` range ${range}.` });
  }
  if (zapped.size === centres.length) throw refusal("zap", `\`zap\` covers all ${centres.length} channels.`);
  return [...zapped];
}

export const powerOfTwoBelow = (value: number) => 2 ** Math.max(0, Math.floor(Math.log2(value)));
