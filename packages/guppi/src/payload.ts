import { type Coding, interleave, type Planes, type Run, signedLevels } from "@pkg/core/format";
import type { BlockLayout } from "./header.js";

const TWO_BIT_LEVELS = [3.335875, 1, -1, -3.335875];
/** Keeps channels of a power-of-two length from competing for the same cache lines. */
const CHANNEL_PADDING = 64;
const WINDOW_CHANNEL_BYTES = 2 ** 17;
const WINDOW_BYTES = 2 ** 24;

/** The coding of what `Payloads` gives, in which small codes have a byte each. */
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
async function readSamples({ source, byteOffset }: Run, layout: BlockLayout, first: number, count: number) {
  const { channels, channelSampleBytes: size, samples } = layout;
  if (layout.timeFirst) {
    return {
      bytes: await source.read(byteOffset + first * channels * size, count * channels * size),
      stride: size,
    };
  }
  if (count === samples)
    return { bytes: await source.read(byteOffset, layout.bytes), stride: samples * size };
  const stride = count * size + CHANNEL_PADDING;
  const bytes = new Uint8Array(channels * stride);
  for (let channel = 0; channel < channels; channel++) {
    const place = bytes.subarray(channel * stride);
    place.set(await source.read(byteOffset + (channel * samples + first) * size, count * size, place));
  }
  return { bytes, stride };
}

/** Samples of a block from `start`, as `widen` gives them. */
interface Window {
  run: Run;
  start: number;
  loaded: Promise<{ bytes: Uint8Array; planes: Planes }>;
}

/**
 * Reads blocks in windows and keeps the last two. Each channel costs a read of its own, so reading only the
 * samples asked for would mean thousands of tiny ones.
 */
export class Payloads {
  readonly #layout: BlockLayout;
  readonly #windowSamples: number;
  #recent: Window[] = [];

  constructor(layout: BlockLayout) {
    this.#layout = layout;
    const channelBytes = Math.min(WINDOW_CHANNEL_BYTES, WINDOW_BYTES / layout.channels);
    this.#windowSamples = Math.ceil(channelBytes / layout.channelSampleBytes);
  }

  /** Copies samples of a block to `out`, in order of time, polarisation, channel. */
  async copy(run: Run, first: number, count: number, out: Uint8Array): Promise<void> {
    for (let done = 0; done < count; ) {
      const lead = (first + done) % this.#windowSamples;
      const length = Math.min(count - done, this.#windowSamples - lead);
      const { bytes, planes } = await this.#window(run, first + done - lead).loaded;
      interleave(
        bytes,
        planes,
        lead,
        length,
        out.subarray(done * planes.starts.length * planes.elementBytes),
      );
      done += length;
    }
  }

  #window(run: Run, start: number): Window {
    const known = this.#recent.find((window) => window.run === run && window.start === start);
    if (known) return known;
    const window = { run, start, loaded: this.#load(run, start) };
    this.#recent = [window, ...this.#recent.slice(0, 1)];
    // A read that failed may work when tried again.
    window.loaded.catch(() => {
      this.#recent = [];
    });
    return window;
  }

  async #load(run: Run, start: number): Window["loaded"] {
    const { channels, polarizations, channelSampleBytes, bits, timeFirst } = this.#layout;
    const count = Math.min(this.#windowSamples, run.count - start);
    const { bytes, stride } = await readSamples(run, this.#layout, start, count);
    const growth = Math.max(1, 8 / bits);
    const elementBytes = (channelSampleBytes * growth) / polarizations;
    const starts = new Int32Array(polarizations * channels).map(
      (_, element) => (element % channels) * stride * growth + Math.floor(element / channels) * elementBytes,
    );
    const step = polarizations * elementBytes * (timeFirst ? channels : 1);
    return {
      bytes: widen(bytes, bits),
      planes: { starts, elementBytes, step, tileSamples: count, tileBytes: 0 },
    };
  }
}
