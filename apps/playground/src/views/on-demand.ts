import { signal } from "@preact/signals";
import type { Remote } from "comlink";
import { useEffect } from "preact/hooks";
import { Task } from "../state/task.js";
import type { WorkerApi } from "../worker/main.js";
import type { Report } from "../worker/run.js";

/** Milliseconds to wait for more typing. */
const SETTLE = 150;

/** A view's task: begun when the view is shown, kept when it is hidden, redone when what it rests on changes. */
export class OnDemand<T> extends Task<T> {
  readonly #basis = signal<readonly unknown[]>([]);

  /** A hook. It gives the value, if that belongs to `basis`, and a function that starts the work again. */
  use(basis: readonly unknown[], work: (api: Remote<WorkerApi>, report: Report) => Promise<T>) {
    const same = basis.every((part, i) => part === this.#basis.value[i]);
    const again = () => {
      this.clear();
      this.#basis.value = basis;
      void this.start(work);
    };
    useEffect(() => {
      const timer = same ? undefined : setTimeout(again, SETTLE);
      return () => clearTimeout(timer);
    }, basis);
    return { value: same ? this.value.value : undefined, again };
  }
}
