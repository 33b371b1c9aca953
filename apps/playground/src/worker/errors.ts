import { type ErrorJson, errorFromJson, errorToJson } from "@pkg/pipeline";
import { type TransferHandler, transferHandlers } from "comlink";

/** Comlink's own handler would lose an error's `option`, which says beside which field it belongs. */
export function keepErrorOptions(): void {
  const thrown = transferHandlers.get("throw") as TransferHandler<{ value: unknown }, unknown>;
  transferHandlers.set("throw", {
    canHandle: thrown.canHandle,
    serialize: ({ value }: { value: unknown }) => [errorToJson(value), []],
    deserialize(error: ErrorJson) {
      throw errorFromJson(error);
    },
  });
}

/** Rejects if a worker cannot be loaded or dies, when none of its calls would ever settle. */
export function failureOf(worker: Worker): Promise<never> {
  const failure = new Promise<never>((_, reject) => {
    worker.addEventListener("error", (event) => {
      event.preventDefault();
      reject(new Error(`A worker stopped (${event.message || "its script did not load"}). Reload the page.`));
    });
  });
  failure.catch(() => {});
  return failure;
}
