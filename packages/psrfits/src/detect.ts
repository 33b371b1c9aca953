export function isFits(head: Uint8Array): boolean {
  return String.fromCharCode(...head.subarray(0, 9)) === "SIMPLE  =";
}

export function isPsrfits(head: Uint8Array): boolean {
  return isFits(head) && /FITSTYPE= *'PSRFITS/.test(new TextDecoder().decode(head.subarray(0, 2 ** 15)));
}
