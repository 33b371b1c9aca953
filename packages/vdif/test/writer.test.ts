import { bytesSource, memorySink, ndarray, sliceRows, Time } from "@pkg/core";
import { openVdif, parseVdifHeader, VdifStreamWriter, writeVdif } from "@pkg/vdif";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gaussian, relativeRms } from "../../../test/support/numeric.js";
import { expectBlock, expectSame, join, open, recording, START, truth, wordsOf } from "./recording.js";

const startTime = Time.fromIso(START);

async function write(options, ...blocks) {
  const sink = memorySink();
  const writer = new VdifStreamWriter(sink, { startTime, sampleRate: 64_000, ...options });
  await Promise.all(blocks.map((block) => writer.write(block)));
  await writer.close();
  return sink.bytes();
}

const noiseBlock = (dtype, shape) => ndarray(dtype, shape, ndarray(dtype, shape).data.map(gaussian(3)));

test.each([0, "legacy"])(
  "writes the bytes that the standard prescribes, however the samples are cut: EDV %s",
  async (edv) => {
    const clean = recording({ threads: [3, 7], nchan: 2, firstFrame: 15, legacy: edv === "legacy" });
    const { data, shape } = truth(clean, clean.frames);
    const all = ndarray("float32", shape, data);
    const options = {
      edv,
      threadIds: [3, 7],
      nchan: 2,
      station: "AB",
      sampleRate: clean.sampleRate,
      samplesPerFrame: 128,
      startTime: startTime.add({ seconds: 0.75 }),
    };
    const property = fc.asyncProperty(fc.array(fc.nat(shape[0]), { maxLength: 9 }), async (cuts) => {
      const edges = [0, ...cuts.sort((a, b) => a - b), shape[0]];
      expectSame(
        await write(options, ...edges.slice(1).map((end, i) => sliceRows(all, edges[i], end))),
        join(clean.frames),
      );
    });
    await fc.assert(property, { numRuns: 15 });
  },
);

test("every depth loses no more than its quantiser must", async () => {
  for (let bps = 1; bps <= 32; bps++) {
    for (const dtype of ["float64", "complex128"]) {
      const input = noiseBlock(dtype, [960, 2]);
      const bytes = await write(
        {
          bps,
          threadIds: [0, 1],
          complexData: dtype !== "float64",
          sampleRate: 96_000,
          samplesPerFrame: 960,
        },
        input,
      );
      const { data } = await (await openVdif(bytesSource(bytes))).read();
      if (bps === 1) expectSame(data, Float32Array.from(input.data, Math.sign));
      if (bps <= 2) continue;
      const halfStep = 0.5 / (bps === 4 ? 2.95 : (35.5 * 2 ** bps) / 256);
      const errors = input.data.map((value, i) => (Math.abs(value) < 2.3 ? Math.abs(value - data[i]) : 0));
      expect(Math.max(...errors)).toBeLessThanOrEqual(halfStep + 2e-7);
    }
  }
});

test("with `rms`, 2-bit sampling keeps 88% of the signal", async () => {
  const input = noiseBlock("float32", [128_000]);
  const loud = ndarray(
    "float32",
    input.shape,
    input.data.map((value) => 50 * value),
  );
  const { data } = await (await openVdif(bytesSource(await write({ rms: 50 }, loud)))).read();
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  expect(dot(data, input.data) ** 2 / dot(data, data) / dot(input.data, input.data)).toBeCloseTo(0.8825, 2);
});

test.each([2, 8, 32])("values beyond the range saturate at %i bits", async (bps) => {
  const input = ndarray("float32", [32]);
  input.data.set([-Infinity, -1e12, 1e12, Infinity]);
  const stream = await openVdif(bytesSource(await write({ bps, samplesPerFrame: 32 }, input)), { raw: true });
  expect([...(await stream.read(4)).data]).toEqual([0, 0, 2 ** bps - 1, 2 ** bps - 1]);
});

test("each EDV has its extended words", async () => {
  const second = async (options) => {
    const bytes = await write(
      { threadIds: [0, 1], samplesPerFrame: 32, ...options },
      ndarray("float32", [32, 2]),
    );
    return [...wordsOf(bytes).subarray(14, 18)];
  };
  expect((await second({})).slice(0, 2)).toEqual([0x01000020, 0xacabfeed]);
  expect(await second({ edv: 2 })).toEqual([0x02a5ae51, 0, 0, 0]);
  expect(await second({ edv: 3, sampleRate: 32e6, tuning: [1e6, 51.25e6], sideband: [-1, 1] })).toEqual([
    0x03800010, 0xacabfeed, 0x33400000, 0x10000,
  ]);
  expect(await second({ edv: 4 })).toEqual([0x04010000, 0xacabfeed, 1, 0]);
  expect(await second({ sampleRate: 3200 })).toEqual([0, 0, 0, 0]);
});

