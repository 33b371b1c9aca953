import { FormatError, LimitError, UsageError } from "@pkg/core";

/** The largest file read: some 100,000 polyco entries. */
export const MAX_PREDICTOR_BYTES = 64 * 2 ** 20;

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = Uint16Array.from({ length: bytes.length >> 2 }, (_, i) =>
    Math.min(view.getUint32(4 * i, littleEndian), 0xfffd),
  );
  return new TextDecoder("utf-16le").decode(units.subarray(units[0] === 0xfffd ? 1 : 0));
}

/** A predictor is nearly all ASCII, so without a byte-order mark the zero bytes tell the encoding. */
function decodeBytes(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (a === 0 && b === 0) return decodeUtf32(bytes, false);
  if (c === 0 && d === 0) return decodeUtf32(bytes, true);
  if ((a === 0xff && b === 0xfe) || b === 0) return new TextDecoder("utf-16le").decode(bytes);
  if ((a === 0xfe && b === 0xff) || a === 0) return new TextDecoder("utf-16be").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  return text.includes("\ufffd") ? new TextDecoder("windows-1252").decode(bytes) : text;
}

/** The file as text with plain line ends and minus signs. */
export function decodeText(input: Uint8Array | string, file: string): string {
  if (typeof input !== "string" && !ArrayBuffer.isView(input)) {
    throw new UsageError("Expected a predictor file's contents, as a Uint8Array or a string.");
  }
  if (input.length > MAX_PREDICTOR_BYTES) {
    throw new LimitError(`${file} has ${input.length} bytes; a predictor may have ${MAX_PREDICTOR_BYTES}.`);
  }
  const decoded = typeof input === "string" ? input : decodeBytes(input);
  // DOS ends a file with Ctrl-Z, and some copies are padded with zeros.
  let end = decoded.length;
  while (end > 0 && "\0\x1a".includes(decoded[end - 1])) end--;
  const text = decoded
    .slice(0, end)
    .replace(/\r{0,2}\n|[\r\u0085\u2028\u2029]/g, "\n")
    .replace(/[\u2212\u2013]/g, "-");
  // Binary data that happen to begin like UTF-32 decode to replacement characters, not to control ones.
  if (/[^\P{Cc}\s]|\ufffd{16}/u.test(text.slice(0, 4096))) {
    throw new FormatError(`${file} is binary data; a polyco or tempo2 predictor is text.`);
  }
  return text;
}
