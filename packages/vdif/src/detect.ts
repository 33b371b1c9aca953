import { type ByteSource, FormatError, LimitError } from "@pkg/core";
import { geometryFault, MAX_FRAME_BYTES } from "./geometry.js";
import { HEADER_BYTES, LEGACY_HEADER_BYTES, parseVdifHeader, type VdifHeader, wordAt } from "./header.js";

/** What the frames of a recording have in common. */
export interface Framing {
  /** A valid header, and where it lies. */
  readonly header: VdifHeader;
  readonly offset: number;
  /** Bytes from one header to the next: a frame, and any sequence number. */
  readonly stride: number;
}

const SEQUENCE_BYTES = 8;
const WINDOW = 2 ** 20;
const FIRST_WINDOW = 2 ** 16;
const MOST_FRAMES_APART = 64;

/** Whether the times in two headers of one kind could belong to neighbours in a recording. */
function neighbourly(bytes: Uint8Array, a: number, b: number): boolean {
  const seconds = wordAt(bytes, b) - wordAt(bytes, a);
  const [from, to] = [wordAt(bytes, a + 4) & 0xffffff, wordAt(bytes, b + 4) & 0xffffff];
  const near = Math.abs(to - from) <= MOST_FRAMES_APART;
  const sameThread = ((wordAt(bytes, a + 12) ^ wordAt(bytes, b + 12)) & 0x3ff0000) === 0;
  if (bytes[a + 7] !== bytes[b + 7]) return false;
  if (!sameThread) return from === to || (Math.abs(seconds) <= 1 && near);
  return seconds === 0 ? near && from !== to : Math.abs(seconds) <= 8 && Math.min(from, to) <= 8;
}

interface Candidate {
  length: number;
  last: number;
  /** The first header that has a neighbour. */
  first: number;
  /** Recurrences that could be the next frame, and those that could not. */
  pairs: number;
  misses: number;
  /** Pairs with nothing between them, and with a sequence number. */
  touching: number;
  numbered: number;
}

/**
 * VDIF has no sync word. But length, channels and depth recur in every header, a frame apart and with times
 * that follow on: the kind of header whose frames explain the most bytes wins.
 */
function vote(bytes: Uint8Array, base: number): Framing | undefined {
  const candidates = new Map<number, Candidate>();
  for (let at = 0; at + LEGACY_HEADER_BYTES <= bytes.length; at++) {
    if (bytes[at + 10] !== 0) {
      // Leaps over samples, in which a zero is rare, far faster than a loop that is not yet compiled.
      const zero = bytes.indexOf(0, at + 10);
      if (zero < 0) break;
      at = zero - 11;
      continue;
    }
    if (bytes[at + 3] > 127 || (bytes[at + 11] & 31) > 20) continue;
    const length = 8 * (bytes[at + 8] + 256 * bytes[at + 9]);
    const legacy = bytes[at + 3] >> 6;
    if (length <= (legacy ? LEGACY_HEADER_BYTES : HEADER_BYTES) || length > bytes.length) continue;
    const kind = (length << 9) | ((bytes[at + 11] & 31) << 7) | ((bytes[at + 15] >> 2) << 1) | legacy;
    const seen = candidates.get(kind);
    if (!seen)
      candidates.set(kind, { length, last: at, first: -1, pairs: 0, misses: 0, touching: 0, numbered: 0 });
    else {
      const spare = at - seen.last - length;
      if (spare >= 0 && neighbourly(bytes, seen.last, at)) {
        if (seen.pairs++ === 0) seen.first = seen.last;
        if (spare === 0) seen.touching++;
        if (spare === SEQUENCE_BYTES) seen.numbered++;
      } else seen.misses++;
      seen.last = at;
    }
  }
  let best: Candidate | undefined;
  for (const candidate of candidates.values()) {
    const { pairs, misses, length, touching, numbered } = candidate;
    if (misses > pairs) continue;
    const covers = (touching + numbered > 0 || pairs >= 8) && 4 * (pairs + 1) * length >= bytes.length;
    const chained = touching + numbered >= (length >= 512 ? 2 : 8) && 2 * (touching + numbered) > pairs;
    if ((covers || chained) && (!best || pairs * length > best.pairs * best.length)) best = candidate;
  }
  if (!best) return undefined;
  const header = parseVdifHeader(bytes.subarray(best.first));
  const numbered = best.numbered > best.touching && 2 * best.numbered > best.pairs;
  return { header, offset: base + best.first, stride: best.length + (numbered ? SEQUENCE_BYTES : 0) };
}

