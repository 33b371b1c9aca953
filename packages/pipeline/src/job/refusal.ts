import { UsageError } from "@pkg/core";

/** A mistake that `option` would put right. */
export function refusal(option: string, message: string): UsageError {
  return new UsageError(message, { option });
}

/** "1 stream", "2 streams". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The first few of a list, for a message. */
export function listed(values: readonly unknown[], most = 8): string {
  const rest = values.length > most ? ` and ${values.length - most} more` : "";
  return values.slice(0, most).join(", ") + rest;
}
