/** Samples `start` to `end` are missing for elements `firstElement` to `endElement` of the flattened sample. */
export interface Gap {
  start: number;
  end: number;
  firstElement: number;
  endElement: number;
}

/**
 * A reader's samples as the recorder coded them, so that kernels can unpack straight into their own layout.
 * The elements of a flattened sample are split evenly, in order, over `groups` (VDIF threads). A group's codes
 * run by time, then element, then real and imaginary part, from the lowest bits of each byte up.
 */
export interface PackedSamples {
  readonly groups: number;
  readonly bits: 1 | 2 | 4 | 8;
  /** The value of each of the 2^bits codes. */
  readonly levels: Float32Array;
  /**
   * Copies the codes of `count` samples to the start of one array for each group, and says what is missing;
   * the bytes of a gap may hold anything. `offset` is a multiple of 8, so it lies on a whole byte.
   */
  read(offset: number, count: number, out: readonly Uint8Array[]): Promise<Gap[]>;
}
