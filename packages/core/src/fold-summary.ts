import { UsageError } from "./errors.js";
import { type NdArray, ndarray } from "./ndarray.js";
import { type ProfileStats, profileStats } from "./profile-stats.js";
import type { FoldedData } from "./results.js";
import { dispersionDelay } from "./units.js";

/** A fold's sums, as figures show them: power above the baseline, and NaN where there is no data. */
export interface FoldSummary {
  /** Over all channels and sub-integrations: I, Q, U and V, or the power alone. */
  profiles: Float64Array[];
  /** What went into each bin of `profiles`. */
  weight: Float64Array;
  /** Total power, (nchan, nbin). */
  byChannel: NdArray<"float32">;
  /** Total power, (nsub, nbin). */
  bySubint: NdArray<"float32">;
  /** The weights of `byChannel` and `bySubint`. */
  byChannelWeight: NdArray<"float32">;
  bySubintWeight: NdArray<"float32">;
  /** The off-pulse total power of each channel. */
  bandpass: Float64Array;
  /** Of total power; `baseline` is the mean level that was taken off. */
  stats: ProfileStats;
}

/** A sub-integration with fewer off-pulse bins than this borrows its channel's baseline. */
const FEWEST_BASELINE_BINS = 4;

/** One polarisation's profile in one (sub-integration, channel), and its weights. */
interface Row {
  values: ArrayLike<number>;
  weights: ArrayLike<number>;
}

function rowOf({ profile, weight }: FoldedData, sub: number, pol: number, chan: number): Row {
  const npol = profile.shape[1];
  const nchan = profile.shape[2];
  const nbin = profile.shape[3];
  const from = ((sub * npol + pol) * nchan + chan) * nbin;
  const cell = sub * nchan + chan;
  return {
    values: profile.data.subarray(from, from + nbin),
    weights: weight.data.subarray(cell * nbin, (cell + 1) * nbin),
  };
}

/** Weighted sums over the bins that have data: those off the pulse, and all. */
function rowSums({ values, weights }: Row, offPulse: Uint8Array) {
  const sums = { off: 0, offWeight: 0, offBins: 0, all: 0, allWeight: 0 };
  for (let bin = 0; bin < offPulse.length; bin++) {
    const w = weights[bin];
    if (!(w > 0 && Number.isFinite(values[bin]))) continue;
    sums.all += w * values[bin];
    sums.allWeight += w;
    sums.off += offPulse[bin] * w * values[bin];
    sums.offWeight += offPulse[bin] * w;
    sums.offBins += offPulse[bin];
  }
  return sums;
}

/** The off-pulse mean of each (sub-integration, channel), and of each channel. */
function baselines(fold: FoldedData, pol: number, offPulse: Uint8Array) {
  const [nsub, , nchan] = fold.profile.shape;
  const cells = new Float64Array(nsub * nchan);
  const channels = new Float64Array(nchan);
  for (let chan = 0; chan < nchan; chan++) {
    let [offSum, offWeight, allSum, allWeight] = [0, 0, 0, 0];
    for (let sub = 0; sub < nsub; sub++) {
      const sums = rowSums(rowOf(fold, sub, pol, chan), offPulse);
      cells[sub * nchan + chan] =
        sums.offBins >= FEWEST_BASELINE_BINS ? sums.off / sums.offWeight : Number.NaN;
      offSum += sums.off;
      offWeight += sums.offWeight;
      allSum += sums.all;
      allWeight += sums.allWeight;
    }
    channels[chan] = offWeight > 0 ? offSum / offWeight : allSum / allWeight;
  }
  return {
    cells: cells.map((level, cell) => (Number.isNaN(level) ? channels[cell % nchan] : level)),
    channels,
  };
}

/** Adds a row, less its baseline, to `sums` and `weight` from place `to`, and gives the weight that it added. */
function addRow(
  { values, weights }: Row,
  level: number,
  sums: Float64Array,
  weight: Float64Array,
  to: number,
): number {
  let added = 0;
  for (let bin = 0; bin < values.length; bin++) {
    const w = weights[bin];
    if (!(w > 0 && Number.isFinite(values[bin]))) continue;
    sums[to + bin] += w * (values[bin] - level);
    weight[to + bin] += w;
    added += w;
  }
  return added;
}

