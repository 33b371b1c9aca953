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

/** The off-pulse mean of each (sub-integration, channel), and of each channel. */
function baselines({ profile, weight }: FoldedData, pol: number, offPulse: Uint8Array) {
  const [nsub, npol, nchan, nbin] = profile.shape;
  const cells = new Float64Array(nsub * nchan);
  const channels = new Float64Array(nchan);
  for (let chan = 0; chan < nchan; chan++) {
    let [offSum, offWeight, allSum, allWeight] = [0, 0, 0, 0];
    for (let sub = 0; sub < nsub; sub++) {
      const from = ((sub * npol + pol) * nchan + chan) * nbin;
      const cell = sub * nchan + chan;
      let [sum, total, count] = [0, 0, 0];
      for (let bin = 0; bin < nbin; bin++) {
        const w = weight.data[cell * nbin + bin];
        const value = profile.data[from + bin];
        if (!(w > 0 && Number.isFinite(value))) continue;
        allSum += w * value;
        allWeight += w;
        sum += offPulse[bin] * w * value;
        total += offPulse[bin] * w;
        count += offPulse[bin];
      }
      cells[cell] = count >= FEWEST_BASELINE_BINS ? sum / total : Number.NaN;
      offSum += sum;
      offWeight += total;
    }
    channels[chan] = offWeight > 0 ? offSum / offWeight : allSum / allWeight;
  }
  return {
    cells: cells.map((level, cell) => (Number.isNaN(level) ? channels[cell % nchan] : level)),
    channels,
  };
}

/** Weighted means of one polarisation. Baselines come off first, or an empty bin would leave a step. */
function means(
  fold: FoldedData,
  pol: number,
  offPulse: Uint8Array,
  rowOf: (sub: number, chan: number) => number,
) {
  const [nsub, npol, nchan, nbin] = fold.profile.shape;
  const { cells, channels } = baselines(fold, pol, offPulse);
  const sums = new Float64Array((rowOf(nsub - 1, nchan - 1) + 1) * nbin);
  const weight = new Float64Array(sums.length);
  let [levelSum, levelWeight] = [0, 0];
  for (let cell = 0; cell < cells.length; cell++) {
    const [sub, chan] = [Math.floor(cell / nchan), cell % nchan];
    const from = ((sub * npol + pol) * nchan + chan) * nbin;
    const to = rowOf(sub, chan) * nbin;
    for (let bin = 0; bin < nbin; bin++) {
      const w = fold.weight.data[cell * nbin + bin];
      const value = fold.profile.data[from + bin];
      if (!(w > 0 && Number.isFinite(value))) continue;
      sums[to + bin] += w * (value - cells[cell]);
      weight[to + bin] += w;
      levelSum += w * cells[cell];
      levelWeight += w;
    }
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
  const rough = means(fold, 0, new Uint8Array(nbin).fill(1), () => 0);
  const { offPulse } = profileStats(rough.mean, { weight: rough.weight });
  const totals = Array.from({ length: npol }, (_, pol) => means(fold, pol, offPulse, () => 0));
  const byChannel = means(fold, 0, offPulse, (_, chan) => chan);
  const bySubint = means(fold, 0, offPulse, (sub) => sub);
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
