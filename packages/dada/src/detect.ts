const KEYWORDS = /^[ \t]*(HDR_SIZE|HDR_VERSION|HEADER|UTC_START|OBS_OFFSET|NBIT|NDIM|NPOL|TSAMP)[ \t]+\S/gm;

/** The text of a header, which ends at the first zero byte. */
export function headerText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}

/** DADA has no magic number, so this looks for text with several of its keywords. */
export function isDada(head: Uint8Array): boolean {
  const found = headerText(head.subarray(0, 2 ** 14)).matchAll(KEYWORDS);
  return new Set(Array.from(found, (match) => match[1])).size >= 3;
}
