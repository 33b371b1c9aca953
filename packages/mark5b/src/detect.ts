import { FRAME_BYTES, findHeader, parseHeader } from "./header.js";

/** A header at the very start, or two a frame apart; VDIF that wraps Mark 5B frames spaces them wider. */
export function isMark5b(head: Uint8Array): boolean {
  for (let at = findHeader(head, 0); at >= 0; at = findHeader(head, at + 1)) {
    if (at === 0 || parseHeader(head, at + FRAME_BYTES)) return true;
  }
  return false;
}
