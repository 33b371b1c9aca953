import type { Chunks } from "../place/chunks.js";
import type { Sighting } from "./sightings.js";

/** Reads a chunk's frames, with their clocks put right. */
export type Look = (chunk: number) => Promise<Sighting[]>;

const MOST_BOUNDARIES = 6;

/** The frame rate that would make a file clean, from its first and last frame and the bytes between. */
export function impliedRate(first: Sighting, last: Sighting, stepBytes: number): number {
  const steps = Math.floor((last.offset - first.offset) / stepBytes);
  return (steps + first.frameNr - last.frameNr) / (last.second - first.second);
}

function spread(first: Sighting, last: Sighting, most: number): number[] {
  const seconds = last.second - first.second;
  const count = Math.min(most, seconds);
  return Array.from({ length: count }, (_, i) => first.second + Math.ceil(((i + 0.5) * seconds) / count));
}

/** The frames at two places where a clean file would start a second. */
export async function predictedBoundaries(
  chunks: Chunks,
  look: Look,
  first: Sighting,
  last: Sighting,
  stepBytes: number,
): Promise<Sighting[]> {
  const rate = impliedRate(first, last, stepBytes);
  if (!(Number.isInteger(rate) && rate > 0)) return [];
  const places = spread(first, last, 2).flatMap((second) => {
    const offset = first.offset + ((second - first.second) * rate - first.frameNr) * stepBytes;
    return [offset - chunks.framing.stride, offset].map((byte) => Math.floor(byte / chunks.size));
  });
  const inside = [...new Set(places)].filter((chunk) => chunk >= 0 && chunk < chunks.count);
  return (await Promise.all(inside.map(look))).flat();
}

/** The frames around the starts of seconds, found by bisection, a second at a time. */
export async function* searchedBoundaries(
  chunks: Chunks,
  look: Look,
  first: Sighting,
  last: Sighting,
): AsyncGenerator<Sighting[]> {
  for (const second of spread(first, last, MOST_BOUNDARIES)) {
    let [low, high] = [first, last].map(({ offset }) => Math.floor(offset / chunks.size));
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      const frames = await look(middle);
      if (2 * frames.filter((frame) => frame.second < second).length > frames.length) low = middle;
      else high = middle;
    }
    yield [...(await look(low)), ...(await look(high))];
  }
}
