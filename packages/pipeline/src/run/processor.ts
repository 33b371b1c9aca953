import type { BankSums } from "@pkg/kernels/filterbank";
import { type FoldOutline, type Range, subintAt } from "../plan/outline.js";
import type { FilterbankWork, FoldWork } from "../plan/work.js";
import { LEAST_WEIGHT, type Segment } from "./segment.js";

/** Does the arithmetic of a range of steps. One call at a time. */
export type Processor = (range: Range, signal?: AbortSignal) => Promise<Segment[]>;

/** Keeps `npol` products, and empties the zapped channels. */
function trim({ power, weight }: BankSums, npol: number, nbin: number, zapped: readonly number[]): BankSums {
  const kept = power.length > npol * weight.length ? power.slice(0, npol * weight.length) : power;
  for (const channel of zapped) {
    weight.fill(0, channel * nbin, (channel + 1) * nbin);
    for (let at = channel * nbin; at < kept.length; at += weight.length) kept.fill(0, at, at + nbin);
  }
  return { power: kept, weight };
}

function cutsWithin(outline: FoldOutline, { start, end }: Range): number[] {
  return [start, ...outline.cuts.slice(subintAt(outline, start) + 1, subintAt(outline, end - 1) + 1), end];
}

/** From sums by channel to means by time. */
function meanSpectra({ start, end }: Range, sums: BankSums, rowsPerBin: number): Segment {
  const ntime = end - start;
  const nchan = sums.weight.length / ntime;
  const power = new Float32Array(ntime * nchan);
  const weight = new Float32Array(ntime * nchan);
  let whole = true;
  // Tiles keep the transposition in cache.
  for (let tile = 0; tile < ntime; tile += 64) {
    const stop = Math.min(ntime, tile + 64);
    for (let channel = 0; channel < nchan; channel++) {
      for (let time = tile; time < stop; time++) {
        const rows = sums.weight[channel * ntime + time];
        const at = time * nchan + channel;
        if (rows >= LEAST_WEIGHT) {
          power[at] = sums.power[channel * ntime + time] / rows;
          weight[at] = rows / rowsPerBin;
        }
        if (weight[at] !== 1) whole = false;
      }
    }
  }
  return { start, end, power, weight: whole ? new Float32Array(0) : weight };
}

/** Makes the chirps, so keep one for each thread. */
export function createProcessor(work: FoldWork | FilterbankWork): Processor {
  const bank = work.channels.open();
  const { zapped } = work.channels;
  if (work.kind === "filterbank") {
    return async (range, signal) => {
      const ntime = range.end - range.start;
      const sums = await bank.integrate(range.start, ntime, work.rowsPerStep, { signal });
      return [meanSpectra(range, trim(sums, 1, ntime, zapped), work.rowsPerStep)];
    };
  }
  const { outline, phaseAt } = work;
  return async (range, signal) => {
    const cuts = cutsWithin(outline, range);
    const segments: Segment[] = [];
    for await (const sums of bank.fold(cuts, outline.job.nbin, phaseAt, { signal })) {
      const [start, end] = cuts.slice(segments.length);
      segments.push({ start, end, ...trim(sums, outline.npol, outline.job.nbin, zapped) });
    }
    return segments;
  };
}
