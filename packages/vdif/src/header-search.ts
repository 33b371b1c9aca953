import { type ByteSource, UsageError } from "@pkg/core";
import { HEADER_BYTES, LEGACY_HEADER_BYTES, parseVdifHeader, type VdifHeader, wordAt } from "./header.js";
import { nextHeader } from "./place/scan.js";

export interface FindHeaderOptions {
  /** A header of the kind sought. Default: one from the file. */
  templateHeader?: VdifHeader;
  /** Without a template: any header of this frame size that has a like one a frame away. */
  frameNbytes?: number;
  edv?: number;
  /** The most bytes to move. Default: two frames. */
  maximum?: number;
  /** Default: true. */
  forward?: boolean;
}

const MAX_WINDOW = 2 ** 20;

/** Whether a header has a like one a frame ahead or, at the end of the file, behind. */
async function hasNeighbour(source: ByteSource, offset: number, header: VdifHeader): Promise<boolean> {
  const ahead = offset + header.frameNbytes;
  const other = ahead + LEGACY_HEADER_BYTES <= source.length ? ahead : offset - header.frameNbytes;
  return other < 0 || nextHeader(await source.read(other, LEGACY_HEADER_BYTES), 0, header) === 0;
}

/** Where the nearest whole frame begins, from `start` on or back. */
export async function searchHeader(
  source: ByteSource,
  start: number,
  options: FindHeaderOptions,
): Promise<number | undefined> {
  const { templateHeader, edv = templateHeader?.edv, forward = true } = options;
  const size = templateHeader?.frameNbytes ?? options.frameNbytes ?? 0;
  const { maximum = 2 * size } = options;
  if (!(size > LEGACY_HEADER_BYTES && size % 8 === 0 && maximum >= 0)) {
    throw new UsageError(
      `Expected \`frameNbytes\` in units of 8 and a \`maximum\` from 0, not ${size} and ${maximum}.`,
    );
  }
  const reach = Math.floor(maximum);
  let low = forward ? start : Math.max(0, start - reach);
  let high = Math.min(forward ? start + reach : start, source.length - size) + 1;
  // The first window is small, since the cursor is mostly on a header already.
  for (let window = 64; low < high; window = Math.min(64 * window, MAX_WINDOW)) {
    const count = Math.min(window, high - low);
    const from = forward ? low : high - count;
    const bytes = await source.read(from, count + HEADER_BYTES);
    for (let i = 0; i < count; i++) {
      const at = forward ? i : count - 1 - i;
      if (
        8 * (wordAt(bytes, at + 8) & 0xffffff) !== size ||
        (size <= HEADER_BYTES && !(bytes[at + 3] & 0x40))
      )
        continue;
      const header = parseVdifHeader(bytes.subarray(at));
      if (edv !== undefined && header.edv !== edv) continue;
      const alike = templateHeader
        ? nextHeader(bytes.subarray(at, at + LEGACY_HEADER_BYTES), 0, templateHeader) === 0
        : await hasNeighbour(source, from + at, header);
      if (alike) return from + at;
    }
    if (forward) low += count;
    else high -= count;
  }
  return undefined;
}
