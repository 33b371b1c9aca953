import type { ByteSource } from "@pkg/core";
import { PAYLOAD_BYTES } from "./header.js";
import { type DateOptions, survey, timing } from "./survey.js";

/** What a recording tells by itself, as plain JSON. What cannot be told is null. */
export interface Mark5bInfo {
  format: "mark5b";
  name: string;
  bytes: number;
  bps: 1 | 2 | null;
  /** Good to the header's fraction of a second where the frame rate is unknown. */
  startTime: string;
  durationSeconds: number | null;
  frameRateHz: number | null;
  /** Sample rate × channels × bits. */
  bitsPerSecond: number | null;
}

/** Describes a recording from a few reads, even one that cannot be opened as a stream. */
export async function mark5bInfo(source: ByteSource, options: DateOptions = {}): Promise<Mark5bInfo> {
  const found = await survey(source, options);
  const { head, frameRates, bps = null } = found;
  const file = { format: "mark5b", name: source.name, bytes: source.length, bps } as const;
  if (frameRates.length !== 1) {
    const { header } = head[0];
    const startTime = found
      .secondOf(header)
      .add({ seconds: header.fraction / 1e4 })
      .toIso();
    return { ...file, startTime, durationSeconds: null, frameRateHz: null, bitsPerSecond: null };
  }
  const [frameRate] = frameRates;
  const { indexOf, first, last, startTime } = timing(found, frameRate);
  return {
    ...file,
    startTime: startTime.toIso(),
    durationSeconds: (indexOf(last) - indexOf(first) + last.payload.length / PAYLOAD_BYTES) / frameRate,
    frameRateHz: frameRate,
    bitsPerSecond: frameRate * PAYLOAD_BYTES * 8,
  };
}
