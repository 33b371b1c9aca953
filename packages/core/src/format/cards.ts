import { FormatError } from "../errors.js";
import type { ByteSource } from "../source.js";
import type { HeaderValues } from "./keywords.js";

const CARD = 80;
const MAX_HEADER_BYTES = CARD * 2 ** 14;
const decoder = new TextDecoder("latin1");

function parseValue(field: string): string | number | boolean {
  const quoted = /^ *'((?:[^']|'')*)'/.exec(field);
  if (quoted) return quoted[1].replaceAll("''", "'").trim();
  const text = field.split("/")[0].trim();
  if (text === "T" || text === "F") return text === "T";
  const number = /^[+-]?[\d.]/.test(text) ? Number(text.replace(/d/i, "e")) : Number.NaN;
  return Number.isFinite(number) ? number : text;
}

/**
 * Reads the 80-character cards of a FITS or GUPPI header at `offset`. `length` runs to the end of the END
 * card. Gives undefined where the source ends first or the bytes are not cards.
 */
export async function parseCards(
  source: ByteSource,
  offset: number,
): Promise<{ values: HeaderValues; length: number } | undefined> {
  const entries: [string, string | number | boolean][] = [];
  for (let done = 0; done < MAX_HEADER_BYTES; ) {
    const text = decoder.decode(await source.read(offset + done, 128 * CARD));
    if (text.length < CARD) return undefined;
    for (let at = 0; at + CARD <= text.length; at += CARD) {
      const key = text.slice(at, at + 8);
      done += CARD;
      if (key === "END     ") return { values: Object.fromEntries(entries), length: done };
      if (!/^[ -~]+$/.test(key)) return undefined;
      if (text[at + 8] === "=") entries.push([key.trim(), parseValue(text.slice(at + 9, at + CARD))]);
    }
  }
  throw new FormatError(
    `${source.name}: the header at byte ${offset} has no END in ${MAX_HEADER_BYTES} bytes.`,
  );
}
