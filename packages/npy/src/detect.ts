export const MAGIC = "\x93NUMPY";

const latin1 = (bytes: Uint8Array) => String.fromCharCode(...bytes);

export function isNpy(head: Uint8Array): boolean {
  return latin1(head.subarray(0, MAGIC.length)) === MAGIC;
}

/** A zip archive whose first entry is a .npy file. */
export function isNpz(head: Uint8Array): boolean {
  if (head.length < 30 || latin1(head.subarray(0, 4)) !== "PK\x03\x04") return false;
  const nameEnd = 30 + head[26] + 256 * head[27];
  return latin1(head.subarray(nameEnd - 4, nameEnd)) === ".npy";
}
