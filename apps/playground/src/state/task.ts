import { batch, signal } from "@preact/signals";
import { proxy, type Remote, wrap } from "comlink";
import { failureOf, keepErrorOptions } from "../worker/errors.js";
import type { WorkerApi } from "../worker/main.js";
import type { Progress, Report } from "../worker/run.js";

keepErrorOptions();

export function startWorker() {
  const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
  return { worker, api: wrap<WorkerApi>(worker), failure: failureOf(worker) };
}

export const asError = (error: unknown) => (error instanceof Error ? error : new Error(String(error)));

/** One piece of work at a time on a worker of its own. Cancelling ends the worker, so it works at any moment. */
export class Task<T> {
  readonly value = signal<T | undefined>(undefined);
  readonly error = signal<Error | undefined>(undefined);
  /** Present while the task runs. */
  readonly progress = signal<(Progress & { elapsed: number }) | undefined>(undefined);
  readonly cancelled = signal(false);
  #thread: ReturnType<typeof startWorker> | undefined;
  #stop: (() => void) | undefined;

  /** Takes the place of any work in hand. Gives undefined if it fails or is cancelled. */
  async start(work: (api: Remote<WorkerApi>, report: Report) => Promise<T>): Promise<T | undefined> {
    this.cancel();
    this.#thread ??= startWorker();
    const { api, failure } = this.#thread;
    const began = performance.now();
    let live = true;
    const stopped = new Promise<undefined>((resolve) => {
      this.#stop = () => {
        live = false;
        resolve(undefined);
      };
    });
    const report: Report = (progress) => {
      if (live) this.progress.value = { ...progress, elapsed: (performance.now() - began) / 1000 };
    };
    batch(() => {
      this.error.value = undefined;
      this.cancelled.value = false;
      report({ fraction: 0 });
    });
    const outcome = await Promise.race([work(api, proxy(report)), failure, stopped]).then(
      (value) => ({ value, error: undefined }),
      (error) => ({ value: undefined, error: asError(error) }),
    );
    if (!live) return undefined;
    // After a failure, a worker may still be busy with the rest of the work.
    this.#end(outcome.error !== undefined);
    batch(() => {
      this.value.value = outcome.value;
      this.error.value = outcome.error;
      this.progress.value = undefined;
    });
    return outcome.value;
  }

  cancel(): void {
    if (!this.#stop) return;
    this.#end(true);
    batch(() => {
      this.progress.value = undefined;
      this.cancelled.value = true;
    });
  }

  clear(): void {
    batch(() => {
      this.cancel();
      this.value.value = this.error.value = undefined;
      this.cancelled.value = false;
    });
  }

  #end(terminate: boolean): void {
    this.#stop?.();
    this.#stop = undefined;
    if (!terminate) return;
    this.#thread?.worker.terminate();
    this.#thread = undefined;
  }
}
