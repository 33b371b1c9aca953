import { type DType, type FloatDType, Stream, UsageError } from "@pkg/core";

export function checkStream(input: unknown): void {
  if (!(input instanceof Stream)) {
    const hint = input instanceof Promise ? ": is an await missing?" : ".";
    throw new UsageError(`A task reads a Stream, not ${input}${hint}`);
  }
}

/** Returns `value` if it is a whole number from `least`. */
export function checkCount(option: string, value: number, least = 1): number {
  if (!(Number.isSafeInteger(value) && value >= least)) {
    throw new UsageError(`\`${option}\` must be a whole number from ${least}, not ${value}.`, { option });
  }
  return value;
}

export function checkFinite(option: string, value: number): number {
  if (!Number.isFinite(value)) {
    throw new UsageError(`\`${option}\` must be a finite number, not ${value}.`, { option });
  }
  return value;
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw new UsageError(`${name} needs a function, not ${value}.`);
}

export function isFloat(dtype: DType): dtype is FloatDType {
  return !dtype.includes("int");
}

/** Refuses raw integer codes, which are not the values they stand for. */
export function checkFloat(task: string, input: Stream): void {
  checkStream(input);
  if (!isFloat(input.dtype)) {
    throw new UsageError(`${task} needs floating-point samples, but its input is ${input.dtype}.`);
  }
}

export function checkVoltages(task: string, input: Stream): void {
  checkFloat(task, input);
  if (input.meta.detected) throw new UsageError(`${task} needs voltages, but its input is already detected.`);
}
