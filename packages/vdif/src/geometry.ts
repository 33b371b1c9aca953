/** How samples lie in a payload. */
export interface Geometry {
  readonly bps: number;
  readonly nchan: number;
  readonly complexData: boolean;
  readonly payloadNbytes: number;
}

/** The format allows 128 MiB; recorders stay under 64 KiB. */
export const MAX_FRAME_BYTES = 2 ** 24;

export function isPowerOfTwo(value: number): boolean {
  return Number.isInteger(value) && value >= 1 && value <= 2 ** 30 && (value & (value - 1)) === 0;
}

/** No code crosses a 32-bit word, nor does a complex pair that fits in one (VDIF 1.1.1, section 9). */
export function codesPerWord({ bps, complexData }: Pick<Geometry, "bps" | "complexData">): number {
  return complexData && bps <= 16 ? 2 * Math.floor(16 / bps) : Math.floor(32 / bps);
}

export function codesPerSample({ nchan, complexData }: Pick<Geometry, "nchan" | "complexData">): number {
  return complexData ? 2 * nchan : nchan;
}

export function samplesInPayload(geometry: Geometry): number {
  return ((geometry.payloadNbytes / 4) * codesPerWord(geometry)) / codesPerSample(geometry);
}

export function describeSamples({ bps, nchan, complexData }: Omit<Geometry, "payloadNbytes">): string {
  return `${nchan} channel${nchan > 1 ? "s" : ""} of ${bps}-bit ${complexData ? "complex" : "real"} samples`;
}

/** Why VDIF cannot hold this geometry, if it cannot. */
export function geometryFault(geometry: Geometry): string | undefined {
  if (geometry.nchan > 1 && !isPowerOfTwo(geometry.bps)) {
    return "a depth that is no power of two can have only one channel";
  }
  const samples = samplesInPayload(geometry);
  if (samples >= 1 && Number.isInteger(samples)) return undefined;
  return `a payload of ${geometry.payloadNbytes} bytes holds no whole number of them`;
}
