import type { ByteSource, Time } from "@pkg/core";
import { type Mark5bHeader, PAYLOAD_BYTES } from "./header.js";
import { type DateOptions, survey, timing } from "./survey.js";

/** What a recording tells by itself; a field is absent where it cannot. */
export interface Mark5bInfo {
  header: Mark5bHeader;
  frameRate?: number;
  /** Sample rate × channels × bits. */
  bitRate?: number;
  bps?: 1 | 2;
  /** Good to the header's fraction of a second where the frame rate is unknown. */
  startTime: Time;
  /** In seconds. */
  duration?: number;
}

export async function inspectMark5b(source: ByteSource, options: DateOptions = {}): Promise<Mark5bInfo> {
  const found = await survey(source, options);
  const { head, frameRates, bps } = found;
  const { header } = head[0];
  if (frameRates.length !== 1) {
    return { header, bps, startTime: found.secondOf(header).add({ seconds: header.fraction / 1e4 }) };
  }
  const [frameRate] = frameRates;
  const { indexOf, first, last, startTime } = timing(found, frameRate);
  const duration = (indexOf(last) - indexOf(first) + last.payload.length / PAYLOAD_BYTES) / frameRate;
  return { header, frameRate, bitRate: frameRate * PAYLOAD_BYTES * 8, bps, startTime, duration };
}
