import { CoverageError, type Stream } from "@pkg/core";
import { checkSettings } from "../job/check.js";
import type { SpanSettings } from "../job/job.js";
import { formatDuration, parseTime } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";

/** Samples of a stream. */
export interface Span {
  offset: number;
  length: number;
}

/** The samples that `start` and `durationSeconds` choose. A duration that passes the end stops there. */
export function selectSpan(stream: Stream, { start, durationSeconds }: SpanSettings): Span {
  checkSettings({ start, durationSeconds });
  const from = typeof start === "string" ? parseTime(start, "start") : (start ?? { seconds: 0 });
  const offset = stream.offsetAt(from);
  if (offset < 0 || offset >= stream.length) {
    const asked = "seconds" in from ? formatDuration(from.seconds) : from;
    throw new CoverageError(
      `\`start\` is ${asked}, outside the recording, which lasts ${formatDuration(stream.length / stream.sampleRate)}` +
        ` from ${stream.startTime} to ${stream.stopTime}.`,
      { option: "start" },
    );
  }
  const length = Math.min(
    stream.length - offset,
    Math.round((durationSeconds ?? Infinity) * stream.sampleRate),
  );
  if (length === 0) {
    throw refusal(
      "duration",
      `\`duration\` is shorter than one sample, ${formatDuration(1 / stream.sampleRate)}.`,
    );
  }
  return { offset, length };
}
