import type { Keywords } from "@pkg/core/format";

/** What a block's header says about its data. */
export interface BlockLayout {
  channels: number;
  polarizations: number;
  complex: boolean;
  bits: 2 | 4 | 8 | 16;
  /** Whether the block runs by time, channel, polarisation rather than by channel, time, polarisation. */
  timeFirst: boolean;
  bytes: number;
  /** The bytes of one sample of one channel. */
  channelSampleBytes: number;
  /** Overlap included. */
  samples: number;
  /** The samples at its end that the next block repeats. */
  overlap: number;
}

export const SAME_IN_ALL_BLOCKS =
  "BLOCSIZE OBSNCHAN NPOL NBITS OVERLAP PKTFMT TBIN OBSFREQ OBSBW STT_IMJD STT_SMJD STT_OFFS".split(" ");

export function readLayout(keywords: Keywords): BlockLayout {
  const format = keywords.text("PKTFMT");
  if (format === "VDIF")
    throw keywords.error("PKTFMT", "1SFA or SIMPLE; VDIF packets in blocks are not supported");
  if (keywords.number("NANTS", 1) !== 1)
    throw keywords.error("NANTS", "1; arrays of antennas are not supported");
  const channels = keywords.integer("OBSNCHAN", 1, 2 ** 20);
  // Two polarisations are usually written as 4, the number of their products.
  const polarizations = Math.min(2, keywords.choice("NPOL", [1, 2, 4]));
  const complex = channels > 1;
  const numbers = polarizations * (complex ? 2 : 1);
  const depths = ([2, 4, 8, 16] as const).filter((depth) => depth * numbers >= 8);
  const bits = keywords.choice("NBITS", depths, 8);
  const channelSampleBytes = (numbers * bits) / 8;
  const bytes = keywords.integer("BLOCSIZE", 1, 2 ** 40);
  const samples = bytes / channels / channelSampleBytes;
  if (!Number.isInteger(samples)) {
    throw keywords.error("BLOCSIZE", `a multiple of the ${channels * channelSampleBytes} bytes of a sample`);
  }
  const overlap = keywords.integer("OVERLAP", 0, samples - 1, 0);
  const timeFirst = format === "SIMPLE";
  return { channels, polarizations, complex, bits, timeFirst, bytes, channelSampleBytes, samples, overlap };
}

/** The bytes from the start of a header to its data. */
export function paddedLength(keywords: Keywords, length: number): number {
  return keywords.number("DIRECTIO", 0) === 0 ? length : Math.ceil(length / 512) * 512;
}

/** How far the header says that PKTIDX moves from block to block. */
export function statedPacketsPerBlock(keywords: Keywords, layout: BlockLayout): number | undefined {
  if (keywords.has("PIPERBLK")) return keywords.integer("PIPERBLK", 1, 2 ** 40);
  if (!keywords.has("PKTSIZE")) return undefined;
  // Packets of this format hold 8-bit samples, however those are requantised later.
  const shrunk = keywords.text("PKTFMT") === "1SFA" && layout.bits === 2 ? 4 : 1;
  const bytes = (layout.samples - layout.overlap) * layout.channels * layout.channelSampleBytes;
  return (bytes * shrunk) / keywords.integer("PKTSIZE", 1, 2 ** 40);
}
