const START = "\x0c\0\0\0HEADER_START";

export function isSigproc(head: Uint8Array): boolean {
  return String.fromCharCode(...head.subarray(0, START.length)) === START;
}
