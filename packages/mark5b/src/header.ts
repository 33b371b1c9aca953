// The frame header of the Mark 5B user's manual (Haystack, 2006): four little-endian words.

export const HEADER_BYTES = 16;
export const PAYLOAD_BYTES = 10000;
export const FRAME_BYTES = HEADER_BYTES + PAYLOAD_BYTES;
/** What playback units put where data were lost. */
const FILL_WORD = 0x11223344;
const SYNC_WORD = 0xabaddeed;

export interface Mark5bHeader {
  /** 16 bits that the recorder's user may set. */
  user: number;
  /** Whether the data come from the recorder's test pattern generator. */
  testPattern: boolean;
  /** Counts from 0 in each second. */
  frameNr: number;
  /** The last three digits of the MJD. */
  day: number;
  /** Of the UTC day. */
  seconds: number;
  /** Of the second, in units of 0.1 ms, rounded down. Some recorders leave it 0. */
  fraction: number;
}

/** NaN unless every group of four bits is a decimal digit. */
function decimal(coded: number): number {
  let value = 0;
  for (let rest = coded, scale = 1; rest > 0; rest >>>= 4, scale *= 10) {
    value += (rest & 15) > 9 ? Number.NaN : (rest & 15) * scale;
  }
  return value;
}

/** Whether the 48-bit time code and its CRC divide by x^16 + x^15 + x^2 + 1. */
function crcHolds(high: number, low: number): boolean {
  let rest = 0;
  for (let bit = 63; bit >= 0; bit--) {
    rest = (rest << 1) | (((bit > 31 ? high : low) >>> (bit & 31)) & 1);
    if (rest & 0x10000) rest ^= 0x18005;
  }
  return rest === 0;
}

const wordAt = (bytes: Uint8Array, at: number) =>
  (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;

/** The header at byte `at`, if there is a sound one. */
export function parseHeader(bytes: Uint8Array, at: number): Mark5bHeader | undefined {
  if (at + HEADER_BYTES > bytes.length || wordAt(bytes, at) !== SYNC_WORD) return undefined;
  const [flags, high, low] = [wordAt(bytes, at + 4), wordAt(bytes, at + 8), wordAt(bytes, at + 12)];
  const [day, seconds, fraction] = [decimal(high >>> 20), decimal(high & 0xfffff), decimal(low >>> 16)];
  if (!(day >= 0 && seconds <= 86400 && fraction >= 0 && crcHolds(high, low))) return undefined;
  return {
    user: flags >>> 16,
    testPattern: (flags & 0x8000) !== 0,
    frameNr: flags & 0x7fff,
    day,
    seconds,
    fraction,
  };
}

/** The place of the first sound header from byte `from`, or −1. */
export function findHeader(bytes: Uint8Array, from: number): number {
  let at = bytes.indexOf(SYNC_WORD & 255, from);
  while (at >= 0 && !parseHeader(bytes, at)) at = bytes.indexOf(SYNC_WORD & 255, at + 1);
  return at;
}

/** Whether a header's frame number and fraction of a second agree at this frame rate. */
export function fitsRate({ frameNr, fraction }: Mark5bHeader, frameRate: number): boolean {
  return frameNr < frameRate && Math.abs((1e4 * frameNr) / frameRate - fraction) <= 1;
}

/** The runs of four or more fill words in a payload, as ranges of bytes. */
export function fillRuns(payload: Uint8Array): [start: number, end: number][] {
  const runs: [number, number][] = [];
  for (let at = 0; at < payload.length; at += 16) {
    if (payload[at] !== (FILL_WORD & 255) || wordAt(payload, at) !== FILL_WORD) continue;
    let start = at;
    while (wordAt(payload, start - 4) === FILL_WORD) start -= 4;
    while (wordAt(payload, at) === FILL_WORD) at += 4;
    if (at - start >= 16) runs.push([start, at]);
    at -= 16;
  }
  return runs;
}
