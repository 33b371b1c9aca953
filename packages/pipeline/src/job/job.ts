import type { Sideband } from "@pkg/core";

export const JOB_VERSION = 1;

export const RECORDING_FORMATS = ["vdif", "dada", "guppi", "mark5b", "sigproc"] as const;
export type RecordingFormat = (typeof RECORDING_FORMATS)[number];

/** What a recording's headers may not say, or say wrongly. */
export interface ReadSettings {
  /** By default, told from the content. */
  format?: RecordingFormat;
  /** VDIF and Mark 5B. */
  sampleRateHz?: number;
  /** VDIF and SIGPROC: the codes are signed integers. */
  twosComplement?: boolean;
  /** VDIF: the value of each code. */
  levels?: number[];
  /** VDIF: the writer counted 86400 s in every day since its epoch. */
  ignoreLeapSeconds?: boolean;
  /** Mark 5B: the number of channels recorded. */
  inputChannels?: number;
  /** Bits a sample: for Mark 5B, and for VDIF whose headers are wrong. */
  inputBits?: number;
  /** Mark 5B: an ISO time or MJD within 500 days of the recording. */
  referenceTime?: string;
}

/** One frequency for each sub-band or for each stream, or an even series of sub-bands. */
export type Frequencies = number[] | { first: number; step: number };

/** Where the streams lie on the sky's spectrum. Each setting overrides the headers. */
export interface LayoutSettings {
  /** The centres of the sub-bands. */
  frequencyHz?: Frequencies;
  /** Or their edges: the bottom of an upper sideband, the top of a lower one. */
  edgeFrequencyHz?: Frequencies;
  /** One for all, one a sub-band or one a stream. */
  sideband?: Sideband[];
  /** One label, two labels, or one a stream. */
  polarization?: string[];
}

export interface SpanSettings {
  /** An offset from the recording's start, or an ISO time or MJD. */
  start?: { seconds: number } | string;
  durationSeconds?: number;
}

/** What fold and filterbank jobs have in common. */
export interface ProcessingSettings extends ReadSettings, LayoutSettings, SpanSettings {
  version?: typeof JOB_VERSION;
  /** By default the predictor's, or else 0. */
  dm?: number;
  /** Output channels, over all sub-bands. */
  nchan?: number;
  /** Channels that overlap one of these ranges are left out. */
  zapHz?: [number, number][];
  /** Leaves out stretches whose spectral kurtosis is more than this many sigma from that of noise. */
  zapSk?: number;
  /** The working memory of each thread; 1 GiB by default. */
  memoryLimitBytes?: number;
  source?: string;
  telescope?: string;
  rightAscension?: string;
  declination?: string;
}

export interface FoldJob extends ProcessingSettings {
  kind: "fold";
  /** The text of a polyco file or of a Chebyshev predictor. */
  polyco?: string;
  /** Which pulsar, where the predictor holds several. */
  pulsar?: string;
  /** A constant period. Phase 0 is the job's first sample, at the top of the band. */
  periodSeconds?: number;
  nbin?: number;
  subintSeconds?: number;
}

export interface FilterbankJob extends ProcessingSettings {
  kind: "filterbank";
  nchan: number;
  /** Rounded to a whole number of the channels' own samples. */
  tsampSeconds: number;
  /** Bits a sample in a .fil; 8 by default. */
  bits?: 8 | 32;
}

export const SIMULATION_PRESET_NAMES = ["millisecond", "slow", "burst"] as const;
export type SimulationPreset = (typeof SIMULATION_PRESET_NAMES)[number];

export interface SimulateJob {
  kind: "simulate";
  version?: typeof JOB_VERSION;
  /** Gives every setting that is left out; "millisecond" by default. */
  preset?: SimulationPreset;
  seed?: number;
  /** An ISO time or MJD, on a whole second. */
  startTime?: string;
  durationSeconds?: number;
  periodSeconds?: number;
  dm?: number;
  /** The centre of the whole band. */
  frequencyHz?: number;
  /** The width of each sub-band. */
  bandwidthHz?: number;
  subbands?: number;
  sideband?: Sideband;
  complexData?: boolean;
  bits?: 1 | 2 | 4 | 8;
  /** The pulse's peak power over that of the noise. */
  amplitude?: number;
}

/** A job that reads a recording. */
export type ProcessingJob = FoldJob | FilterbankJob;

export type Job = ProcessingJob | SimulateJob;

/** Part `index`, counted from 1, of a job cut in `count`. */
export interface Shard {
  index: number;
  count: number;
}
