import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MHz } from "@pkg/core";
import { fileSink } from "@pkg/core/node";

/** A VDIF file of quantised Gaussian noise. */
export interface Recording {
  name: string;
  seconds: number;
  sampleRate: number;
  threads: number;
  channels: number;
  complex: boolean;
  bits: 2 | 4 | 8;
  payloadBytes: number;
  /** The share of frames left out. */
  lost: number;
}

export const A: Recording = {
  name: "a",
  seconds: 8,
  sampleRate: 128 * MHz,
  threads: 1,
  channels: 2,
  complex: false,
  bits: 2,
  payloadBytes: 8000,
  lost: 0,
};

export const B: Recording = {
  ...A,
  name: "b",
  seconds: 0.48,
  sampleRate: 390625,
  threads: 2,
  channels: 1024,
  complex: true,
  bits: 4,
  payloadBytes: 1024,
};

/** Recordings start on 2020-01-01, MJD 58849, which is the start of VDIF epoch 40. */
const EPOCH = 40;
const POLYCO = `BENCH       1-Jan-20       0.00   58849.00000000000            71.020000  0.000 -6.000
     1000000000.000000  641.928233334554   ao   60    3  1400.000
  0.00000000000000000e+00  2.74600000000000000e+00  1.04000000000000000e-04
`;

/** Each depth's level for a code, and code for a normal deviate. */
const QUANTISERS = {
  2: {
    level: (code: number) => [-3.316505, -1, 1, 3.316505][code],
    code: (x: number) => Math.floor(x / 0.98 + 2),
  },
  4: { level: (code: number) => (code - 8) / 2.95, code: (x: number) => Math.round(2.95 * x + 8) },
  8: { level: (code: number) => (code - 127.5) / 35.5, code: (x: number) => Math.floor(35.5 * x + 128) },
};

function xorshift(): () => number {
  let state = 1937;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.imul(state, 0x9e3779b1) >>> 0;
  };
}

/** 65536 bytes of noise to draw from, and the mean square of their levels. */
function palette(bits: Recording["bits"]): { bytes: Uint8Array; meanSquare: number } {
  const { level, code } = QUANTISERS[bits];
  const next = xorshift();
  const normal = () =>
    Math.sqrt(-2 * Math.log((next() + 1) / 2 ** 32)) * Math.cos((2 * Math.PI * next()) / 2 ** 32);
  const bytes = new Uint8Array(65536);
  let sum = 0;
  for (let bit = 0; bit < 8 * bytes.length; bit += bits) {
    const clipped = Math.max(0, Math.min(2 ** bits - 1, code(normal())));
    bytes[bit >> 3] |= clipped << (bit & 7);
    sum += level(clipped) ** 2;
  }
  return { bytes, meanSquare: (sum * bits) / (8 * bytes.length) };
}

/** The mean of |sample|², known without decoding the file. */
export function meanPower({ bits, complex }: Recording): number {
  return palette(bits).meanSquare * (complex ? 2 : 1);
}

export const pathOf = (folder: string, { name, seconds }: Recording) =>
  join(folder, `${name}-${seconds}s.vdif`);
export const polycoOf = (folder: string) => join(folder, "bench.polyco");

/** Writes a recording, unless it is there from an earlier run. */
export async function generate(folder: string, recording: Recording): Promise<void> {
  mkdirSync(folder, { recursive: true });
  writeFileSync(polycoOf(folder), POLYCO);
  if (existsSync(pathOf(folder, recording))) return;
  const { seconds, sampleRate, threads, channels, complex, bits, payloadBytes, lost } = recording;
  const frameRate = (sampleRate * channels * bits * (complex ? 2 : 1)) / (8 * payloadBytes);
  const frames = Math.round(seconds * frameRate) * threads;
  const { bytes } = palette(bits);
  const next = xorshift();
  const sink = await fileSink(pathOf(folder, recording));
  const chunk = new Uint8Array(1024 * (32 + payloadBytes));
  const words = new Uint32Array(chunk.buffer);
  let at = 0;
  for (let frame = 0; frame < frames; frame++) {
    if (next() < lost * 2 ** 32 && frame > 0 && frame < frames - 1) continue;
    const step = Math.floor(frame / threads);
    words[at / 4] = Math.floor(step / frameRate);
    words[at / 4 + 1] = (EPOCH << 24) | (step % frameRate);
    words[at / 4 + 2] = (1 << 29) | (Math.log2(channels) << 24) | ((32 + payloadBytes) / 8);
    words[at / 4 + 3] = (Number(complex) << 31) | ((bits - 1) << 26) | ((frame % threads) << 16);
    at += 32;
    for (const end = at + payloadBytes; at < end; at += 2) {
      const random = next();
      chunk[at] = bytes[random & 0xffff];
      chunk[at + 1] = bytes[random >>> 16];
    }
    if (at === chunk.length) {
      await sink.write(chunk);
      at = 0;
    }
  }
  await sink.write(chunk.subarray(0, at));
  await sink.close();
}
