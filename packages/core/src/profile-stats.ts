import { UsageError } from "./errors.js";

/** What a pulse profile, or a time series with a burst in it, shows. */
export interface ProfileStats {
  /** The off-pulse level. */
  baseline: number;
  /** The off-pulse rms of a bin of average weight. */
  noise: number;
  /** The highest bin above the baseline, in units of its noise; about 3 for noise alone. */
  snr: number;
  /** The S/N of the best boxcar, which hardly depends on the number of bins. */
  integratedSnr: number;
  peakBin: number;
  /** The middle of the peak's upper half, as a share of the profile from 0 to 1. */
  peakPhase: number;
  /** The full width at half maximum, as a share of the profile. */
  width: number;
  /** 1 for the bins from which baseline and noise were taken. */
  offPulse: Uint8Array;
}

export interface ProfileStatsOptions {
  /** What went into each bin; bins of weight 0 are left out. */
  weight?: ArrayLike<number>;
  /** Whether the last bin adjoins the first. True by default; false for a time series. */
  periodic?: boolean;
}

/** The ratio of a normal distribution's rms to its median absolute deviation. */
const RMS_PER_MAD = 1.482602;
/** Noise alone seldom fills a boxcar to this S/N. */
const ON_PULSE_SNR = 4.5;
const MAX_COMPONENTS = 8;
/** A peak's shape is measured in bins joined until they have about this S/N. */
const SHAPE_SNR = 20;

function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return sorted.length ? (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 : 0;
}

/** The boxcar with the highest Σwx/√Σw, over widths up to half the profile. */
function bestBoxcar(excess: Float64Array, weight: Float64Array, periodic: boolean) {
  const n = excess.length;
  const sums = new Float64Array(2 * n + 1);
  const weights = new Float64Array(2 * n + 1);
  for (let i = 0; i < 2 * n; i++) {
    sums[i + 1] = sums[i] + weight[i % n] * excess[i % n];
    weights[i + 1] = weights[i] + weight[i % n];
  }
  let best = { score: 0, start: 0, width: 1 };
  for (let width = 1; width <= Math.max(1, n / 2); width = Math.ceil(width * 1.2)) {
    for (let start = 0; start < (periodic ? n : n - width + 1); start++) {
      const total = weights[start + width] - weights[start];
      const score = total > 1e-9 ? (sums[start + width] - sums[start]) / Math.sqrt(total) : 0;
      if (score > best.score) best = { score, start, width };
    }
  }
  return best;
}

/** Takes the pulse's components out one by one, with their wings, until only noise is left. */
function findOffPulse(values: Float64Array, weight: Float64Array, periodic: boolean): number[] {
  const n = values.length;
  let bins = Array.from(values.keys()).filter((bin) => weight[bin] > 0);
  const fewest = Math.max(4, bins.length / 8);
  for (let component = 0; component < MAX_COMPONENTS; component++) {
    const level = median(bins.map((bin) => values[bin]));
    // Steps between neighbours measure the noise even under a pulse that fills most of the turn.
    const steps = bins.slice(1).map((bin, i) => {
      return Math.abs(values[bin] - values[bins[i]]) / Math.sqrt(1 / weight[bin] + 1 / weight[bins[i]]);
    });
    const left = new Float64Array(n);
    for (const bin of bins) left[bin] = weight[bin];
    const excess = values.map((value) => value - level);
    const noise = RMS_PER_MAD * median(steps);
    const rise = bestBoxcar(excess, left, periodic);
    // Coarse sampling leaves dips beside a strong pulse, and the level around them is no further pulse.
    const dip = component
      ? bestBoxcar(
          excess.map((value) => -value),
          left,
          periodic,
        )
      : rise;
    const { score, start, width } = dip.score > rise.score ? dip : rise;
    // A further component that stays below the noise in each bin does not spoil the rms.
    if (score <= noise * Math.max(ON_PULSE_SNR, component ? Math.sqrt(width) : 0)) break;
    const wing = Math.ceil(Math.min(width / 2, n / 16));
    const rest = bins.filter((bin) => {
      const along = periodic ? (bin - start + wing + n) % n : bin - start + wing;
      return along < 0 || along >= width + 2 * wing;
    });
    if (rest.length < fewest) break;
    bins = rest;
  }
  return bins;
}

