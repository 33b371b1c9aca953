import { type ByteSource, FormatError, type Stream, UsageError, type WarningHandler } from "@pkg/core";
import { checkSettings, optionOf } from "../job/check.js";
import type { LayoutSettings, ReadSettings, RecordingFormat } from "../job/job.js";
import { formatFrequency, parseTime } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { commonFormat } from "./detect.js";

export interface Recording {
  format: RecordingFormat;
  /** The format's own reader. */
  stream: Stream;
  /** Whether the samples are powers rather than voltages. */
  detected: boolean;
}

export interface OpenOptions {
  onWarning?: WarningHandler;
}

/** The settings that only some formats have a use for. */
const APPLIES: [keyof ReadSettings, RecordingFormat[]][] = [
  ["twosComplement", ["vdif", "sigproc"]],
  ["levels", ["vdif"]],
  ["ignoreLeapSeconds", ["vdif"]],
  ["inputChannels", ["mark5b"]],
  ["inputBits", ["vdif", "mark5b"]],
  ["referenceTime", ["mark5b"]],
];

/** Readers' options that have another name here, where `nchan` and `bits` describe the output. */
const RENAMED = new Map([
  ["nchan", "inputChannels"],
  ["bps", "inputBits"],
]);

const renamedOption = (option: string) => RENAMED.get(option) ?? option;
const renamedText = (text: string) => text.replace(/`(\w+)`/g, (_, name) => `\`${renamedOption(name)}\``);

export function vdifOptions({ sampleRateHz, inputBits, twosComplement, ignoreLeapSeconds }: ReadSettings) {
  return { sampleRate: sampleRateHz, bps: inputBits, twosComplement, ignoreLeapSeconds };
}

export function referenceTimeOf({ referenceTime }: ReadSettings) {
  return referenceTime === undefined ? undefined : parseTime(referenceTime, "referenceTime");
}

async function openStream(
  format: RecordingFormat,
  source: ByteSource,
  settings: ReadSettings,
  onWarning: WarningHandler,
): Promise<Stream> {
  const { sampleRateHz: sampleRate, inputChannels: nchan, inputBits: bps, levels, twosComplement } = settings;
  switch (format) {
    case "vdif":
      return (await import("@pkg/vdif")).openVdif(source, { ...vdifOptions(settings), levels, onWarning });
    case "dada":
      return (await import("@pkg/dada")).openDada(source, { onWarning });
    case "guppi":
      return (await import("@pkg/guppi")).openGuppi(source, { onWarning });
    case "sigproc":
      return (await import("@pkg/sigproc")).openSigproc(source, { twosComplement, onWarning });
    case "mark5b": {
      if (bps !== undefined && bps !== 1 && bps !== 2) {
        throw refusal("inputBits", `Mark 5B has 1 or 2 bits a sample, but \`inputBits\` is ${bps}.`);
      }
      const options = {
        sampleRate,
        nchan,
        bps,
        referenceTime: referenceTimeOf(settings),
        onWarning,
      } as const;
      return (await import("@pkg/mark5b")).openMark5b(source, options);
    }
  }
}

/** Opens a recording of any format; several files, joined in one source, are one recording. */
export async function openRecording(
  source: ByteSource,
  settings: ReadSettings & Pick<LayoutSettings, "polarization"> = {},
  { onWarning }: OpenOptions = {},
): Promise<Recording> {
  checkSettings(settings);
  const format = settings.format ?? (await commonFormat(source));
  if (format === "part" || format === "npz" || format === "psrfits") {
    const found = format === "part" ? "a shard's part, to be merged" : `a saved result (${format})`;
    throw new FormatError(`${source.name} is ${found}, not a recording.`);
  }
  for (const [key, formats] of APPLIES) {
    if (!settings[key] || formats.includes(format)) continue;
    const option = optionOf(key);
    throw refusal(
      option,
      `\`${option}\` is for ${formats.join(" and ")} files, and ${source.name} is ${format}.`,
    );
  }
  const relay: WarningHandler = ({ code, message }) => {
    if (code !== "assumed-polarization" || !settings.polarization)
      onWarning?.({ code, message: renamedText(message) });
  };
  const stream = await openStream(format, source, settings, relay).catch((cause) => {
    if (!(cause instanceof UsageError || cause instanceof FormatError)) throw cause;
    const Kind = cause instanceof UsageError ? UsageError : FormatError;
    throw new Kind(renamedText(cause.message), {
      option: cause.option && renamedOption(cause.option),
      cause,
    });
  });
  const { sampleRateHz = stream.sampleRate } = settings;
  if (Math.abs(sampleRateHz / stream.sampleRate - 1) > 1e-9) {
    throw refusal(
      "sampleRate",
      `\`sampleRate\` is ${formatFrequency(sampleRateHz)}, but the header of ${source.name} says ${formatFrequency(stream.sampleRate)}.`,
    );
  }
  return { format, stream, detected: stream.meta.detected === true };
}
