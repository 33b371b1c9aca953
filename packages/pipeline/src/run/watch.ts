import type { Progress, Watch } from "@pkg/core";
import { pacer } from "@pkg/core/format";

export interface JobProgress extends Progress {
  /** Seconds of the recording. */
  secondsDone: number;
  secondsTotal: number;
  /** The part of `secondsDone` that came from a checkpoint, to leave out of any speed. */
  secondsResumed: number;
}

export type JobWatch = Watch<JobProgress>;

/** Gives a function to await with the number of steps done. It reports progress, and throws once aborted. */
export function tracker(
  watch: JobWatch,
  steps: number,
  rate: number,
  resumed = 0,
): (done: number) => Promise<void> {
  const pace = pacer(watch);
  return (done) =>
    pace({
      fraction: steps ? done / steps : 1,
      secondsDone: done / rate,
      secondsTotal: steps / rate,
      secondsResumed: resumed / rate,
    });
}
