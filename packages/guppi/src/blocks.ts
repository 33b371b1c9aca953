import { type ByteSource, FormatError, type WarningHandler } from "@pkg/core";
import { Keywords, parseCards, type Run } from "@pkg/core/format";
import {
  type BlockLayout,
  paddedLength,
  readLayout,
  SAME_IN_ALL_BLOCKS,
  statedPacketsPerBlock,
} from "./header.js";

export interface Recording {
  /** The header of the first block. */
  keywords: Keywords;
  layout: BlockLayout;
  /** The blocks, on the grid of samples from the header's start time. */
  runs: Run[];
}

/** The samples that every channel has in the first `bytes` of a block. */
function wholeSamples(
  { channels, channelSampleBytes, samples, timeFirst }: BlockLayout,
  bytes: number,
): number {
  const held = Math.floor(bytes / channelSampleBytes);
  return Math.max(0, timeFirst ? Math.floor(held / channels) : held - (channels - 1) * samples);
}

/** The first sample of each block, from its packet index. */
function blockStarts(
  keywords: Keywords,
  layout: BlockLayout,
  packets: number[],
  onWarning?: WarningHandler,
): number[] {
  const advance = layout.samples - layout.overlap;
  const warn = (text: string) =>
    onWarning?.({ code: "inconsistent-header", message: `${keywords.where}: ${text}.` });
  const sorted = packets.toSorted((a, b) => a - b);
  const steps = sorted
    .slice(1)
    .map((packet, i) => packet - sorted[i])
    .filter((step) => step > 0)
    .sort((a, b) => a - b);
  const usual = steps.at((steps.length - 1) >> 1);
  let perBlock = statedPacketsPerBlock(keywords, layout);
  if (usual !== undefined && !(perBlock && usual % perBlock === 0)) {
    if (perBlock) warn(`PKTIDX steps by ${usual} a block, which is used, but the header implies ${perBlock}`);
    perBlock = usual;
  }
  const zero = keywords.number("PKTSTART", 0);
  if (!perBlock && sorted[0] !== zero) throw keywords.error("PKTSIZE", "the bytes that PKTIDX counts");
  const first = Math.round(((sorted[0] - zero) * advance) / (perBlock ?? 1));
  if (usual === undefined || perBlock === undefined) {
    if (packets.length > 1) warn("PKTIDX does not count, so the blocks are taken to follow without a gap");
    return packets.map((_, i) => first + i * advance);
  }
  return packets.map((packet, i) => {
    const blocks = (packet - sorted[0]) / perBlock;
    if (Number.isInteger(blocks)) return first + blocks * advance;
    throw new FormatError(
      `${keywords.where}: PKTIDX is ${packet} in block ${i + 1}; expected ${sorted[0]} plus a multiple of ${perBlock}.`,
    );
  });
}

/** Reads the header of every block, since headers may differ in length and blocks may have been dropped. */
export async function findBlocks(
  files: readonly ByteSource[],
  onWarning?: WarningHandler,
): Promise<Recording> {
  let first: Omit<Recording, "runs"> | undefined;
  const runs: Run[] = [];
  const packets: number[] = [];
  for (const source of files) {
    const cutShort = (text: string) => onWarning?.({ code: "truncated", message: `${source.name} ${text}.` });
    for (let at = 0; at < source.length; ) {
      const cards = await parseCards(source, at);
      if (!cards) {
        if (at === 0)
          throw new FormatError(`${source.name} does not start with a whole GUPPI header, up to its END.`);
        cutShort(`has no whole header at byte ${at}; its last ${source.length - at} bytes are not read`);
        break;
      }
      const keywords = new Keywords(cards.values, at === 0 ? source.name : `${source.name} at byte ${at}`);
      first ??= { keywords, layout: readLayout(keywords) };
      keywords.requireSame(first.keywords, SAME_IN_ALL_BLOCKS);
      const { layout } = first;
      const byteOffset = at + paddedLength(keywords, cards.length);
      const held = Math.max(0, Math.min(layout.bytes, source.length - byteOffset));
      const count = wholeSamples(layout, held);
      if (held < layout.bytes) {
        cutShort(
          `is cut short: its last block has ${held} of ${layout.bytes} bytes, and ${count} whole samples`,
        );
      }
      runs.push({ source, byteOffset, start: 0, count });
      packets.push(
        keywords.integer("PKTIDX", 0, Number.MAX_SAFE_INTEGER, first.keywords.has("PKTIDX") ? undefined : 0),
      );
      at = byteOffset + layout.bytes;
      // With DIRECTIO, some writers pad the data too.
      const padding = paddedLength(keywords, layout.bytes) - layout.bytes;
      if (padding > 0 && !(await source.read(at, 8)).some((byte) => byte > 32)) at += padding;
    }
  }
  if (!first) throw new FormatError(`${files[0].name} is empty.`);
  for (const [i, start] of blockStarts(first.keywords, first.layout, packets, onWarning).entries())
    runs[i].start = start;
  return { ...first, runs };
}
