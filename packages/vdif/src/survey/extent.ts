import { day } from "@pkg/core";
import type { Sighting } from "./sightings.js";

/** Frames this close vouch for one another. */
const NEAR_STEPS = 8;
/** A frame may come this late, with all those before it lost, and still be believed. */
const LATE_STEPS = 64;
/** A frame or two that lie this many seconds beyond all others are not what is left after a gap. */
const LONE_SECONDS = 60;

/**
 * The frames at one end of a recording, outermost first, without those whose times are wild. `direction` is 1
 * for the start and −1 for the end.
 */
export function withoutWild(
  frames: readonly Sighting[],
  direction: 1 | -1,
  frameRate: number,
  threads: number,
): Sighting[] {
  const steps = (a: Sighting, b: Sighting) =>
    direction * ((a.second - b.second) * frameRate + a.frameNr - b.frameNr);
  const sorted = frames.filter(({ frameNr }) => frameNr < frameRate).sort(steps);
  const place = (frame: Sighting) => direction * frame.offset;
  const outermost = new Float64Array(sorted.length + 1).fill(Infinity);
  for (let i = sorted.length - 1; i >= 0; i--) outermost[i] = Math.min(outermost[i + 1], place(sorted[i]));
  let cut = 0;
  let innermost = -Infinity;
  // Only a minority can be wild; a tie goes to the earlier frames.
  for (let i = 1; 2 * i < sorted.length + (direction < 0 ? 1 : 0); i++) {
    const outer = sorted[i - 1];
    innermost = Math.max(innermost, place(outer));
    const gap = steps(sorted[i], outer);
    if (gap <= NEAR_STEPS) continue;
    const seconds = gap / frameRate;
    const misplaced = innermost > outermost[i] && gap >= Math.min(frameRate / 2, LATE_STEPS);
    // A frame whose number follows on from the rest has only its seconds wrong.
    const follows = i - cut === 1 && frameRate >= NEAR_STEPS && gap >= frameRate && gap % frameRate <= 1;
    const wild =
      i - cut <= threads
        ? misplaced || follows || seconds > LONE_SECONDS
        : seconds > (misplaced ? LONE_SECONDS : day);
    if (wild) cut = i;
  }
  return sorted.slice(cut);
}