/** Weighted means of one polarisation. Baselines come off first, or an empty bin would leave a step. */
function means(
  fold: FoldedData,
  pol: number,
  { cells, channels }: ReturnType<typeof baselines>,
  groupOf: (sub: number, chan: number) => number,
) {
  const [nsub, , nchan, nbin] = fold.profile.shape;
  const sums = new Float64Array((groupOf(nsub - 1, nchan - 1) + 1) * nbin);
  const weight = new Float64Array(sums.length);
  let [levelSum, levelWeight] = [0, 0];
  for (let cell = 0; cell < cells.length; cell++) {
    const [sub, chan] = [Math.floor(cell / nchan), cell % nchan];
    const added = addRow(rowOf(fold, sub, pol, chan), cells[cell], sums, weight, groupOf(sub, chan) * nbin);
    if (added > 0) levelSum += added * cells[cell];
    levelWeight += added;
  }
  return {
    mean: sums.map((sum, i) => sum / weight[i]),
    weight,
    channels,
    level: levelSum / levelWeight || 0,
  };
}

function checkFold({ profile, weight, frequency }: FoldedData): void {
  const [nsub, , nchan, nbin] = profile.shape;
  const fits = profile.shape.length === 4 && `${weight.shape}` === `${[nsub, nchan, nbin]}`;
  if (!fits || frequency.length !== nchan || profile.data.length === 0) {
    throw new UsageError(
      `Expected a profile of (nsub, npol, nchan, nbin), weights of (nsub, nchan, nbin) and nchan frequencies, not [${profile.shape}], [${weight.shape}] and ${frequency.length}.`,
    );
  }
}

/** Sums a fold over channels and sub-integrations, and measures its pulse. */
export function summarizeFold(fold: FoldedData): FoldSummary {
  checkFold(fold);
  const [nsub, npol, nchan, nbin] = fold.profile.shape;
  const rough = means(fold, 0, baselines(fold, 0, new Uint8Array(nbin).fill(1)), () => 0);
  const { offPulse } = profileStats(rough.mean, { weight: rough.weight });
  const levels = Array.from({ length: npol }, (_, pol) => baselines(fold, pol, offPulse));
  const totals = levels.map((own, pol) => means(fold, pol, own, () => 0));
  const byChannel = means(fold, 0, levels[0], (_, chan) => chan);
  const bySubint = means(fold, 0, levels[0], (sub) => sub);
  const [{ mean, weight, channels, level }] = totals;
  return {
    profiles: totals.map((total) => total.mean),
    weight,
    byChannel: ndarray("float32", [nchan, nbin], byChannel.mean),
    bySubint: ndarray("float32", [nsub, nbin], bySubint.mean),
    byChannelWeight: ndarray("float32", [nchan, nbin], byChannel.weight),
    bySubintWeight: ndarray("float32", [nsub, nbin], bySubint.weight),
    bandpass: channels,
    stats: { ...profileStats(mean, { weight }), baseline: level },
  };
}

/** √(Q² + U²) less the bias that noise gives it (Everett & Weisberg 2001); undefined without Stokes data. */
export function linearPolarization({ profiles, weight, stats }: FoldSummary): Float64Array | undefined {
  if (profiles.length !== 4) return undefined;
  const [, q, u] = profiles;
  const off = Array.from(q.keys()).filter((bin) => stats.offPulse[bin] && weight[bin] > 0);
  const variance =
    off.reduce((sum, bin) => sum + weight[bin] * (q[bin] ** 2 + u[bin] ** 2), 0) / (2 * off.length);
  return q.map((_, bin) => {
    const [squared, noise] = [q[bin] ** 2 + u[bin] ** 2, variance / weight[bin]];
    return squared < 1.57 ** 2 * noise ? 0 : Math.sqrt(squared - noise);
  });
}

/**
 * The fold with its channels aligned for another DM, each turned by the nearest whole number of bins so that
 * the noise stays as it was. Smearing inside a channel stays too: only folding again removes that.
 */
export function realignFold(fold: FoldedData, dm: number): FoldedData {
  checkFold(fold);
  if (!Number.isFinite(dm)) throw new UsageError(`\`dm\` must be a number, not ${dm}.`, { option: "dm" });
  if (dm === fold.dm) return fold;
  const [, , nchan, nbin] = fold.profile.shape;
  const shifts = Array.from(fold.frequency, (frequency) => {
    const turns = dispersionDelay(dm - fold.dm, frequency, fold.referenceFrequency) / fold.period;
    return Math.round((turns - Math.floor(turns)) * nbin) % nbin;
  });
  if (shifts.some(Number.isNaN)) {
    throw new UsageError("A fold needs its period and sky frequencies to be aligned for another `dm`.", {
      option: "dm",
    });
  }
  function turned<D extends "float32" | "float64">({ data, shape, dtype }: NdArray<D>): NdArray<D> {
    const out = ndarray(dtype, shape);
    for (let row = 0; row < data.length / nbin; row++) {
      const [from, shift] = [row * nbin, shifts[row % nchan]];
      out.data.set(data.subarray(from + shift, from + nbin), from);
      out.data.set(data.subarray(from, from + shift), from + nbin - shift);
    }
    return out;
  }
  return { ...fold, dm, profile: turned(fold.profile), weight: turned(fold.weight) };
}
