import { type ByteSource, joinSources } from "@pkg/core";
import type { Framing } from "../detect.js";
import type { Clock } from "../epoch.js";
import { FIRM, scanFrames } from "../place/scan.js";

const FRAMES_LOOKED_AT = 16;

/**
 * The files of a scan in order of time, as a shell that sorts `scan10` before `scan2` does not give them. Files are
 * moved only if each holds whole frames of one thread and clock with the rest, so that no frame can be torn.
 */
export async function inTimeOrder(source: ByteSource, framing: Framing, clock: Clock): Promise<ByteSource> {
  const parts = source.parts?.filter(({ length }) => length > 0);
  if (!parts || parts.some(({ length }) => length % framing.stride !== 0)) return source;
  const starts: { part: ByteSource; second: number; frameNr: number }[] = [];
  for (const part of parts) {
    const bytes = await part.read(0, FRAMES_LOOKED_AT * framing.stride);
    const { count, flags, threadId, second, frameNr, offset } = scanFrames(
      bytes,
      bytes.length,
      framing,
      clock.epochs,
    );
    const i = flags
      .subarray(0, count)
      .findIndex((flag, i) => (flag & FIRM) !== 0 && threadId[i] === framing.header.threadId);
    if (i < 0 || (offset[i] + framing.header.frameNbytes) % framing.stride !== 0) return source;
    starts.push({ part, second: second[i], frameNr: frameNr[i] });
  }
  starts.sort((a, b) => a.second - b.second || a.frameNr - b.frameNr);
  if (starts.every(({ part }, i) => part === parts[i])) return source;
  return joinSources(starts.map(({ part }) => part));
}
