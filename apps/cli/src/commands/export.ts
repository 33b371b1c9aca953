import { type ByteSink, type ByteSource, type Stream, UsageError } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { exportSamples, openRecording, parseNumber, parseTime, selectSpan } from "@pkg/pipeline";
import { type Call, type Command, SIMULATE_EXAMPLE } from "../command.js";
import { parseIndices, readFlags, toggle, type Values, valued } from "../flags/flag.js";
import { READ_FLAGS, RECORDING, SEARCH_FLAGS, SPAN_FLAGS } from "../flags/recording.js";
import { ONE_THREAD_FLAGS, outputFlags } from "../flags/running.js";
import { checkExtensions, extensionOf, requireOutputs, writeOutputs } from "../outputs.js";
import { FORMAT_NAMES } from "../reports/summary.js";
import { Meter } from "../terminal/progress.js";
import { counted, formatBytes, formatRanges } from "../terminal/text.js";
import { formatOf, vdifOptionsOf } from "../vdif-options.js";

const EXTENSIONS = [".npy", ".vdif"];

const DECODING_FLAGS = {
  channels: valued("channels <list>", "the channels of each thread to keep, from 0 (.npy)", parseIndices),
  raw: toggle("raw", "the codes as stored, as unsigned integers (.npy)"),
  fillValue: valued(
    "fill-value <value>",
    "what missing samples become, such as nan (.npy; default: 0)",
    (text, name) => (/^nan$/i.test(text) ? Number.NaN : parseNumber(text, name)),
  ),
};
const VDIF_FLAGS = {
  threadIds: valued("thread-ids <list>", "the VDIF threads to keep, such as 0,2,4-7", parseIndices),
  ...DECODING_FLAGS,
  ...SEARCH_FLAGS,
};
const OUTPUT_FLAGS = { ...outputFlags(".npy or .vdif; may repeat"), ...ONE_THREAD_FLAGS };
const FLAGS = { ...READ_FLAGS, ...SPAN_FLAGS, ...VDIF_FLAGS };

type Settings = Values<typeof FLAGS>;

const isCopy = (path: string) => extensionOf(path) === ".vdif";
const firstTyped = ({ typed }: Call, flags: readonly { name: string }[]) =>
  flags.find(({ name }) => typed.has(name));

async function openVdifSubset(source: ByteSource, settings: Settings, { onWarning }: Call): Promise<Stream> {
  const { threadIds, channels, raw, fillValue, levels } = settings;
  const { openVdif, vdifInfo } = await import("@pkg/vdif");
  const options = vdifOptionsOf(settings);
  const present = threadIds ? (await vdifInfo(source, options)).threadIds : [];
  if (threadIds?.some((id) => !present.includes(id))) {
    throw new UsageError(
      `--thread-ids asks for ${formatRanges(threadIds)}, but ${source.name} has threads ${formatRanges(present)}.`,
    );
  }
  const threads = threadIds?.map((id) => present.indexOf(id));
  const subset = threads || channels ? { threads, channels } : undefined;
  return openVdif(source, { ...options, subset, raw, fillValue, levels, onWarning });
}

async function writeSamples(stream: Stream, sink: ByteSink, settings: Settings, call: Call): Promise<string> {
  const { offset, length } = selectSpan(stream, settings);
  await exportSamples(stream, sink, { ...settings, ...new Meter(call, "Decoding").watch });
  const shape = [length, ...stream.sampleShape].join(", ");
  return `${stream.dtype}, shape [${shape}], from ${stream.timeAt(offset).toIso()}`;
}

async function writeCopy(
  source: ByteSource,
  sink: ByteSink,
  settings: Settings,
  call: Call,
): Promise<string> {
  const { start, durationSeconds: seconds, threadIds } = settings;
  const copy = await (await import("@pkg/vdif")).copyVdif(source, sink, {
    ...vdifOptionsOf(settings),
    ...new Meter(call, "Copying").byteWatch,
    start: typeof start === "string" ? parseTime(start, "start") : start,
    duration: seconds === undefined ? undefined : { seconds },
    threadIds,
    onWarning: call.onWarning,
  });
  const invalid = copy.invalidFrames ? `, ${copy.invalidFrames} of them missing and flagged invalid` : "";
  const span = copy.startTime ? `, from ${copy.startTime} to ${copy.stopTime}` : "";
  return `${counted(copy.frames, "frame")} (${formatBytes(copy.bytes)})${invalid}${span}`;
}

async function run(call: Call): Promise<void> {
  if (call.typed.get("threads")?.some((text) => /[,-]|^0$/.test(text))) {
    throw new UsageError("--threads counts processor threads. To choose VDIF threads, give --thread-ids.");
  }
  const settings = readFlags(FLAGS, call.typed);
  const { outputs = [], force } = readFlags(OUTPUT_FLAGS, call.typed);
  requireOutputs(outputs, EXTENSIONS);
  checkExtensions(outputs, EXTENSIONS);
  const decoding = firstTyped(call, [...Object.values(DECODING_FLAGS), READ_FLAGS.levels]);
  if (decoding && outputs.some(isCopy)) {
    throw new UsageError(
      `--${decoding.name} is for .npy: a .vdif copy keeps each frame's samples as they are.`,
    );
  }
  const source = await fileSource(call.operands);
  const format = await formatOf(source, settings);
  const special = firstTyped(call, Object.values(VDIF_FLAGS));
  if (format !== "vdif" && (special || outputs.some(isCopy))) {
    const asked = special ? `--${special.name}` : "A .vdif copy";
    throw new UsageError(`${asked} needs a VDIF recording, and ${source.name} is ${FORMAT_NAMES[format]}.`);
  }
  const lines = await writeOutputs({ outputs, inputs: call.operands, force }, async (sinks) => {
    const stream = outputs.every(isCopy)
      ? undefined
      : special
        ? await openVdifSubset(source, settings, call)
        : (await openRecording(source, settings, call)).stream;
    const done: string[] = [];
    for (const [i, path] of outputs.entries()) {
      const written =
        stream && !isCopy(path)
          ? await writeSamples(stream, sinks[i], settings, call)
          : await writeCopy(source, sinks[i], settings, call);
      done.push(`Wrote ${path}: ${written}`);
    }
    // A reader tells of its missing frames when it is closed.
    await stream?.close();
    return done;
  });
  call.tell(...lines);
}

export const exportCommand: Command = {
  name: "export",
  summary: "write decoded samples, or a cut and repaired copy",
  description:
    "Write a recording's decoded samples as .npy, in the stream's shape; or copy VDIF frames to a .vdif, in order and with gaps flagged, without requantising.",
  operands: RECORDING,
  flags: { Output: OUTPUT_FLAGS, Selection: { ...SPAN_FLAGS, ...VDIF_FLAGS }, Reading: READ_FLAGS },
  example: [
    SIMULATE_EXAMPLE,
    "pulsekit export scan.vdif --duration 10ms -o samples.npy",
    "pulsekit export scan.vdif --start 0.5 --thread-ids 1 -o right.vdif",
  ],
  run,
};
