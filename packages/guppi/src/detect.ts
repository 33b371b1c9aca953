const KEYWORDS = ["BLOCSIZE=", "OBSNCHAN=", "PKTIDX  =", "PKTSIZE =", "TBIN    ="];

/** Cards of 80 characters with GUPPI's keywords, and without the SIMPLE that would make them FITS. */
export function isGuppi(head: Uint8Array): boolean {
  const keys: string[] = [];
  for (let at = 0; at + 80 <= head.length; at += 80) {
    const key = String.fromCharCode(...head.subarray(at, at + 9));
    if (key === "END      " || !/^[ -~]+$/.test(key)) break;
    keys.push(key);
  }
  return keys[0] !== "SIMPLE  =" && KEYWORDS.filter((key) => keys.includes(key)).length >= 2;
}
