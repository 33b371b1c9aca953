import type { WarningHandler } from "../errors.js";
import { broadcastLabel, type Label, simplifyLabel } from "../labels.js";
import { isComplex, type NdArray, sizeOf } from "../ndarray.js";
import type { PackedSamples } from "../packed.js";
import type { ByteSource } from "../source.js";
import { Stream, type StreamDescription } from "../stream.js";
import { checkPackedRead } from "./packed-read.js";

export interface ReaderOptions {
  /** Drop the axes of a sample that have length 1. Default true. */
  squeeze?: boolean;
  onWarning?: WarningHandler;
}

/** How one number is stored: as a code, from the lowest bits of a byte up, or as a little-endian word. */
export type Coding =
  { bits: 1 | 2 | 4 | 8; levels: Float32Array } | { bits: 16; signed: boolean } | { bits: 32 };

const CHUNK_BYTES = 2 ** 22;

/** The values of two's-complement codes. */
export function signedLevels(bits: number): Float32Array {
  return Float32Array.from({ length: 2 ** bits }, (_, code) => (code << (32 - bits)) >> (32 - bits));
}

/** Fills `out` with the numbers in `bytes`, after the first `skip`. */
function decode(bytes: Uint8Array<ArrayBuffer>, coding: Coding, skip: number, out: Float32Array): void {
  if (coding.bits === 32) out.set(new Float32Array(bytes.buffer, 4 * skip, out.length));
  else if (coding.bits === 16) {
    out.set(new (coding.signed ? Int16Array : Uint16Array)(bytes.buffer, 2 * skip, out.length));
  } else {
    const { bits, levels } = coding;
    const mask = 2 ** bits - 1;
    if (bits === 8) for (let i = 0; i < out.length; i++) out[i] = levels[bytes[skip + i]];
    else {
      for (let i = 0, bit = skip * bits; i < out.length; i++, bit += bits) {
        out[i] = levels[(bytes[bit >> 3] >> (bit & 7)) & mask];
      }
    }
  }
}

function squeezed<D extends "float32" | "complex64">(
  description: StreamDescription<D>,
): StreamDescription<D> {
  const [length, ...full] = description.shape;
  const kept = full.filter((axis) => axis !== 1);
  const refit = <T>(label: Label<T> | undefined) =>
    label === undefined ? undefined : simplifyLabel(broadcastLabel(label, full), kept);
  return {
    ...description,
    shape: [length, ...kept],
    frequency: refit<number>(description.frequency),
    sideband: refit<1 | -1>(description.sideband),
    polarization: refit<string>(description.polarization),
  };
}

/** A reader of a format in which whole samples are present or missing. A subclass supplies their bytes. */
export abstract class CodedStream<D extends "float32" | "complex64"> extends Stream<D> {
  /** Bits in each real number. */
  readonly bps: number;
  /** The bytes that `readCodes` gives for one sample; a fraction where a byte holds several. */
  protected readonly sampleBytes: number;
  readonly #source: ByteSource;
  readonly #coding: Coding;

  constructor(
    source: ByteSource,
    description: StreamDescription<D> & { coding: Coding; bps?: number },
    { squeeze = true }: ReaderOptions,
  ) {
    super(squeeze ? squeezed(description) : description);
    this.#source = source;
    this.#coding = description.coding;
    this.bps = description.bps ?? this.#coding.bits;
    this.sampleBytes = (sizeOf(this.sampleShape) * (isComplex(this.dtype) ? 2 : 1) * this.#coding.bits) / 8;
  }

  /**
   * Copies `count` coded samples from `offset`, which lies on a whole byte, to `out`: by time, then element,
   * then real and imaginary part. Gives the ranges of samples that are missing.
   */
  protected abstract readCodes(
    offset: number,
    count: number,
    out: Uint8Array,
  ): Promise<[start: number, end: number][]>;

  override get packed(): PackedSamples | undefined {
    const coding = this.#coding;
    if (!("levels" in coding)) return undefined;
    const endElement = sizeOf(this.sampleShape);
    return {
      groups: 1,
      ...coding,
      read: async (offset, count, out) => {
        checkPackedRead(this, { groups: 1, sampleBytes: this.sampleBytes }, offset, count, out);
        const missing = await this.readCodes(offset, count, out[0]);
        return missing.map(([start, end]) => ({ start, end, firstElement: 0, endElement }));
      },
    };
  }

  protected async readInto(offset: number, { data, shape }: NdArray<D>): Promise<Float32Array | undefined> {
    const count = shape[0];
    const numbers = data.length / count;
    const elements = sizeOf(this.sampleShape);
    const parts = numbers / elements;
    let weight: Float32Array | undefined;
    const erase = (from: number, to: number) => {
      weight ??= new Float32Array(count * elements).fill(1);
      weight.fill(0, from, to);
      data.fill(0, from * parts, to * parts);
    };
    const step = Math.min(count, Math.ceil(CHUNK_BYTES / this.sampleBytes));
    const aligned = Number.isInteger(this.sampleBytes);
    const bytes = new Uint8Array(Math.ceil((step + (aligned ? 0 : 7)) * this.sampleBytes));
    for (let done = 0; done < count; done += step) {
      const length = Math.min(step, count - done);
      const lead = aligned ? 0 : (offset + done) % 8;
      const missing = await this.readCodes(offset + done - lead, lead + length, bytes);
      decode(bytes, this.#coding, lead * numbers, data.subarray(done * numbers, (done + length) * numbers));
      for (const [start, end] of missing) {
        if (end > offset) erase(Math.max(0, start - offset) * elements, (end - offset) * elements);
      }
    }
    if (this.#coding.bits === 32) {
      // One NaN would otherwise spread through every transform and sum.
      for (let i = 0; i < data.length; i++) {
        if (!Number.isFinite(data[i])) erase(Math.floor(i / parts), Math.floor(i / parts) + 1);
      }
    }
    return weight;
  }

  override async close(): Promise<void> {
    await super.close();
    await this.#source.close();
  }
}
