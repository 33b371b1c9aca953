import { LimitError, UsageError } from "@pkg/core";

/** The longest transform whose tables and buffers fit in a WebAssembly memory. */
const MAX_LENGTH = 2 ** 26;

/** Whether a length is made of the factors 2, 3 and 5. */
export function isFast(length: number): boolean {
  let rest = length;
  for (const factor of [2, 3, 5]) while (rest % factor === 0) rest /= factor;
  return rest === 1;
}

function checkWhole(length: number): void {
  if (!(Number.isSafeInteger(length) && length >= 1)) {
    throw new UsageError(`The length of an FFT is a whole number from 1, not ${length}.`);
  }
}

export function checkLength(length: number): void {
  checkWhole(length);
  if (length > (isFast(length) ? MAX_LENGTH : MAX_LENGTH / 2)) {
    throw new LimitError(
      `An FFT of ${length} samples passes the limit of 2^26, or 2^25 for lengths with a prime factor above 5.`,
    );
  }
}

/** The nearest length, from `length` up or down, that is made of the factors 2, 3 and 5. */
export function fastLen(length: number, direction: "up" | "down" = "up"): number {
  checkWhole(length);
  if (direction !== "up" && direction !== "down") {
    throw new UsageError(`\`direction\` is "up" or "down", not ${direction}.`, { option: "direction" });
  }
  let above = Infinity;
  let below = 1;
  for (let fives = 1; fives < 2 * length; fives *= 5) {
    for (let odd = fives; odd < 2 * length; odd *= 3) {
      for (let candidate = odd; candidate < 2 * length; candidate *= 2) {
        if (candidate >= length) above = Math.min(above, candidate);
        if (candidate <= length) below = Math.max(below, candidate);
      }
    }
  }
  return direction === "up" ? above : below;
}
