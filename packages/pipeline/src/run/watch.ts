import type { WarningHandler } from "@pkg/core";

export interface Progress {
  /** From 0 to 1. */
  fraction: number;
  /** Seconds of the recording. */
  secondsDone: number;
  secondsTotal: number;
  /** The part of `secondsDone` that came from a checkpoint, to leave out of any speed. */
  secondsResumed: number;
}

/** Ways to follow and to stop long work. An abort rejects with the signal's reason. */
export interface Watch {
  onProgress?: (progress: Progress) => void;
  onWarning?: WarningHandler;
  signal?: AbortSignal;
}

const BUSY_MILLISECONDS = 50;

/**
 * Gives a function to await with the number of steps done. It reports progress, throws once aborted, and now and
 * then lets the event loop turn: work on bytes in memory would otherwise never hear of an abort.
 */
export function tracker(
  watch: Watch,
  steps: number,
  rate: number,
  resumed = 0,
): (done: number) => Promise<void> {
  let turned = performance.now();
  return async (done) => {
    watch.onProgress?.({
      fraction: steps ? done / steps : 1,
      secondsDone: done / rate,
      secondsTotal: steps / rate,
      secondsResumed: resumed / rate,
    });
    if (performance.now() - turned > BUSY_MILLISECONDS) {
      await nextTask();
      turned = performance.now();
    }
    watch.signal?.throwIfAborted();
  };
}

/** Unlike a timer, a message is not slowed in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
