import type { Warning } from "@pkg/core";
import type { Chunks } from "../place/chunks.js";
import type { Sample, Sighting } from "./sightings.js";

/** Some back ends keep only 16 bits of the seconds. */
const SECONDS_WRAP = 2 ** 16;
/** No recorder holds a thread back for this many seconds. */
const SURELY_WRONG = 60;

function byThread(frames: readonly Sighting[]): Map<number, Sighting[]> {
  const threads = new Map<number, Sighting[]>();
  for (const frame of frames) {
    const own = threads.get(frame.threadId);
    if (own) own.push(frame);
    else threads.set(frame.threadId, [frame]);
  }
  return threads;
}

/** The threads of a recording, ascending. A lone frame among many has a corrupt thread number. */
export function findThreads(frames: readonly Sighting[]): number[] {
  const threads = [...byThread(frames)];
  const most = Math.max(...threads.map(([, own]) => own.length));
  const real = threads.filter(([, own]) => own.length > 1 || most < 8);
  return real.map(([id]) => id).sort((a, b) => a - b);
}

/**
 * Invalid frames never name a thread, so one that has no others is not among those found. It shows as room in the
 * file that invalid frames fill. `fullness` is the file's length over what the known threads need.
 */
export function deadThread(
  { source, framing }: Chunks,
  head: readonly Sighting[],
  fullness: number,
  threadIds: readonly number[],
): Warning[] {
  const halfThread = 0.5 / threadIds.length;
  // Stray bytes leave room too, but not by whole frames.
  const skipped = head
    .slice(1)
    .map(({ offset }, i) => (offset - head[i].offset) / framing.stride - 1)
    .filter(Number.isInteger)
    .reduce((sum, frames) => sum + frames, 0);
  if (fullness < 1 + halfThread || skipped < halfThread * head.length) return [];
  const message = `${source.name} seems to have a thread whose frames are all invalid or of another kind. It is left out: the streams are those of thread${threadIds.length > 1 ? "s" : ""} ${threadIds.join(", ")} alone, so check the labels given to them.`;
  return [{ code: "dead-thread", message }];
}

/** Two stations whose frames claim the same thread and time, if there are any. */
export function sharingStations(frames: readonly Sighting[]): number[] {
  const latest = new Map<number, Sighting>();
  for (const frame of frames) {
    const other = latest.get(frame.threadId);
    if (
      other?.second === frame.second &&
      other.frameNr === frame.frameNr &&
      other.stationId !== frame.stationId
    ) {
      return [other.stationId, frame.stationId];
    }
    latest.set(frame.threadId, frame);
  }
  return [];
}

/** A thread's frames, without those of doubtful time if there are others. */
function trusted(frames: readonly Sighting[] = []): readonly Sighting[] {
  const firm = frames.filter((frame) => frame.firm);
  return firm.length > 0 ? firm : frames;
}

/**
 * The seconds by which each thread's clock is wrong. A thread that is merely written late starts and stops
 * with the others; one with a wrong clock is off at both ends, though its frames lie beside theirs.
 * `frameRate` may be too low.
 */
export function findClockErrors(
  sample: Sample,
  threadIds: readonly number[],
  frameRate: number,
): Map<number, number> {
  const [heads, tails] = [byThread(sample.head), byThread(sample.tail)];
  const reference =
    sample.head.find(({ threadId }) => threadIds.includes(threadId))?.threadId ?? threadIds[0];
  const apart = (a?: Sighting, b?: Sighting) =>
    a && b ? a.second - b.second + Math.trunc((a.frameNr - b.frameNr) / (frameRate / 2 + 0.5)) : Number.NaN;
  const [referenceHead, referenceTail] = [trusted(heads.get(reference)), trusted(tails.get(reference))];
  const errors = threadIds.map((id) => {
    const head = trusted(heads.get(id));
    const error = apart(head[0], referenceHead[0]);
    if (!error || !head[0].firm || !referenceHead[0].firm) {
      // Without a run of frames to vouch for the times, only lost high bits tell a wrong clock from a wild
      // frame.
      return error && error % SECONDS_WRAP === 0 ? error : 0;
    }
    const [early, late] = error > 0 ? [referenceHead, head] : [head, referenceHead];
    const lead = early.filter(({ offset }) => offset < late[0].offset).length;
    const beside =
      lead < Math.abs(error) * frameRate && lead <= Math.max(1, (Math.abs(error) * frameRate) / 2);
    const atBothEnds = apart(trusted(tails.get(id)).at(-1), referenceTail.at(-1)) === error;
    let before = 0;
    const agreeing = head.filter((frame) => {
      while (referenceHead[before + 1]?.offset < frame.offset) before++;
      return apart(frame, referenceHead[before]) === error;
    });
    // Long bursts that are cut off at both ends of a file mimic a small error, but only there.
    const throughout = atBothEnds && agreeing.length >= 0.8 * head.length;
    return beside && (throughout || Math.abs(error) > SURELY_WRONG) ? error : 0;
  });
  const votes = (error: number) => errors.filter((other) => other === error).length;
  const truncated =
    errors.every((error) => error % SECONDS_WRAP === 0) &&
    Math.min(...errors) < 0 !== Math.max(...errors) > 0;
  const majority = [...new Set([0, ...errors])].sort((a, b) => votes(b) - votes(a))[0];
  const right = truncated ? Math.max(...errors) : majority;
  return new Map(threadIds.map((id, i) => [id, errors[i] - right]));
}

/**
 * The true second of a frame whose thread's clock is wrong by `error`, in a recording that starts near
 * `start`.
 */
export function trueSecond(second: number, error: number, start: number): number {
  const corrected = second - error;
  const wrapped = error < 0 && error % SECONDS_WRAP === 0 && corrected < start - SURELY_WRONG;
  return wrapped ? corrected + SECONDS_WRAP : corrected;
}