/** The peak's place and its width at half maximum, in bins. `at` gives NaN where there is no data. */
function peakShape(at: (step: number) => number, n: number): { shift: number; width: number } {
  const half = at(0) / 2;
  if (!(half > 0)) return { shift: 0, width: 0 };
  let [moment, area] = [0, half];
  const reach = (direction: number) => {
    let step = 0;
    while (step < n / 2 && at(direction * (step + 1)) > half) {
      step++;
      area += at(direction * step) - half;
      moment += direction * step * (at(direction * step) - half);
    }
    const [inside, outside] = [at(direction * step), at(direction * (step + 1))];
    return step + (outside <= half ? (inside - half) / (inside - outside) : 0.5);
  };
  const width = Math.min(n, reach(-1) + reach(1));
  // On a broad top, noise decides which bin is highest, and the centroid of the upper half is far steadier.
  if (width > 4) return { shift: moment / area, width };
  const vertex = (at(1) - at(-1)) / (2 * (2 * at(0) - at(1) - at(-1)));
  return { shift: Math.abs(vertex) <= 0.5 ? vertex : 0, width };
}

/** The weighted mean of each bin and its `reach` neighbours on either side; NaN where there is no data. */
function smoothed(
  values: Float64Array,
  weight: Float64Array,
  reach: number,
  periodic: boolean,
): Float64Array {
  const n = values.length;
  const [sums, weights] = [0, 1].map(() => new Float64Array(n + 2 * reach + 1));
  for (let i = 0; i < n + 2 * reach; i++) {
    const bin = periodic ? (i - reach + n) % n : i - reach;
    const share = weight[bin] ?? 0;
    sums[i + 1] = sums[i] + (share && share * values[bin]);
    weights[i + 1] = weights[i] + share;
  }
  return values.map((_, bin) => {
    const total = weights[bin + 2 * reach + 1] - weights[bin];
    return total > 1e-9 ? (sums[bin + 2 * reach + 1] - sums[bin]) / total : Number.NaN;
  });
}

const highest = (scores: Float64Array, bins: number[]) =>
  bins.reduce((best, bin) => (scores[bin] > scores[best] || Number.isNaN(scores[best]) ? bin : best));

/** Baseline, noise, S/N and peak of a profile. With no data or no noise, the S/N is 0. */
export function profileStats(profile: ArrayLike<number>, options: ProfileStatsOptions = {}): ProfileStats {
  const { weight: given, periodic = true } = options;
  const n = profile.length;
  if (n === 0) throw new UsageError("A profile needs at least one bin.");
  if (given && given.length !== n) {
    throw new UsageError(`\`weight\` has ${given.length} bins and the profile ${n}.`, { option: "weight" });
  }
  const raw = Float64Array.from(profile, (value, i) => (Number.isFinite(value) ? (given?.[i] ?? 1) : 0));
  const filled = raw.filter((w) => w > 0);
  const average = filled.reduce((sum, w) => sum + w, 0) / filled.length;
  const weight = raw.map((w) => (w > 0 ? w / average : 0));
  const values = Float64Array.from(profile, (value, i) => (weight[i] > 0 ? value : 0));

  const off = findOffPulse(values, weight, periodic);
  const total = (term: (bin: number) => number) => off.reduce((sum, bin) => sum + weight[bin] * term(bin), 0);
  const baseline = off.length ? total((bin) => values[bin]) / total(() => 1) : 0;
  const excess = values.map((value) => value - baseline);
  const noise = off.length > 1 ? Math.sqrt(total((bin) => excess[bin] ** 2) / (off.length - 1)) : 0;
  const inNoise = (score: number) => (noise > 1e-12 * Math.abs(baseline) ? score / noise : 0);

  const scores = excess.map((value, bin) => value * Math.sqrt(weight[bin]));
  const peakBin = highest(scores, Array.from(scores.keys()));
  const box = bestBoxcar(excess, weight, periodic);
  const [snr, integratedSnr] = [inNoise(scores[peakBin]), inNoise(box.score)];
  // In bins much finer than a faint pulse, the highest is a spike of noise, and its width is not the pulse's.
  const noisy = snr < SHAPE_SNR && integratedSnr > Math.max(ON_PULSE_SNR, snr);
  const reach = noisy
    ? Math.floor(Math.min(box.width / 4, (box.width * (SHAPE_SNR / integratedSnr) ** 2) / 2))
    : 0;
  const curve = smoothed(excess, weight, reach, periodic);
  const inBox = Array.from({ length: box.width }, (_, i) => (box.start + i) % n);
  const top = reach ? highest(curve, inBox) : peakBin;
  const { shift, width } = peakShape(
    (step) => curve[periodic ? (top + step + n) % n : top + step] ?? Number.NaN,
    n,
  );
  const offPulse = new Uint8Array(n);
  for (const bin of off) offPulse[bin] = 1;
  return {
    baseline,
    noise,
    snr,
    integratedSnr,
    peakBin,
    peakPhase: ((top + 0.5 + shift + n) / n) % 1,
    width: width / n,
    offPulse,
  };
}