/** A first header that makes sense by itself: all there is to go on where frames are few or huge. */
function loneHeader(bytes: Uint8Array): VdifHeader | undefined {
  if (bytes.length < (bytes[3] & 0x40 ? LEGACY_HEADER_BYTES : HEADER_BYTES)) return undefined;
  const header = parseVdifHeader(bytes);
  return !header.invalid && header.version <= 2 && header.words[1] < 2 ** 30 && !geometryFault(header)
    ? header
    : undefined;
}

/**
 * Whether the start of a file (1 MiB is enough) looks like VDIF. Try other formats first: VDIF has no magic.
 */
export function isVdif(head: Uint8Array): boolean {
  const window = head.subarray(0, WINDOW);
  return vote(window, 0) !== undefined || loneHeader(window)?.frameNbytes === window.length;
}

async function fromLoneHeader(source: ByteSource, head: Uint8Array): Promise<Framing | undefined> {
  for (const offset of [0, SEQUENCE_BYTES]) {
    const header = loneHeader(head.subarray(offset));
    if (!header || header.frameNbytes + offset > source.length) continue;
    const stride = header.frameNbytes + offset;
    const next = await source.read(offset + stride, LEGACY_HEADER_BYTES);
    const alone = next.length < LEGACY_HEADER_BYTES;
    const followed =
      wordAt(next, 8) >>> 0 === header.words[2] && wordAt(next, 12) >>> 26 === header.words[3] >>> 26;
    // Constant bytes repeat too, but two real frames differ in time or thread.
    const moved = [0, 1, 3].some((word) => wordAt(next, 4 * word) >>> 0 !== header.words[word]);
    const blank = next.every((byte) => byte === 0) || next[3] > 127;
    if (!(alone || (followed && moved) || (blank && source.length % stride === 0))) continue;
    if (header.frameNbytes > MAX_FRAME_BYTES) {
      throw new LimitError(`${source.name} has frames of ${header.frameNbytes} bytes; the limit is 16 MiB.`);
    }
    return { header, offset, stride };
  }
  return undefined;
}

function refusal({ name, length }: ByteSource, head: Uint8Array): string {
  if (length === 0) return `${name} is empty.`;
  if (length < HEADER_BYTES) return `${name} has only ${length} bytes, too few for a VDIF frame.`;
  const { frameNbytes, invalid } = parseVdifHeader(head);
  let cause = "no run of frame headers was found";
  if (head.subarray(0, 256).every((byte) => byte >= 9 && byte < 127))
    cause = "it begins with text and no frames follow";
  else if (invalid) cause += ", unless all are flagged invalid";
  else if (frameNbytes > length)
    cause = `its first header claims a frame of ${frameNbytes} bytes, but the file has only ${length}`;
  return `${name} is not VDIF that can be read: ${cause}.`;
}

/** Finds the frames of a recording, in its first megabyte or, failing that, in a few further on. */
export async function findFraming(source: ByteSource): Promise<Framing> {
  const head = await source.read(0, WINDOW);
  const framing =
    vote(head.subarray(0, FIRST_WINDOW), 0) ?? vote(head, 0) ?? (await fromLoneHeader(source, head));
  if (framing) return framing;
  for (let from = WINDOW; from < 2 * source.length && source.length > WINDOW; from *= 2) {
    const offset = Math.min(from, source.length - WINDOW);
    const later = vote(await source.read(offset, WINDOW), offset);
    if (later) return later;
  }
  throw new FormatError(refusal(source, head));
}
