import { bytesSource, memorySink, PulsekitError } from "@pkg/core";
import { checkVdif, copyVdif, isVdif, openVdif, VdifFileReader, vdifInfo } from "@pkg/vdif";
import fc from "fast-check";
import { expect, test } from "vitest";
import { uniform } from "../../../test/support/numeric.js";
import {
  altered,
  expectBlock,
  expectSame,
  expectSurvivors,
  inBursts,
  join,
  LEVELS,
  noise,
  open,
  recording,
  truth,
} from "./recording.js";

/** Raise it, with PULSEKIT_SEED, to explore. */
const RUNS = Number(process.env.PULSEKIT_RUNS ?? 1);

const injury = fc.record({
  kind: fc.constantFrom("drop", "repeat", "move", "stray", "invalid", "cut"),
  at: fc.double({ min: 0, max: 0.999, noNaN: true }).chain((edge) =>
    fc.oneof(
      fc.constant(edge),
      fc.nat(998).map((n) => n / 999),
    ),
  ),
  size: fc.integer({ min: 1, max: 12 }),
  shift: fc.integer({ min: -40, max: 40 }),
});

function injure(frames, injuries) {
  let pieces = frames;
  for (const { kind, at, size, shift } of injuries) {
    const i = Math.floor(at * pieces.length);
    const run = pieces.slice(i, i + size).filter(({ bytes }) => bytes);
    const rest = pieces.filter((piece, j) => j < i || j >= i + size || !piece.bytes);
    const to = Math.max(0, i + shift);
    if (kind === "drop") pieces = rest;
    if (kind === "repeat") pieces = pieces.toSpliced(to, 0, ...run);
    if (kind === "move") pieces = rest.toSpliced(to, 0, ...run);
    if (kind === "stray") pieces = pieces.toSpliced(i, 0, noise(size * Math.abs(shift), i));
    if (kind === "invalid")
      pieces = rest.toSpliced(
        i,
        0,
        ...run.map((piece) => altered(piece, (words) => words.fill(2 ** 31 + shift + 40, 0, 4))),
      );
    if (kind === "cut" && pieces[i].bytes)
      pieces = pieces.with(i, Object.assign(pieces[i].bytes.slice(0, 41 + shift), { cut: true }));
  }
  // Junk that makes up a cut frame's length cannot be told from its payload.
  const nextIsFrame = (i) => i + 1 === pieces.length || pieces[i + 1].bytes;
  return pieces.filter((piece, i) => !piece.cut || (piece.length >= 16 && nextIsFrame(i)));
}

/** Reads at random, all at once and in turn, as samples and as codes, from a reader with no history. */
async function expectRandomAccess(clean, pieces, expected, seed, options) {
  const { stream } = await open(pieces, options);
  const next = uniform(seed);
  const spans = Array.from({ length: 6 }, () => {
    const offset = 8 * Math.floor((next() * stream.length) / 8);
    return [offset, 1 + Math.floor(next() * Math.min(stream.length - offset, 9 * clean.samplesPerFrame))];
  });
  await Promise.all(
    spans.map(async ([offset, count]) => {
      const skew = count % 8 < count ? count % 8 : 0;
      expectBlock(await stream.readAt(offset + skew, count - skew), expected, offset + skew);
    }),
  );
  const [, lanes, nchan] = stream.shape;
  for (const [offset, count] of spans) {
    const out = Array.from({ length: lanes }, () => new Uint8Array(Math.ceil((count * nchan) / 4)));
    const gaps = await stream.packed.read(offset, count, out);
    const data = new Float32Array(count * lanes * nchan).map((_, i) => {
      const code = Math.floor(i / (lanes * nchan)) * nchan + (i % nchan);
      return LEVELS[(out[Math.floor(i / nchan) % lanes][code >> 2] >> (2 * (code & 3))) & 3];
    });
    for (const { start, end, firstElement, endElement } of gaps) {
      for (let row = start - offset; row < end - offset; row++)
        data.fill(0, row * lanes * nchan + firstElement, row * lanes * nchan + endElement);
    }
    expectSame(data, expected.data.subarray(offset * lanes * nchan, (offset + count) * lanes * nchan));
  }
}

