/** For work that goes through a whole file. */
export interface VdifProgressOptions {
  signal?: AbortSignal;
  onProgress?: (progress: { doneBytes: number; totalBytes: number }) => void;
}

/** Longest stretch of work between turns of the event loop, in milliseconds. */
const BREATH = 100;

/** Reports progress and throws once aborted. Reads from memory never yield, so this lets an abort arrive. */
export function pacer(
  { signal, onProgress }: VdifProgressOptions,
  totalBytes: number,
): (doneBytes: number) => Promise<void> {
  let last = performance.now();
  return async (doneBytes) => {
    onProgress?.({ doneBytes, totalBytes });
    if (signal && performance.now() - last > BREATH) {
      await new Promise((resolve) => setTimeout(resolve));
      last = performance.now();
    }
    signal?.throwIfAborted();
  };
}
