import type { Basis } from "./labels.js";
import type { Meta } from "./meta.js";
import type { NdArray } from "./ndarray.js";
import type { Time } from "./time.js";

/** Folded data: what a fold gives, files store and figures show. */
export interface FoldedData {
  /**
   * Mean power, (nsub, npol, nchan, nbin), and 0 where the weight is 0. npol is 4 (I, Q, U, V) or 1. Bin k
   * covers phases k/nbin to (k+1)/nbin, and every channel is aligned on the phase at `referenceFrequency`.
   */
  profile: NdArray<"float32">;
  /** The samples that went in, (nsub, nchan, nbin). */
  weight: NdArray<"float64">;
  /** Ascending channel centres in Hz. */
  frequency: Float64Array;
  channelWidth: number;
  startTime: Time;
  /** The nsub + 1 boundaries of the sub-integrations, in seconds from `startTime`. */
  subintEdges: Float64Array;
  /** The apparent spin period in seconds, at the middle of the data. */
  period: number;
  dm: number;
  referenceFrequency: number;
  /** The receiver's basis, where there are two polarisations. */
  basis?: Basis;
  meta: Meta;
}

/** Total power against time and frequency, with the delay between channels left in. */
export interface DynamicSpectrum {
  /** Mean power, (ntime, nchan), and 0 where the weight is 0. */
  power: NdArray<"float32">;
  /** The share of each element that was recorded, (ntime, nchan); absent when nothing is missing. */
  weight?: NdArray<"float32">;
  /** Ascending channel centres in Hz. */
  frequency: Float64Array;
  channelWidth: number;
  startTime: Time;
  sampleRate: number;
  /** The DM at which to show it; 0 for none. */
  dm: number;
  meta: Meta;
}
