import { type ByteSource, FormatError } from "@pkg/core";
import type { RecordingFormat } from "../job/job.js";
import { isPart } from "../parts/format.js";

export type FileFormat = RecordingFormat | "psrfits" | "npz" | "part";

const HEAD_BYTES = 2 ** 20;
/** Every format but VDIF and Mark 5B starts with words or is a zip, so those two need not load the others' code. */
const WORDS = /^PK|[\s!-~]{5}/;

async function worded(head: Uint8Array, name: string): Promise<FileFormat | undefined> {
  const [npy, psrfits, sigproc, dada, guppi] = await Promise.all([
    import("@pkg/npy"),
    import("@pkg/psrfits"),
    import("@pkg/sigproc"),
    import("@pkg/dada"),
    import("@pkg/guppi"),
  ]);
  if (npy.isNpy(head)) {
    throw new FormatError(`${name} is a NumPy array, which has no time or sample rate: give the recording.`);
  }
  const tests: [FileFormat, (head: Uint8Array) => boolean][] = [
    ["part", isPart],
    ["npz", npy.isNpz],
    ["psrfits", psrfits.isPsrfits],
    ["sigproc", sigproc.isSigproc],
    ["guppi", guppi.isGuppi],
    ["dada", dada.isDada],
  ];
  return tests.find(([, matches]) => matches(head))?.[0];
}

/** What a file is, by its content. VDIF has no signature, so whatever is nothing else is taken for VDIF. */
export async function detectFormat(source: ByteSource): Promise<FileFormat> {
  if (source.length === 0) throw new FormatError(`${source.name} is empty.`);
  const head = await source.read(0, HEAD_BYTES);
  const format =
    WORDS.test(String.fromCharCode(...head.subarray(0, 16))) && (await worded(head, source.name));
  return format || ((await import("@pkg/mark5b")).isMark5b(head) ? "mark5b" : "vdif");
}

/** The one format of a recording's files. VDIF files may be cut anywhere, so only the first must be known. */
export async function commonFormat(source: ByteSource): Promise<FileFormat> {
  const [first, ...rest] = source.parts?.filter((part) => part.length > 0) ?? [];
  const format = await detectFormat(first ?? source);
  for (const part of format === "vdif" ? rest : []) {
    const own = await detectFormat(part);
    if (own === format) continue;
    throw new FormatError(
      `Several files are read as one recording, but ${part.name} is ${own} and ${first.name} is not.`,
    );
  }
  return format;
}
