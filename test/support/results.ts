import { dispersionDelay, ndarray, Time } from "../../packages/core/src/index.js";
import { gaussian } from "./numeric.js";

const common = { channelWidth: 2e6, startTime: Time.fromIso("2020-01-01T00:00:00"), meta: {} };
const channels = (nchan) => Float64Array.from({ length: nchan }, (_, chan) => 401e6 + 2e6 * chan);

/**
 * Unit noise on a level that climbs steeply with channel, and a Gaussian pulse at phase 0.3 with the given
 * Stokes amplitudes. `dmError` is dispersion that the fold has left in.
 */
export function madeFold({
  nsub = 4,
  nchan = 16,
  nbin = 128,
  stokes = [0],
  sigma = 0.02,
  dmError = 0,
  seed = 1,
}) {
  const noise = gaussian(seed);
  const [frequency, period, referenceFrequency] = [channels(nchan), 0.1, 440e6];
  const profile = ndarray("float32", [nsub, stokes.length, nchan, nbin]);
  for (let i = 0; i < profile.data.length; i++) {
    const chan = Math.floor(i / nbin) % nchan;
    const late = (4148.808 * dmError * ((1e6 / frequency[chan]) ** 2 - 440 ** -2)) / period;
    const away = ((i % nbin) + 0.5) / nbin - 0.3 - late;
    const pulse = Math.exp(-0.5 * ((away - Math.round(away)) / sigma) ** 2);
    profile.data[i] =
      100 + 20 * chan + noise() + stokes[Math.floor(i / nbin / nchan) % stokes.length] * pulse;
  }
  const weight = ndarray("float64", [nsub, nchan, nbin]);
  weight.data.fill(50);
  const subintEdges = Float64Array.from({ length: nsub + 1 }, (_, sub) => 10 * sub);
  return { ...common, profile, weight, frequency, subintEdges, period, dm: 10, referenceFrequency };
}

/** Unit noise times a gain for each channel, and a burst that reaches the top channel at sample 100. */
export function madeSpectrum({ ntime = 512, nchan = 32, dm = 30, height = 5, seed = 1 }) {
  const noise = gaussian(seed);
  const frequency = channels(nchan);
  const power = ndarray("float32", [ntime, nchan]);
  for (let i = 0; i < power.data.length; i++) {
    const arrival = 100 + Math.round(1000 * dispersionDelay(dm, frequency[i % nchan], frequency[nchan - 1]));
    power.data[i] = (1 + (i % nchan)) * (50 + noise() + (Math.floor(i / nchan) === arrival ? height : 0));
  }
  return { ...common, power, frequency, sampleRate: 1000, dm };
}
