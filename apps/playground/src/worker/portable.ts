import { Time } from "@pkg/core";
import type { Result } from "@pkg/pipeline";
import { transfer } from "comlink";

/** A result on its way between threads, which a `Time` would not survive. */
export interface PortableResult {
  result: Result;
  startTime: string;
  warnings: string[];
}

/** Marks the large arrays to be moved rather than copied: the sender can no longer use them. */
export function moved(portable: PortableResult): PortableResult {
  const { data } = portable.result;
  const arrays = "profile" in data ? [data.profile, data.weight] : [data.power];
  return transfer(
    portable,
    arrays.map((array) => array.data.buffer),
  );
}

export const pack = (result: Result, warnings: string[] = []) =>
  moved({ result, startTime: result.data.startTime.toJSON(), warnings });

export function unpack({ result, startTime }: PortableResult): Result {
  result.data.startTime = Time.fromIso(startTime);
  return result;
}
