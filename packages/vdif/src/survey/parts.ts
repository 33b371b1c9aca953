import { type ByteSource, joinSources } from "@pkg/core";
import type { Framing } from "../detect.js";
import type { Clock } from "../epoch.js";
import { MAX_FRAME_BYTES } from "../geometry.js";
import { FIRM, scanFrames } from "../place/scan.js";

/** A few frames are enough unless there are many threads. */
const FRAMES_LOOKED_AT = [16, 512];

interface Start {
  part: ByteSource;
  second: number;
  frameNr: number;
  whole: boolean;
}

/** When a file's frames of the first thread begin, and whether it holds whole frames only. */
async function startOf(part: ByteSource, framing: Framing, clock: Clock): Promise<Start | undefined> {
  const { header, stride } = framing;
  for (const frames of FRAMES_LOOKED_AT) {
    const bytes = await part.read(0, Math.min(frames * stride, MAX_FRAME_BYTES));
    const { count, flags, threadId, second, frameNr, offset } = scanFrames(
      bytes,
      bytes.length,
      framing,
      clock.epochs,
    );
    const i = flags
      .subarray(0, count)
      .findIndex((flag, i) => (flag & FIRM) !== 0 && threadId[i] === header.threadId);
    if (i < 0) continue;
    const whole = (offset[i] + header.frameNbytes) % stride === 0 && part.length % stride === 0;
    return { part, second: second[i], frameNr: frameNr[i], whole };
  }
  return undefined;
}

/**
 * The files of a scan in order of time, as a shell that sorts `scan10` before `scan2` does not give them.
 * Moving files that were cut in mid-frame could tear frames, so they stay where the search can reach them.
 */
export async function inTimeOrder(
  source: ByteSource,
  framing: Framing,
  clock: Clock,
  searchBytes: number,
): Promise<ByteSource> {
  const parts = source.parts?.filter(({ length }) => length > 0);
  if (!parts) return source;
  const starts: (Start & { byte: number })[] = [];
  let byte = 0;
  for (const part of parts) {
    const start = await startOf(part, framing, clock);
    // A scrap too short to tell its time goes with the file before it.
    const time = start ?? starts.at(-1);
    if (!time || (!start && part.length > FRAMES_LOOKED_AT[0] * framing.stride)) return source;
    starts.push({ ...time, part, byte, whole: start?.whole ?? false });
    byte += part.length;
  }
  starts.sort((a, b) => a.second - b.second || a.frameNr - b.frameNr);
  let [place, furthest] = [0, 0];
  for (const { part, byte } of starts) {
    furthest = Math.max(furthest, Math.abs(byte - place));
    place += part.length;
  }
  const allowed = starts.every(({ whole }) => whole) ? 0 : searchBytes / 2;
  return furthest > allowed ? joinSources(starts.map(({ part }) => part)) : source;
}
