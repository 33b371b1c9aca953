import { type Coding, interleave, type Run, signedLevels } from "@pkg/core";
import type { BlockLayout } from "./header.js";

const TWO_BIT_LEVELS = [3.335875, 1, -1, -3.335875];
/** Keeps channels of a power-of-two length from competing for the same cache lines. */
const CHANNEL_PADDING = 64;

/** The coding of what `copySamples` gives, in which small codes have a byte each. */
export function codingOf({ bits }: BlockLayout): Coding {
  if (bits === 16) return { bits, signed: true };
  const levels = new Float32Array(256);
  levels.set(bits === 2 ? TWO_BIT_LEVELS : signedLevels(bits));
  return { bits: 8, levels };
}

/** GUPPI fills a byte from its highest bits down. */
function widen(bytes: Uint8Array, bits: number): Uint8Array {
  if (bits >= 8) return bytes;
  const out = new Uint8Array((bytes.length * 8) / bits);
  const mask = 2 ** bits - 1;
  for (let i = 0, at = 0; i < bytes.length; i++) {
    for (let shift = 8 - bits; shift >= 0; shift -= bits) out[at++] = (bytes[i] >> shift) & mask;
  }
  return out;
}

/** The bytes that hold some samples of a block, and the distance in them from one channel to the next. */
async function load({ source, byteOffset }: Run, layout: BlockLayout, first: number, count: number) {
  const { channels, channelSampleBytes: size, samples } = layout;
  if (layout.timeFirst) {
    return {
      bytes: await source.read(byteOffset + first * channels * size, count * channels * size),
      stride: size,
    };
  }
  const start = byteOffset + first * size;
  // One read costs less than many while little lies between the channels.
  if ((samples - count) * size <= 2 ** 13) {
    return {
      bytes: await source.read(start, ((channels - 1) * samples + count) * size),
      stride: samples * size,
    };
  }
  const stride = count * size + CHANNEL_PADDING;
  const bytes = new Uint8Array(channels * stride);
  for (let channel = 0; channel < channels; channel++) {
    bytes.set(await source.read(start + channel * samples * size, count * size), channel * stride);
  }
  return { bytes, stride };
}

/** Copies samples of a block to `out`, in order of time, polarisation, channel. */
export async function copySamples(
  run: Run,
  layout: BlockLayout,
  first: number,
  count: number,
  out: Uint8Array,
): Promise<void> {
  const { channels, polarizations, bits, timeFirst } = layout;
  const { bytes, stride } = await load(run, layout, first, count);
  const growth = Math.max(1, 8 / bits);
  const elementBytes = (layout.channelSampleBytes * growth) / polarizations;
  const starts = new Int32Array(polarizations * channels).map(
    (_, element) => (element % channels) * stride * growth + Math.floor(element / channels) * elementBytes,
  );
  const step = polarizations * elementBytes * (timeFirst ? channels : 1);
  interleave(
    widen(bytes, bits),
    { starts, elementBytes, step, tileSamples: count, tileBytes: 0 },
    0,
    count,
    out,
  );
}
