import {
  type ByteSource,
  blobSource,
  joinSources,
  LimitError,
  PulsekitError,
  UsageError,
  type WarningHandler,
} from "@pkg/core";
import { detectFormat } from "@pkg/pipeline";
import { MAX_PREDICTOR_BYTES, type Predictor, parsePredictor } from "@pkg/polyco";
import type { Inputs } from "../fields.js";

export const sourceOf = (files: readonly File[]): ByteSource =>
  joinSources(files.map((file) => blobSource(file)));

/** Text, in UTF-8 or UTF-16, that is not the header of a recording. */
async function isPlainText(file: File): Promise<boolean> {
  const source = blobSource(file);
  const head = await source.read(0, 4096);
  const wide = head[0] + head[1] === 0xff + 0xfe;
  const text =
    head.length > 0 && head.every((byte) => byte >= 26 || (byte >= 9 && byte <= 13) || (wide && byte === 0));
  return text && (await detectFormat(source).catch(() => "vdif")) === "vdif";
}

/** Tells a predictor from recordings by content, and puts the recordings in the order of their names. */
export async function sortFiles(files: readonly File[]): Promise<Omit<Inputs, "settings">> {
  const isText = await Promise.all(files.map(isPlainText));
  const texts = files.filter((_, i) => isText[i]);
  if (texts.length > 1) {
    throw new UsageError(`Expected one polyco, but ${texts[0].name} and ${texts[1].name} are both text.`);
  }
  const byName = new Intl.Collator("en", { numeric: true });
  const recordings = files.filter((_, i) => !isText[i]).sort((a, b) => byName.compare(a.name, b.name));
  return { recordings, predictor: texts[0] };
}

export async function readPredictor(
  file: File,
  pulsar: string | undefined,
  onWarning?: WarningHandler,
): Promise<Predictor> {
  try {
    if (file.size > MAX_PREDICTOR_BYTES) {
      throw new LimitError(
        `${file.name} has ${file.size} bytes, and a polyco at most ${MAX_PREDICTOR_BYTES}.`,
      );
    }
    const bytes = await blobSource(file).read(0, file.size);
    return parsePredictor(bytes, { name: file.name, pulsar: pulsar?.trim() || undefined, onWarning });
  } catch (error) {
    if (!(error instanceof PulsekitError)) throw error;
    throw new UsageError(error.message, { option: error.option ?? "polyco" });
  }
}
