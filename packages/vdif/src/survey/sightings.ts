import type { Chunks } from "../place/chunks.js";
import { FIRM, UNUSABLE } from "../place/scan.js";

/** A usable frame met while a file is opened. */
export interface Sighting {
  readonly offset: number;
  readonly threadId: number;
  readonly stationId: number;
  readonly second: number;
  readonly frameNr: number;
  readonly firm: boolean;
}

/** The frames at both ends of a file and at a few places between, each in the file's order. */
export interface Sample {
  readonly head: readonly Sighting[];
  readonly tail: readonly Sighting[];
  /** Every frame that was seen, once. */
  readonly all: readonly Sighting[];
  /** How far into the recording the last of its threads first appears. */
  readonly burstBytes: number;
}

/** Empty chunks walked at an end before the edge of the data is sought by bisection. */
const WALK = 32;
const PROBES = 8;
/** How far the first frame of a thread is sought. */
const MAX_BURST_BYTES = 256 * 2 ** 20;
/** Frames looked at from each end; it matters only where they are tiny. */
const MAX_SIGHTINGS = 2 ** 16;

export function sightings(chunks: Chunks, chunk: number): Promise<Sighting[]> {
  return chunks.use(chunk, ({ bytes, index: { count, offset, threadId, second, frameNr, flags } }) => {
    const seen: Sighting[] = [];
    for (let i = 0; i < count; i++) {
      if (flags[i] & UNUSABLE) continue;
      seen.push({
        offset: chunk * chunks.size + offset[i],
        threadId: threadId[i],
        stationId: bytes[offset[i] + 12] | (bytes[offset[i] + 13] << 8),
        second: second[i],
        frameNr: frameNr[i],
        firm: (flags[i] & FIRM) !== 0,
      });
    }
    return seen;
  });
}

/** The chunk nearest to `end` that has a usable frame, looking no further than `limit`. */
async function edge(chunks: Chunks, end: number, limit: number): Promise<number> {
  const usable = async (chunk: number) => {
    const { flags, count } = await chunks.index(chunk);
    return flags.subarray(0, count).some((flag) => !(flag & UNUSABLE));
  };
  const direction = Math.sign(limit - end);
  let empty = end;
  for (let i = 0; empty !== limit; i++, empty += direction) {
    if (await usable(empty)) return empty;
    // A long blank end is room that a recorder set aside; fill and invalid frames may hide good ones.
    if (i >= WALK && (await chunks.use(empty, ({ bytes }) => bytes.every((byte) => byte === 0)))) break;
  }
  let full = limit;
  while (Math.abs(full - empty) > 1) {
    const middle = Math.floor((full + empty) / 2);
    if (await usable(middle)) full = middle;
    else empty = middle;
  }
  return full;
}

/** Looks `reach` chunks into each end. With more than one, it goes on until no thread can be left out. */
export async function sampleFrames(chunks: Chunks, reach: number): Promise<Sample> {
  const first = await edge(chunks, 0, chunks.count - 1);
  const last = await edge(chunks, chunks.count - 1, first);
  const read = new Map<number, Sighting[]>();
  const look = async (chunk: number) => {
    if (!read.has(chunk)) read.set(chunk, await sightings(chunks, chunk));
    return read.get(chunk) as Sighting[];
  };
  const inOrder = (frames: Sighting[]) => frames.sort((a, b) => a.offset - b.offset);
  async function walk(from: number, direction: number): Promise<Sighting[]> {
    let frames: Sighting[] = [];
    for (let i = 0; i <= last - first && frames.length < MAX_SIGHTINGS; i++) {
      // The chunk at an end may hold only a scrap of the recording.
      if (i >= reach && (i > reach || frames.length * chunks.framing.stride >= chunks.size / 2)) break;
      frames = frames.concat(await look(from + i * direction));
    }
    return inOrder(frames);
  }
  const head = await walk(first, 1);
  const tail = await walk(last, -1);
  const start = head[0]?.offset ?? 0;
  const met = new Set<number>();
  let burstBytes = 0;
  /** Notes which threads begin among these frames; a lone frame may have a wrong thread number. */
  const meet = (frames: readonly Sighting[]) => {
    const fresh = frames.filter(({ threadId, firm }) => firm && !met.has(threadId));
    for (const { threadId, offset } of fresh)
      if (met.size < met.add(threadId).size) burstBytes = offset - start;
    return fresh;
  };
  meet(head);
  if (reach > 1) {
    for (let i = 1; i <= PROBES; i++) await look(first + Math.floor(((last - first) * i) / (PROBES + 1)));
    const known = [
      ...new Set([...read.values()].flat().flatMap(({ threadId, firm }) => (firm ? [threadId] : []))),
    ];
    for (let chunk = Math.floor((head.at(-1)?.offset ?? 0) / chunks.size) + 1; chunk <= last; chunk++) {
      const scanned = chunk * chunks.size - start;
      if (scanned > MAX_BURST_BYTES || (scanned > 2 * burstBytes && known.every((id) => met.has(id)))) break;
      const fresh = meet(await sightings(chunks, chunk));
      if (fresh.length > 0) await look(chunk);
      for (const frame of fresh) head.push(frame);
    }
  }
  return { head, tail, all: inOrder([...read.values()].flat()), burstBytes };
}
