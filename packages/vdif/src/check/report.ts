import type { VdifInfo } from "../info.js";

/** Counts of frames. */
export interface VdifDamage {
  /** Time steps with no frame. A thread's count includes invalid frames whose headers do not name it. */
  lost: number;
  /** Flagged invalid, or all fill. */
  invalid: number;
  /** Usable in part: some of the payload is fill, or masked out. */
  partial: number;
  repeated: number;
  /** Frames that come just after a later one of their thread. */
  misordered: number;
}

export interface VdifThreadCheck extends VdifDamage {
  threadId: number;
  /** The frames that a reader gets. */
  frames: number;
  /** Samples at each level, lowest first; at most 256 bins. From an even selection of frames above 64 MiB. */
  histogram: number[];
}

/** Time steps that the same threads lack. Times are null while the sample rate is unknown. */
export interface VdifGap {
  threadIds: number[];
  /** Time steps from the start of the recording, and in the gap. */
  firstFrame: number;
  frames: number;
  startTime: string | null;
  offsetSeconds: number | null;
  durationSeconds: number | null;
}

export interface VdifAdvice {
  code: string;
  message: string;
  /** The option that would help. */
  option: string | null;
}

/** The health of a whole recording, as plain JSON. */
export interface VdifCheck extends VdifDamage {
  info: VdifInfo;
  /** Whether any frame or byte is amiss. Odd levels and an unknown sample rate are not damage. */
  damaged: boolean;
  /** The frames that a whole recording of this span would have. */
  frames: number;
  /** The share of those that a reader does not get. */
  missingFraction: number;
  /** Frames whose time or thread has no place, or that lie too far from it to be found. */
  wild: number;
  truncated: number;
  /** Bytes in no whole frame. */
  strayBytes: number;
  threads: VdifThreadCheck[];
  /** The first 1000 of `gapCount`. */
  gaps: VdifGap[];
  gapCount: number;
  /** For each thread, the share that is missing of each of up to 200 equal spans of time. */
  timeline: number[][];
  advice: VdifAdvice[];
}
