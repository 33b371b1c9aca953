import type { DType, Stream } from "@pkg/core";
import type { VdifHeader } from "../header.js";
import type { VdifInfo } from "../info.js";
import type { LevelOptions } from "../levels.js";
import type { VdifOptions } from "../recording.js";
import type { VdifSubset } from "./subset.js";

export interface VdifReaderOptions extends VdifOptions, LevelOptions {
  /** Drop the axes of length 1 from a sample's [threads, channels]. Default: true. */
  squeeze?: boolean;
  /** Decode only these threads and channels. */
  subset?: VdifSubset;
  /** What missing samples read as: a number, or a real and an imaginary part. Default: 0. */
  fillValue?: number | readonly [number, number];
  /** "fix" places frames by their headers, `true` throws at the first fault, `false` trusts the layout. */
  verify?: "fix" | boolean;
  /** Give the codes as stored, as unsigned integers; complex ones get a last axis of 2. */
  raw?: boolean;
  /**
   * Hz to add to EDV 3 tunings for sky frequencies, to label the stream. A negative sum turns the sideband
   * over.
   */
  tuningOffset?: number;
}

export type Samples = "float32" | "complex64";
export type Codes = "uint8" | "uint16" | "uint32";

/** A VDIF recording as samples of [threads, channels], threads in ascending order. */
export interface VdifStreamReader<D extends DType = Samples> extends Stream<D> {
  /** The header of the first usable frame. */
  readonly header0: VdifHeader;
  readonly info: VdifInfo;
  readonly bps: number;
  /** Channels in each thread of the file. */
  readonly nchan: number;
  /** The threads that are read. */
  readonly threadIds: readonly number[];
  /** Frames a second in each thread. */
  readonly frameRate: number;
  readonly squeeze: boolean;
  readonly subset: VdifSubset | undefined;
  readonly fillValue: number | readonly [number, number];
  readonly verify: "fix" | boolean;
  /** Whether samples can be read. What cannot be decoded is refused on opening. */
  readable(): boolean;
  /** Closes the source, and warns of the missing frames that were met if that has not been done. */
  close(): Promise<void>;
}
