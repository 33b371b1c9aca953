import type { WarningHandler } from "./errors.js";

/** How far long work has come. Each kind of work may add counts in its own unit. */
export interface Progress {
  /** From 0 to 1. */
  fraction: number;
}

/** Ways to follow and to stop long work. An abort rejects with the signal's reason. */
export interface Watch<P extends Progress = Progress> {
  onProgress?: (progress: P) => void;
  onWarning?: WarningHandler;
  signal?: AbortSignal;
}
