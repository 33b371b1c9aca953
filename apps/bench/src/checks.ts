import { fileSource } from "@pkg/core/node";
import { openNpz } from "@pkg/npy";
import { meanPower, type Recording } from "./recordings.js";

/** How much of a recording a run used, and the mean |sample|² that it found. */
export interface Outcome {
  samples: number;
  power: number;
}

/** A fold's outcome. `rowsPerSample` is the channel samples, over all channels, that one input sample gives. */
export async function foldOutcome(path: string, rowsPerSample: number): Promise<Outcome> {
  const file = await openNpz(await fileSource(path));
  const profile = await (await file.open("profile")).read("float32");
  const { data: weight } = await (await file.open("weight")).read("float64");
  const rows = weight.reduce((sum, value) => sum + value, 0);
  const intensity = weight.reduce((sum, value, i) => sum + value * profile.data[i], 0);
  return { samples: rows / rowsPerSample, power: intensity / rows / 2 };
}

/** A fast wrong answer is no result. Dedispersion drops the smear at the ends, at most 15 ms here. */
export function checkOutcome(name: string, recording: Recording, { samples, power }: Outcome): void {
  const share = samples / (recording.seconds * recording.sampleRate * (1 - recording.lost));
  const level = power / meanPower(recording);
  if (!(share > 0.997 - 0.015 / recording.seconds && share < 1.003 && Math.abs(level - 1) < 0.01)) {
    throw new Error(
      `${name} used ${share} of the samples and found ${level} of their power; both should be 1.`,
    );
  }
}
