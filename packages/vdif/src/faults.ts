import type { ByteSource, Warning } from "@pkg/core";
import type { Framing } from "./detect.js";
import { wordAt } from "./header.js";
import { isBlank } from "./place/scan.js";

export function clockFault(threadIds: readonly number[], errors: readonly number[]): Warning[] {
  const wrong = threadIds.filter((_, i) => errors[i] !== 0);
  if (wrong.length === 0) return [];
  const seconds = [...new Set(errors.filter((error) => error !== 0))].join(" or ");
  const message = `The clock of thread${wrong.length > 1 ? "s" : ""} ${wrong.join(", ")} is off by ${seconds} s throughout; the other threads' time is used.`;
  return [{ code: "thread-seconds", message }];
}

/** Bytes before the first usable frame and after the last that are not invalid frames either. */
export async function endFault(
  source: ByteSource,
  { header, stride }: Framing,
  firstByte: number,
  lastByte: number,
): Promise<Warning[]> {
  const stray = async (bytes: number, neighbour: number) =>
    bytes >= stride && isBlank(wordAt(await source.read(neighbour, 4), 0)) ? bytes % stride : bytes;
  const lead = await stray(Math.max(0, firstByte + header.frameNbytes - stride), firstByte - stride);
  const trail = await stray(source.length - lastByte - header.frameNbytes, lastByte + stride);
  const ends = [lead && `begins with ${lead}`, trail && `ends with ${trail}`].filter(Boolean);
  if (ends.length === 0) return [];
  return [
    {
      code: "stray-bytes",
      message: `${source.name} ${ends.join(" and ")} bytes that are no whole frame of the recording's kind.`,
    },
  ];
}

export function strayBytes(name: string, byte: number): Warning {
  return {
    code: "stray-bytes",
    message: `${name} has stray bytes, or a frame that is cut short or of another kind, near byte ${byte}.`,
  };
}

export function wildFrame(name: string, byte: number): Warning {
  return {
    code: "wild-frames",
    message: `The frame at byte ${byte} of ${name} has a time that does not fit the recording.`,
  };
}

export function strangeThread(name: string, byte: number, threadId: number): Warning {
  const message = `The frame at byte ${byte} of ${name} is of thread ${threadId}, which is not among those found on opening and is not read.`;
  return { code: "unknown-thread", message };
}

export function backwardFrame(name: string, byte: number): Warning {
  return {
    code: "misordered-frames",
    message: `The frame at byte ${byte} of ${name} is repeated or out of order.`,
  };
}

/** Thread numbers that look like something else, and stations that share a thread. */
export function identityDoubts(
  threadIds: readonly number[],
  frames: number,
  stationIds: readonly number[],
): Warning[] {
  const scattered =
    threadIds.length > 3 &&
    frames < 2 * threadIds.length &&
    threadIds[threadIds.length - 1] - threadIds[0] > 8 * threadIds.length;
  const doubts: Warning[] = [];
  if (scattered) {
    const listed = threadIds.length > 12 ? `${threadIds.slice(0, 12).join(", ")}, …` : threadIds.join(", ");
    const message = `${frames} frames have ${threadIds.length} scattered thread numbers (${listed}): the field is corrupt or holds something else, such as a channel, so the frames do not make a continuous stream.`;
    doubts.push({ code: "scattered-threads", message });
  }
  if (stationIds.length > 0) {
    const message = `Frames of one thread and time come from stations ${stationIds.join(" and ")}. A stream takes the first of them, which may mix the stations.`;
    doubts.push({ code: "mixed-stations", message });
  }
  return doubts;
}