test("every surviving sample comes back at its time, however it is read, checked or copied", async () => {
  const settings = fc.record({
    threads: fc.uniqueArray(fc.nat(1023), { minLength: 1, maxLength: 4 }),
    rate: fc.constantFrom(1, 4, 10, 25, 1000),
    nchan: fc.constantFrom(1, 2, 16),
    legacy: fc.boolean(),
    firstFrame: fc.nat(2000),
    steps: fc.integer({ min: 120, max: 160 }),
    payload: fc.constant(96),
  });
  const property = fc.asyncProperty(
    settings,
    fc.constantFrom(1, 1, 5, 32),
    fc.array(injury, { maxLength: 8 }),
    fc.nat(),
    async (chosen, burst, injuries, seed) => {
      const clean = recording(chosen);
      const pieces = injure(burst > 1 ? inBursts(clean.frames, burst) : clean.frames, injuries);
      const options = { sampleRate: clean.sampleRate };
      const { expected } = await expectSurvivors(clean, pieces, options);
      await expectRandomAccess(clean, pieces, expected, seed, options);
      const source = bytesSource(join(pieces));
      const good = pieces.filter(({ bytes }) => bytes);
      const report = await checkVdif(source, options);
      expect(report.threads.reduce((sum, { frames }) => sum + frames, 0)).toBe(new Set(good).size);
      expect([report.repeated, report.wild]).toEqual([good.length - new Set(good).size, 0]);
      const sink = memorySink();
      await copyVdif(source, sink, options);
      expectBlock(
        await (await open([sink.bytes()], { ...options, verify: false })).stream.read(),
        expected,
        0,
      );
    },
  );
  await fc.assert(property, { numRuns: 80 * RUNS });
});

test("the same holds over many megabytes, with frames sought only a little way", async () => {
  const clean = recording({ payload: 8000, nchan: 4, steps: 450, rate: 125 });
  const scaled = injury.map((one) => ({
    ...one,
    size: one.kind === "drop" || one.kind === "invalid" ? 15 * one.size : one.size,
  }));
  const property = fc.asyncProperty(
    fc.array(scaled, { minLength: 1, maxLength: 5 }),
    fc.nat(),
    async (injuries, seed) => {
      const pieces = injure(clean.frames, injuries);
      const options = { sampleRate: clean.sampleRate, searchBytes: 2 ** 21 };
      await expectRandomAccess(clean, pieces, truth(clean, pieces), seed, options);
    },
  );
  await fc.assert(property, { numRuns: 3 * RUNS });
});

test("arbitrary bytes give samples or a clear error", async () => {
  const small = join(recording({ steps: 12, rate: 5, payload: 16 }).frames);
  const mutated = fc
    .tuple(
      fc.array(fc.tuple(fc.nat(small.length - 1), fc.nat(255), fc.constantFrom(48, 96, 1e9)), {
        maxLength: 12,
      }),
      fc.nat(small.length),
    )
    .map(([changes, length]) => {
      const bytes = small.slice(0, small.length - (length % 3 ? 0 : length));
      for (const [at, value, period] of changes)
        for (let i = at; i < bytes.length; i += period) bytes[i] = value;
      return bytes;
    });
  const lowEntropy = fc
    .array(fc.constantFrom(0, 0, 0, 1, 5, 0x40), { maxLength: 600, size: "max" })
    .map((list) => Uint8Array.from(list));
  const property = fc.asyncProperty(
    fc.oneof(fc.uint8Array({ maxLength: 300 }), lowEntropy, mutated, mutated),
    async (bytes) => {
      const source = bytesSource(bytes);
      isVdif(bytes);
      const readEnds = async (options) => {
        const stream = await openVdif(source, options);
        const count = Math.min(stream.length, 500);
        return Promise.all([stream.readAt(0, count), stream.readAt(stream.length - count, count)]);
      };
      const file = new VdifFileReader(source);
      const uses = [
        readEnds,
        () => readEnds({ verify: false }),
        () => readEnds({ sampleRate: 64 * 2 ** 20 }),
        () => vdifInfo(source),
        () => checkVdif(source),
        () => file.readFrameset(),
        () => file.listHeaders(50),
      ];
      for (const use of uses)
        await use().catch((error) => expect(error, error.stack).toBeInstanceOf(PulsekitError));
    },
  );
  await fc.assert(property, { numRuns: 200 * RUNS });
});
