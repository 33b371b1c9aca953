import { type FoldedData, UsageError } from "@pkg/core";

const FULL_SCALE = 32767;

/**
 * The arrays of one SUBINT row. The format weighs channels, not bins, so a bin without samples in a channel
 * that has some gets the channel's mean; `filled` counts those.
 */
export function quantise({ profile, weight }: FoldedData, sub: number) {
  const [, npol, nchan, nbin] = profile.shape;
  const cells = {
    DAT_WTS: new Float32Array(nchan),
    DAT_OFFS: new Float32Array(npol * nchan),
    DAT_SCL: new Float32Array(npol * nchan).fill(1),
    DATA: new Int16Array(npol * nchan * nbin),
  };
  let filled = 0;
  for (let chan = 0; chan < nchan; chan++) {
    const weights = weight.data.subarray((sub * nchan + chan) * nbin, (sub * nchan + chan + 1) * nbin);
    const used = weights.reduce((count, samples) => count + (samples > 0 ? 1 : 0), 0);
    if (used === 0) continue;
    filled += nbin - used;
    cells.DAT_WTS[chan] = weights.reduce((sum, samples) => sum + samples) / nbin;
    for (let at = chan; at < npol * nchan; at += nchan) {
      const values = profile.data.subarray((sub * npol * nchan + at) * nbin);
      let [low, high, sum] = [Infinity, -Infinity, 0];
      for (let bin = 0; bin < nbin; bin++) {
        if (!(weights[bin] > 0)) continue;
        low = Math.min(low, values[bin]);
        high = Math.max(high, values[bin]);
        sum += values[bin];
      }
      if (!Number.isFinite(sum))
        throw new UsageError(`Sub-integration ${sub}, channel ${chan} of the fold holds ${sum}.`);
      const offset = Math.fround((low + high) / 2);
      const scale = Math.max(2 ** -126, Math.fround(Math.max(high - offset, offset - low) / FULL_SCALE));
      cells.DAT_OFFS[at] = offset;
      if (high > low) cells.DAT_SCL[at] = scale;
      for (let bin = 0; bin < nbin; bin++) {
        cells.DATA[at * nbin + bin] = Math.round(
          ((weights[bin] > 0 ? values[bin] : sum / used) - offset) / scale,
        );
      }
    }
  }
  return { cells, filled };
}
