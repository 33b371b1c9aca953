import type { Framing } from "../detect.js";
import { SYNC_WORD } from "../extended.js";
import { FILL_WORD, LEGACY_HEADER_BYTES, THREAD_IDS, type VdifHeader, viewOf, wordAt } from "../header.js";

/** Flagged invalid, or all fill. */
export const INVALID = 1;
/** The next header, or the end of the file, comes before the frame's end. */
export const TRUNCATED = 2;
/** Part of the payload may be fill, or masked out. */
export const HOLED = 4;
/** Its time follows on from that of a neighbour in its thread, so it is not wild. */
export const FIRM = 8;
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

/** A run of fill is found if it is this long, a quarter of its payload, or touches an end of it. */
const FILL_PROBE_BYTES = 256;

/**
 * What never changes in a recording: length and channels in word 2, depth and kind in word 3, and this flag.
 */
const SIZE_BITS = 0x1fffffff;
const CODING_SHIFT = 26;
const LEGACY_BIT = 0x40000000;

/** The next place from `from` where those fields match `template`'s, or −1. */
export function nextHeader(bytes: Uint8Array, from: number, template: VdifHeader): number {
  const size = template.words[2] & SIZE_BITS;
  const sizeByte = size & 255;
  const coding = template.words[3] >>> CODING_SHIFT;
  const legacy = +template.legacy;
  for (let at = from, last = bytes.length - LEGACY_HEADER_BYTES; at <= last; at++) {
    if (bytes[at + 8] !== sizeByte || (wordAt(bytes, at + 8) & SIZE_BITS) !== size) continue;
    if (bytes[at + 15] >> 2 === coding && ((bytes[at + 3] >> 6) & 1) === legacy) return at;
  }
  return -1;
}

function fillFlag(view: DataView, start: number, end: number): number {
  const spacing = Math.min(FILL_PROBE_BYTES, Math.max(8, ((end - start) >> 4) << 2));
  let hit = view.getInt32(end - 4, true) === FILL_WORD;
  for (let at = start; at < end && !hit; at += spacing) hit = view.getInt32(at, true) === FILL_WORD;
  if (!hit) return 0;
  for (let at = start; at < end; at += 4) if (view.getInt32(at, true) !== FILL_WORD) return HOLED;
  return INVALID;
}

/** Looks at the EDV 4 mask, if there is one. */
function maskFlag(view: DataView, at: number): number {
  const length = Math.min(64, view.getUint8(at + 18));
  if (length === 0 || view.getUint32(at + 20, true) !== SYNC_WORD) return 0;
  let present = 0;
  for (let bit = 0; bit < length; bit++) present += (view.getUint8(at + 24 + (bit >> 3)) >> (bit & 7)) & 1;
  return present === length ? 0 : present === 0 ? INVALID : HOLED;
}

/** What a whole frame's header and payload say of its validity. */
export function validity(view: DataView, at: number, { edv, headerNbytes, frameNbytes }: VdifHeader): number {
  if (view.getInt32(at, true) < 0) return INVALID;
  return (
    fillFlag(view, (at + headerNbytes) | 0, (at + frameNbytes) | 0) | (edv === 4 ? maskFlag(view, at) : 0)
  );
}

/** Whether a header's first word marks a frame whose other fields mean nothing. */
export function isBlank(word: number): boolean {
  return (word | 0) < 0 || word === FILL_WORD;
}

function onlyBlanks(view: DataView, from: number, end: number, stride: number): boolean {
  let at = from;
  while (at < end && isBlank(view.getInt32(at, true))) at += stride;
  return at === end;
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
    }
  }
}

/**
 * Lists the headers that begin in the first `length` bytes. `bytes` goes on for two frames more, or to the
 * end of the file, so the result does not depend on where the stretch was cut or on what was read before.
 */
export function scanFrames(
  bytes: Uint8Array,
  length: number,
  framing: Framing,
  epochs: Int32Array,
): FrameIndex {
  const { header } = framing;
  const stride = framing.stride | 0;
  const frameNbytes = header.frameNbytes | 0;
  // The slack is for frames that were cut short; more than that many in one stretch are passed over.
  const room = Math.ceil(Math.min(length, bytes.length) / frameNbytes) + 64;
  const table = new Int32Array(5 * room);
  const offset = table.subarray(0, room);
  const second = table.subarray(room, 2 * room);
  const frameNr = table.subarray(2 * room, 3 * room);
  const threadId = table.subarray(3 * room, 4 * room);
  const flags = table.subarray(4 * room);
  const view = viewOf(bytes);
  const last = bytes.length - LEGACY_HEADER_BYTES;
  let count = 0;
  let truncated = 0;
  let strayAt = -1;
  for (let at = nextHeader(bytes, 0, header), next = 0; at >= 0 && at < length; at = next) {
    const time = view.getInt32(at, true);
    const number = view.getInt32(at + 4, true);
    const identity = view.getInt32(at + 12, true);
    next = at + stride;
    const inStep =
      next <= last &&
      ((view.getInt32(next + 8, true) ^ view.getInt32(at + 8, true)) & SIZE_BITS) === 0 &&
      (view.getInt32(next + 12, true) ^ identity) >> CODING_SHIFT === 0 &&
      ((view.getInt32(next, true) ^ time) & LEGACY_BIT) === 0;
    if (!inStep) {
      next = nextHeader(bytes, at + LEGACY_HEADER_BYTES, header);
      if (strayAt < 0 && next >= 0 && !onlyBlanks(view, at + stride, next, stride))
        strayAt = Math.min(next, at + frameNbytes);
    }
    const whole = at + frameNbytes <= (next < 0 ? bytes.length : next);
    if (!whole && ++truncated > 63) continue;
    offset[count] = at;
    second[count] = epochs[(number >> 24) & 63] + (time & (LEGACY_BIT - 1));
    frameNr[count] = number & 0xffffff;
    threadId[count] = (identity >> 16) & (THREAD_IDS - 1);
    flags[count++] = whole ? validity(view, at, header) : TRUNCATED;
  }
  const index = { count, offset, second, frameNr, threadId, flags, strayAt };
  markSequence(index);
  return index;
}
