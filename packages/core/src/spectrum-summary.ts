import { UsageError } from "./errors.js";
import { type NdArray, ndarray } from "./ndarray.js";
import { type ProfileStats, profileStats } from "./profile-stats.js";
import type { DynamicSpectrum } from "./results.js";
import { dispersionDelay } from "./units.js";

/** A dynamic spectrum, dedispersed. Its times are those of arrival in the top channel. */
export interface SpectrumSummary {
  dm: number;
  /** Each channel less its mean, over its noise, (ntime, nchan); NaN where there is no data. */
  dedispersed: NdArray<"float32">;
  /** The mean power of each channel; NaN for one without data. */
  bandpass: Float64Array;
  /** The sum over channels, in units of its noise; NaN where no channel has data. */
  timeSeries: Float64Array;
  /** Of the time series: the brightest sample is `peakBin`. */
  stats: ProfileStats;
}

/** Outliers beyond this many times the rms do not count toward a channel's mean and noise. */
const CLIP = 4;

/** The mean and the noise at weight 1, kept from bursts and interference by clipping. */
function channelLevel(values: Float64Array, weights: Float64Array): { mean: number; noise: number } {
  let level = { mean: 0, noise: Number.POSITIVE_INFINITY };
  for (let pass = 0; pass < 3; pass++) {
    let [sum, squares, total, count] = [0, 0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      const excess = values[i] - level.mean;
      const square = weights[i] * excess * excess;
      if (!(weights[i] > 0 && square <= (CLIP * level.noise) ** 2)) continue;
      sum += weights[i] * excess;
      squares += square;
      total += weights[i];
      count++;
    }
    const noise = Math.sqrt(Math.max(0, squares - (sum * sum) / total) / count);
    // Coarsely quantised data can clip down to one value.
    if (pass > 0 && !(noise > 1e-7 * Math.abs(level.mean))) break;
    level = { mean: level.mean + sum / total, noise };
  }
  return level;
}

/** Takes the delay between channels out, to the nearest sample, and sums them to a time series. */
export function summarizeSpectrum(spectrum: DynamicSpectrum, dm = spectrum.dm): SpectrumSummary {
  const { power, weight, frequency, sampleRate } = spectrum;
  const [ntime, nchan] = power.shape;
  if (power.shape.length !== 2 || power.data.length === 0 || frequency.length !== nchan) {
    throw new UsageError(
      `Expected power of (ntime, nchan) and nchan frequencies, not [${power.shape}] and ${frequency.length}.`,
    );
  }
  if (!Number.isFinite(dm)) throw new UsageError(`\`dm\` must be a number, not ${dm}.`, { option: "dm" });
  if (dm !== 0 && !(frequency[0] > 0)) {
    throw new UsageError(`\`dm\` needs sky frequencies, but a channel lies at ${frequency[0]} Hz.`, {
      option: "dm",
    });
  }
  const dedispersed = ndarray("float32", [ntime, nchan]);
  dedispersed.data.fill(Number.NaN);
  const bandpass = new Float64Array(nchan);
  const [sums, totals, values, weights] = Array.from({ length: 4 }, () => new Float64Array(ntime));
  for (let chan = 0; chan < nchan; chan++) {
    for (let time = 0; time < ntime; time++) {
      values[time] = power.data[time * nchan + chan];
      weights[time] = Number.isFinite(values[time]) ? (weight?.data[time * nchan + chan] ?? 1) : 0;
    }
    const { mean, noise } = channelLevel(values, weights);
    bandpass[chan] = mean;
    if (!(noise > 1e-7 * Math.abs(mean))) continue;
    const delay = dm && Math.round(dispersionDelay(dm, frequency[chan], frequency[nchan - 1]) * sampleRate);
    for (let time = Math.max(0, -delay); time < Math.min(ntime, ntime - delay); time++) {
      const w = weights[time + delay];
      if (!(w > 0)) continue;
      const excess = (values[time + delay] - mean) / noise;
      dedispersed.data[time * nchan + chan] = excess * Math.sqrt(w);
      sums[time] += w * excess;
      totals[time] += w;
    }
  }
  // Over √weight, the noise is the same where the sweep runs off the end and fewer channels are left.
  const series = sums.map((sum, time) => sum / Math.sqrt(totals[time]));
  const stats = profileStats(series, { periodic: false });
  const unit = stats.noise || 1;
  return {
    dm,
    dedispersed,
    bandpass,
    timeSeries: series.map((value) => (value - stats.baseline) / unit),
    stats: { ...stats, baseline: 0, noise: stats.noise / unit },
  };
}
