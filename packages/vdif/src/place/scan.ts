import type { Framing } from "../detect.js";
import { SYNC_WORD } from "../extended.js";
import { FILL_WORD, LEGACY_HEADER_BYTES, THREAD_IDS, type VdifHeader, wordAt } from "../header.js";

/** Flagged invalid, or all fill. */
export const INVALID = 1;
/** The next header, or the end of the file, comes before the frame's end. */
export const TRUNCATED = 2;
/** Part of the payload may be fill, or masked out. */
export const HOLED = 4;
/** Its time follows on from that of a neighbour in its thread, so it is not wild. */
export const FIRM = 8;
/** Its time is not after that of the frame before it in its thread. */
export const BACKWARD = 16;
export const UNUSABLE = INVALID | TRUNCATED;

/** The headers that begin in a stretch of a file, in its order. */
export interface FrameIndex {
  readonly count: number;
  /** From the start of the stretch. */
  readonly offset: Int32Array;
  /** As a `Clock` counts. */
  readonly second: Int32Array;
  readonly frameNr: Int32Array;
  readonly threadId: Int32Array;
  readonly flags: Int32Array;
  /** The first place where the spacing of frames breaks, or −1. */
  readonly strayAt: number;
}

/** A run of fill is found if it is this long, or touches an end of its payload. */
const FILL_PROBE_BYTES = 128;

/** The next place from `from` where the fields that never change in a recording match `template`'s, or −1. */
export function nextHeader(bytes: Uint8Array, from: number, template: VdifHeader): number {
  const size = template.words[2] & 0x1fffffff;
  const sizeByte = size & 255;
  const coding = template.words[3] >>> 26;
  const legacy = +template.legacy;
  for (let at = from, last = bytes.length - LEGACY_HEADER_BYTES; at <= last; at++) {
    if (bytes[at + 8] !== sizeByte || (wordAt(bytes, at + 8) & 0x1fffffff) !== size) continue;
    if (bytes[at + 15] >> 2 === coding && ((bytes[at + 3] >> 6) & 1) === legacy) return at;
  }
  return -1;
}

function fillFlag(bytes: Uint8Array, start: number, end: number): number {
  let hit = wordAt(bytes, end - 4) === FILL_WORD;
  for (let at = start; at < end && !hit; at += FILL_PROBE_BYTES)
    hit = bytes[at] === 0x44 && wordAt(bytes, at) === FILL_WORD;
  if (!hit) return 0;
  for (let at = start; at < end; at += 4) if (wordAt(bytes, at) !== FILL_WORD) return HOLED;
  return INVALID;
}

/** Looks at the EDV 4 mask, if there is one. */
function maskFlag(bytes: Uint8Array, at: number): number {
  const length = Math.min(64, bytes[at + 18]);
  if (length === 0 || wordAt(bytes, at + 20) >>> 0 !== SYNC_WORD) return 0;
  let present = 0;
  for (let bit = 0; bit < length; bit++) present += (bytes[at + 24 + (bit >> 3)] >> (bit & 7)) & 1;
  return present === length ? 0 : present === 0 ? INVALID : HOLED;
}

/** What a whole frame's header and payload say of its validity. */
export function validity(
  bytes: Uint8Array,
  at: number,
  { edv, headerNbytes, frameNbytes }: VdifHeader,
): number {
  if (bytes[at + 3] > 127) return INVALID;
  return fillFlag(bytes, at + headerNbytes, at + frameNbytes) | (edv === 4 ? maskFlag(bytes, at) : 0);
}

const previous = new Int32Array(THREAD_IDS);

function markSequence({ count, second, frameNr, threadId, flags }: FrameIndex): void {
  previous.fill(-1);
  for (let i = 0; i < count; i++) {
    if (flags[i] & UNUSABLE) continue;
    const before = previous[threadId[i]];
    previous[threadId[i]] = i;
    if (before < 0) continue;
    const seconds = second[i] - second[before];
    if (seconds === 0 ? frameNr[i] === frameNr[before] + 1 : seconds === 1 && frameNr[i] === 0) {
      flags[before] |= FIRM;
      flags[i] |= FIRM;
    } else if (seconds < 0 || (seconds === 0 && frameNr[i] <= frameNr[before])) flags[i] |= BACKWARD;
  }
}

/**
 * Lists the headers that begin in the first `length` bytes. `bytes` goes on for two frames more, or to the end of
 * the file, so the result does not depend on where the stretch was cut or on what was read before.
 */
export function scanFrames(
  bytes: Uint8Array,
  length: number,
  framing: Framing,
  epochs: Int32Array,
): FrameIndex {
  const { header, stride } = framing;
  const { frameNbytes } = header;
  // The slack is for frames that were cut short; more than that many in one stretch are passed over.
  const room = Math.ceil(Math.min(length, bytes.length) / frameNbytes) + 64;
  const table = new Int32Array(5 * room);
  const [offset, second, frameNr, threadId, flags] = [0, 1, 2, 3, 4].map((i) =>
    table.subarray(i * room, (i + 1) * room),
  );
  let count = 0;
  let truncated = 0;
  let strayAt = -1;
  for (let at = nextHeader(bytes, 0, header), next = 0; at >= 0 && at < length; at = next) {
    next = nextHeader(bytes, at + stride, header);
    if (next !== at + stride) {
      next = nextHeader(bytes, at + LEGACY_HEADER_BYTES, header);
      if (strayAt < 0 && next >= 0 && (next - at) % stride !== 0) strayAt = Math.min(next, at + frameNbytes);
    }
    const whole = at + frameNbytes <= (next < 0 ? bytes.length : next);
    if (!whole && ++truncated > 63) continue;
    offset[count] = at;
    second[count] = epochs[bytes[at + 7] & 63] + (wordAt(bytes, at) & 0x3fffffff);
    frameNr[count] = wordAt(bytes, at + 4) & 0xffffff;
    threadId[count] = bytes[at + 14] | ((bytes[at + 15] & 3) << 8);
    flags[count++] = whole ? validity(bytes, at, header) : TRUNCATED;
  }
  const index = { count, offset, second, frameNr, threadId, flags, strayAt };
  markSequence(index);
  return index;
}