test("missing samples make invalid frames, or masked channels in EDV 4", async () => {
  const input = { ...noiseBlock("float32", [48, 2, 2]), weight: new Float32Array(192).fill(1) };
  input.weight[4 * 20 + 3] = 0;
  input.data[4 * 40] = Number.NaN;
  const weights = async (edv) => {
    const bytes = await write({ edv, threadIds: [0, 1], nchan: 2, samplesPerFrame: 16 }, input);
    const { weight } = await (await openVdif(bytesSource(bytes), { sampleRate: 64_000 })).read();
    return [16, 47].map((row) => weight.slice(4 * row, 4 * row + 4).join(""));
  };
  expect(await weights(0)).toEqual(["1100", "0011"]);
  expect(await weights(4)).toEqual(["1110", "0111"]);
});

test("a last frame that is not full is flagged, with a warning", async () => {
  const codes = [];
  const bytes = await write(
    { samplesPerFrame: 32, onWarning: ({ code }) => codes.push(code) },
    ndarray("float32", [40]),
  );
  expect([parseVdifHeader(bytes).invalid, parseVdifHeader(bytes.subarray(40)).invalid, codes]).toEqual([
    false,
    true,
    ["padded-frame"],
  ]);
});

test("a recording may run through a leap second", async () => {
  const options = { startTime: Time.fromIso("2016-12-31T23:59:59.5"), bps: 8 };
  const input = noiseBlock("float32", [128_000]);
  const stream = await openVdif(bytesSource(await write(options, input)));
  expect(stream.header0).toMatchObject({ refEpoch: 33, seconds: 184 * 86400 - 1 });
  expect(stream.stopTime.toIso(1)).toBe("2017-01-01T00:00:00.5");
  expect(relativeRms((await stream.read()).data, input.data)).toBeLessThan(0.02);
});

test("a whole stream is written with its time, shape and losses", async () => {
  const clean = recording({ nchan: 4, firstFrame: 3 });
  const pieces = clean.frames.toSpliced(11, 1);
  const sink = memorySink();
  const { stream } = await open(pieces);
  await writeVdif(stream, sink);
  const copy = (await open([sink.bytes()])).stream;
  expect([copy.shape, copy.startTime.toIso()]).toEqual([stream.shape, stream.startTime.toIso()]);
  expectBlock(await copy.read(), truth(clean, pieces), 0);
});

test.each([
  [{ nchan: 3 }, /power of two/],
  [{ bps: 0 }, /1 to 32/],
  [{ bps: 5, nchan: 2 }, /only one channel/],
  [{ samplesPerFrame: 100 }, /multiple of 32/],
  [{ samplesPerFrame: 96 }, /frames a second/],
  [{ sampleRate: 1e9, samplesPerFrame: 32 }, /up to 2\^24/],
  [{ sampleRate: 1e9, samplesPerFrame: 1e8 }, /16 MiB/],
  [{ sampleRate: 0.5 }, /whole number of Hz/],
  [{ sampleRate: 3200, edv: 3 }, /multiple of 2 kHz/],
  [{ threadIds: [1, 1] }, /different numbers/],
  [{ threadIds: [1024] }, /0 to 1023/],
  [{ edv: 7 }, /0 to 4/],
  [{ edv: 3, tuning: 1.4e9 }, /below 256 MHz/],
  [{ tuning: 1e6 }, /`edv` must be 3/],
  [{ station: "Effelsberg" }, /two ASCII/],
  [{ startTime: Time.fromIso("1999-12-31") }, /years 2000/],
  [{ startTime: startTime.add({ seconds: 1e-6 }) }, /whole number of samples/],
  [{ startTime: startTime.addSamples(5, 64_000) }, /no frame begins/],
])("refuses %j", async (options, message) => {
  await expect(write(options)).rejects.toMatchObject({
    code: "usage",
    message: expect.stringMatching(message),
  });
});

test("samples of the wrong shape or kind are refused", async () => {
  await expect(write({}, ndarray("float32", [8, 2]))).rejects.toThrow(
    /1 threads × 1 channels, not float32 \[8,2\]/,
  );
  await expect(write({}, ndarray("complex64", [8]))).rejects.toThrow(/Expected real/);
});

test("after a failed write the sink is aborted, never closed", async () => {
  const calls = [];
  const sink = {
    write: () => Promise.reject(new Error("full")),
    close: async () => calls.push("close"),
    abort: async () => calls.push("abort"),
  };
  const writer = new VdifStreamWriter(sink, { startTime, sampleRate: 64_000, bps: 32 });
  await expect(writer.write(ndarray("float32", [400_000]))).rejects.toThrow("full");
  await expect(writer.close()).rejects.toThrow("full");
  expect(calls).toEqual(["abort"]);
});
