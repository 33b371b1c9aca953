import { type ByteSource, UsageError } from "@pkg/core";
import { detectFormat, type FileFormat, type ReadSettings } from "@pkg/pipeline";
import type { VdifOptions } from "@pkg/vdif";

export async function formatOf(source: ByteSource, { format }: ReadSettings): Promise<FileFormat> {
  return format ?? detectFormat(source.parts?.find(({ length }) => length > 0) ?? source);
}

/** The settings as @pkg/vdif names them, for the commands that work on frames. */
export function vdifOptionsOf(settings: ReadSettings & Pick<VdifOptions, "searchBytes">): VdifOptions {
  if (settings.inputChannels || settings.referenceTime) {
    throw new UsageError("--input-channels and --reference-time are for Mark 5B files, not for VDIF.");
  }
  const { sampleRateHz: sampleRate, inputBits: bps, searchBytes, ...rest } = settings;
  const { twosComplement, ignoreLeapSeconds } = rest;
  return { sampleRate, bps, searchBytes, twosComplement, ignoreLeapSeconds };
}
