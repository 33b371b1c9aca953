import { type ByteSource, joinSources } from "@pkg/core";
import type { Framing } from "../detect.js";
import type { Clock } from "../epoch.js";
import { MAX_FRAME_BYTES } from "../geometry.js";
import { FIRM, scanFrames } from "../place/scan.js";

/** A few frames are enough unless there are many threads. */
const FRAMES_LOOKED_AT = [16, 512];

/** When a file's frames of the first thread begin, if it begins with a whole frame. */
async function startOf(
  part: ByteSource,
  framing: Framing,
  clock: Clock,
): Promise<{ second: number; frameNr: number } | undefined> {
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
    if (i >= 0)
      return (offset[i] + header.frameNbytes) % stride
        ? undefined
        : { second: second[i], frameNr: frameNr[i] };
  }
  return undefined;
}

/**
 * The files of a scan in order of time, as a shell that sorts `scan10` before `scan2` does not give them.
 * Files are moved only if each holds whole frames, so that no frame can be torn.
 */
export async function inTimeOrder(source: ByteSource, framing: Framing, clock: Clock): Promise<ByteSource> {
  const parts = source.parts?.filter(({ length }) => length > 0);
  if (!parts || parts.some(({ length }) => length % framing.stride !== 0)) return source;
  const starts: { part: ByteSource; second: number; frameNr: number }[] = [];
  for (const part of parts) {
    const start = await startOf(part, framing, clock);
    if (!start) return source;
    starts.push({ part, ...start });
  }
  starts.sort((a, b) => a.second - b.second || a.frameNr - b.frameNr);
  if (starts.every(({ part }, i) => part === parts[i])) return source;
  return joinSources(starts.map(({ part }) => part));
}
