import fc from "fast-check";
import { expect } from "vitest";
import { bytesSource, joinSources, PulsekitError, sizeOf } from "../../packages/core/src/index.js";
import { relativeRms } from "./numeric.js";
import { reference } from "./shared.js";

export const concat = (...parts) => new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));

/** Byte arrays as the files "file0", "file1", … of one recording. */
export const files = (...parts) => joinSources(parts.map((bytes, i) => bytesSource(bytes, `file${i}`)));

/** Options that collect warnings, and their codes. */
export function listening(options = {}) {
  const [codes, messages] = [[], []];
  const onWarning = ({ code, message }) => {
    codes.push(code);
    messages.push(message);
  };
  return { ...options, onWarning, codes, messages };
}

/** Checks a stream against a decode case of the reference answers. */
export async function expectReference(stream, name) {
  const expected = reference(name);
  expect([stream.shape, stream.dtype]).toEqual([expected.fullShape, expected.dtype]);
  expect([stream.startTime.toIso(), stream.sampleRate]).toEqual([expected.startTime, expected.sampleRateHz]);
  const { data, weight } = await stream.readAt(0, stream.length);
  expect(relativeRms(data, expected.data)).toBeLessThan(expected.relativeRmsTolerance);
  expect(weight).toBeUndefined();
}

/** Checks that any range, read decoded or packed, is that part of the whole. */
export async function expectConsistentReads(stream) {
  const whole = await stream.readAt(0, stream.length);
  const [numbers, elements] = [whole.data.length / stream.length, sizeOf(stream.sampleShape)];
  const weights = whole.weight ?? new Float32Array(stream.size).fill(1);
  const place = fc.integer({ min: 0, max: stream.length });
  const property = fc.asyncProperty(place, place, async (a, b) => {
    const [start, end] = [Math.min(a, b), Math.max(a, b)];
    const part = await stream.readAt(start, end - start);
    expect(part.data.every((value, i) => value === whole.data[start * numbers + i])).toBe(true);
    const expected = weights.subarray(start * elements, end * elements);
    expect(expected.every((weight, i) => weight === (part.weight?.[i] ?? 1))).toBe(true);
    if (!stream.packed) return;
    const { bits, levels } = stream.packed;
    const first = start - (start % 8);
    const bytes = new Uint8Array(Math.ceil(((end - first) * numbers * bits) / 8));
    const gaps = await stream.packed.read(first, end - first, [bytes]);
    const agrees = whole.data.subarray(first * numbers, end * numbers).every((value, i) => {
      const sample = first + Math.floor(i / numbers);
      if (gaps.some((gap) => sample >= gap.start && sample < gap.end))
        return weights[sample * elements] === 0;
      const code = (bytes[(i * bits) >> 3] >> ((i * bits) & 7)) & (2 ** bits - 1);
      return weights[sample * elements] === 1 && value === levels[code];
    });
    expect(agrees).toBe(true);
  });
  await fc.assert(property, { numRuns: 30 });
}

/** Arbitrary bytes, and a sound file with some bytes changed (most within `headerBytes`) or its end cut off. */
export function damaged(sound, headerBytes = sound.length) {
  const place = fc.oneof(fc.nat(headerBytes - 1), fc.nat(headerBytes - 1), fc.nat(sound.length - 1));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0123456789-.e '\n\0")));
  const edits = fc.array(fc.tuple(fc.noBias(place), byte), { maxLength: 8 });
  const changed = fc
    .tuple(edits, fc.option(fc.nat(sound.length), { freq: 2, nil: undefined }))
    .map(([list, end]) => {
      const bytes = Uint8Array.from(sound);
      for (const [at, value] of list) bytes[at] = value;
      return bytes.subarray(0, end);
    });
  return fc.oneof(
    { arbitrary: fc.uint8Array({ maxLength: 500 }), weight: 1 },
    { arbitrary: changed, weight: 9 },
  );
}

/** Checks that `use` either works or refuses with one of our errors, and that it does each at times. */
export async function expectNoCrash(inputs, use) {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (bytes) => {
    const refused = (error) => {
      if (!(error instanceof PulsekitError)) throw error;
      return "refused";
    };
    outcomes.add(await use(bytesSource(bytes), bytes).then(() => "read", refused));
  });
  await fc.assert(property, { numRuns: Number(process.env.PULSEKIT_RUNS ?? 500) });
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
}

/** Reads a little from both ends of a stream. */
export async function readEnds(stream) {
  const count = Math.min(stream.length, 20);
  await stream.readAt(0, count);
  await stream.readAt(stream.length - count, count);
}
