import { type Block, type Gap, ndarray, sizeOf } from "@pkg/core";
import { type VdifHeader, viewOf } from "./header.js";
import type { LevelOptions } from "./levels.js";
import { HOLED, INVALID, validity } from "./place/scan.js";
import { decoder } from "./read/decode.js";
import { fillGaps } from "./read/fill.js";
import { findHoles } from "./read/holes.js";

export interface VdifFrame {
  readonly header: VdifHeader;
  /** The samples as stored. */
  readonly payload: Uint8Array;
  /** [samples, channels]; what is missing is 0 and has weight 0. */
  readonly data: Block<"float32" | "complex64">;
}

/** The frames of all threads for one time step. */
export interface VdifFrameset {
  readonly headers: readonly VdifHeader[];
  /** [samples, threads, channels]. */
  readonly data: Block<"float32" | "complex64">;
}

/** Decodes whole frames that are all laid out as `header` says, side by side, into a block of `shape`. */
export function decodeFrames(
  frames: readonly Uint8Array[],
  header: VdifHeader,
  shape: number[],
  options: LevelOptions,
): Block<"float32" | "complex64"> {
  const { samplesPerFrame, nchan, complexData, headerNbytes } = header;
  const out = ndarray(complexData ? "complex64" : "float32", shape);
  const channels = Array.from({ length: nchan }, (_, channel) => channel);
  const take = decoder(header, frames.length, channels, options)(out.data);
  const gaps = frames.flatMap((bytes, lane): Gap[] => {
    const flags = validity(viewOf(bytes), 0, header);
    const firstElement = lane * nchan;
    if (flags & INVALID)
      return [{ start: 0, end: samplesPerFrame, firstElement, endElement: firstElement + nchan }];
    take(bytes, headerNbytes, 0, samplesPerFrame, 0, lane);
    return flags & HOLED ? findHoles(bytes, 0, header, firstElement) : [];
  });
  const layout = { lanes: frames.length, nchan, channels, parts: complexData ? 2 : 1 };
  const weight = fillGaps(out.data, 0, gaps, layout, 0, sizeOf(shape));
  return weight ? { ...out, weight } : out;
}
