/** Samples stored in tiles, in which each element of a sample has a stretch of its own. Lengths are bytes. */
export interface Planes {
  /** Where each element's stretch starts in a tile. */
  starts: Int32Array;
  elementBytes: number;
  /** From one sample to the next within a stretch. */
  step: number;
  tileSamples: number;
  tileBytes: number;
}

/** Copies `count` samples from sample `first` of `bytes` to `out`, in order of time, then element. */
export function interleave(
  bytes: Uint8Array,
  planes: Planes,
  first: number,
  count: number,
  out: Uint8Array,
): void {
  const { starts, elementBytes, step, tileSamples, tileBytes } = planes;
  const from = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const to = new DataView(out.buffer, out.byteOffset, out.length);
  let tile = Math.floor(first / tileSamples) * tileBytes;
  let sample = first % tileSamples;
  for (let done = 0, at = 0; done < count; done++) {
    const base = tile + sample * step;
    if (elementBytes === 2) {
      for (let e = 0; e < starts.length; e++, at += 2)
        to.setUint16(at, from.getUint16(base + starts[e], true), true);
    } else {
      for (let e = 0; e < starts.length; e++) {
        for (let i = 0; i < elementBytes; i++) out[at++] = bytes[base + starts[e] + i];
      }
    }
    if (++sample === tileSamples) {
      sample = 0;
      tile += tileBytes;
    }
  }
}
