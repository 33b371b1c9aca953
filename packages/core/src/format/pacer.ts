import type { Progress, Watch } from "../watch.js";

const BUSY_MILLISECONDS = 50;

/**
 * Gives a function to await between steps. It reports progress, throws once aborted, and now and then lets the
 * event loop turn: work on bytes in memory would otherwise never hear of an abort.
 */
export function pacer<P extends Progress>(watch: Watch<P>): (progress: P) => Promise<void> {
  let turned = performance.now();
  return async (progress) => {
    watch.onProgress?.(progress);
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
