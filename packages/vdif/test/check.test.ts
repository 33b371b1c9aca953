import { bytesSource, memorySink, ndarray, Time } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { checkVdif, copyVdif, parseVdifHeader, VdifStreamWriter } from "@pkg/vdif";
import { describe, expect, test } from "vitest";
import { gaussian } from "../../../test/support/numeric.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import { altered, expectSame, FILL, join, noise, recording, START, virtualSource } from "./recording.js";

const clean = recording({ threads: [4, 6] });
const { frames } = clean;
const check = (pieces, options) => checkVdif(bytesSource(join(pieces)), options);
const codes = ({ advice }) => advice.map(({ code }) => code);
const NONE = {
  lost: 0,
  invalid: 0,
  partial: 0,
  repeated: 0,
  misordered: 0,
  wild: 0,
  truncated: 0,
  strayBytes: 0,
};

describe("checkVdif", () => {
  test("finds nothing in a clean file, and counts its levels", async () => {
    const report = await check(frames);
    expect(report).toMatchObject({ ...NONE, damaged: false, frames: 140, missingFraction: 0, gaps: [] });
    const histogram = [0, 0, 0, 0];
    for (const { bytes } of frames.filter(({ thread }) => thread === 6)) {
      for (const byte of bytes.subarray(32))
        for (const shift of [0, 2, 4, 6]) histogram[(byte >> shift) & 3]++;
    }
    expect(report.threads[1]).toMatchObject({ threadId: 6, frames: 70, histogram });
    expect(JSON.parse(JSON.stringify(report))).toEqual(report);
  });

  const spoil = (at, change) => frames.with(at, altered(frames[at], change));
  test.each([
    ["a loss", frames.toSpliced(31, 1), { lost: 1 }, { lost: 1 }],
    [
      "an invalid frame",
      spoil(31, (words) => (words[0] |= 1 << 31)),
      { invalid: 1 },
      { invalid: 1, lost: 0 },
    ],
    [
      "an invalid frame of junk",
      spoil(31, (words) => words.fill(0xfedcba98)),
      { invalid: 1 },
      { invalid: 0, lost: 1 },
    ],
    ["a frame of fill", spoil(31, (words) => words.fill(FILL)), { invalid: 1 }, { frames: 69 }],
    ["some fill", spoil(31, (words) => words.fill(FILL, 20)), { partial: 1 }, { partial: 1 }],
    ["a repeat", frames.toSpliced(40, 0, frames[31]), { repeated: 1 }, { repeated: 1 }],
    ["a swap", frames.with(31, frames[33]).with(33, frames[31]), { misordered: 1 }, { misordered: 1 }],
    ["a wild time", spoil(31, (words) => (words[0] += 1e6)), { wild: 1, lost: 1 }, { lost: 1 }],
    ["stray bytes", frames.toSpliced(31, 0, noise(1001)), { strayBytes: 1001 }, { frames: 70 }],
    [
      "a frame cut short",
      frames.with(31, frames[31].bytes.subarray(0, 50)),
      { truncated: 1, lost: 1, strayBytes: 50 },
      { lost: 1 },
    ],
    ["torn ends", [noise(7), ...frames, frames[0].bytes.subarray(0, 9)], { strayBytes: 16 }, { frames: 70 }],
  ])("counts %s", async (_, pieces, totals, thread) => {
    const report = await check(pieces);
    expect(report).toMatchObject({ ...NONE, ...totals, damaged: true });
    expect(report.threads).toMatchObject([
      { lost: 0, invalid: 0, repeated: 0, misordered: 0, frames: 70 },
      thread,
    ]);
  });

  test("counts alike across the chunks of a long file", async () => {
    const long = recording({ payload: 8000, steps: 500, rate: 100, threads: [0] }).frames;
    const filled = (piece) => altered(piece, (words) => words.fill(FILL));
    const pieces = long.map((piece) => (piece.step >= 120 && piece.step < 400 ? filled(piece) : piece));
    expect(await check(pieces.toSpliced(450, 0, new Uint8Array(1_500_001)))).toMatchObject({
      ...NONE,
      invalid: 280,
      strayBytes: 1_500_001,
    });
  });

  test("gives gaps with their times", async () => {
    const report = await check(
      frames.filter(({ step, thread }) => (step < 22 || step >= 32) && (step !== 50 || thread !== 6)),
    );
    expect(report.gaps).toEqual([
      {
        threadIds: [4, 6],
        firstFrame: 22,
        frames: 10,
        startTime: "2020-01-01T00:16:41.100000000",
        offsetSeconds: 1.1,
        durationSeconds: 0.5,
      },
      {
        threadIds: [6],
        firstFrame: 50,
        frames: 1,
        startTime: "2020-01-01T00:16:42.500000000",
        offsetSeconds: 2.5,
        durationSeconds: 0.05,
      },
    ]);
    expect(report.timeline[1]).toEqual(
      Array.from({ length: 70 }, (_, step) => +((step >= 22 && step < 32) || step === 50)),
    );
    expect(report.missingFraction).toBe(21 / 140);
    expect(codes(report)).toContain("missing-samples");
  });

  test("lists no more than 1000 gaps", async () => {
    const report = await check(
      recording({ steps: 3601, threads: [0], payload: 8 }).frames.filter(({ step }) => step % 3 !== 1),
    );
    expect([report.gaps.length, report.gapCount, report.timeline[0].length]).toEqual([1000, 1200, 200]);
  });

  test.each([
    [2, 1, 0, []],
    [2, 0.4, 0, ["level-low"]],
    [2, 3, 0, ["level-high"]],
    [2, 1, 0.5, ["level-offset"]],
    [2, 0, 0.1, ["constant"]],
    [1, 1, 0, []],
    [3, 1, 0, []],
    [4, 1, 0, []],
    [4, 10, 0, ["level-high"]],
    [8, 1, 0, []],
    [8, 0.01, 0, ["level-low"]],
    [8, 20, 0, ["level-high"]],
    [16, 0.001, 0, []],
  ])("advises on %i-bit levels at gain %f and offset %f", async (bps, gain, offset, expected) => {
    const sink = memorySink();
    const writer = new VdifStreamWriter(sink, {
      startTime: Time.fromIso(START),
      sampleRate: 16_000,
      bps,
      rms: 1,
    });
    const next = gaussian(5);
    await writer.write(
      ndarray(
        "float32",
        [16_000],
        new Float32Array(16_000).map(() => gain * next() + offset),
      ),
    );
    await writer.close();
    const report = await check([sink.bytes()]);
    expect([codes(report), report.damaged]).toEqual([expected, false]);
  });

  test("reports progress, and stops when aborted", async () => {
    const source = virtualSource(1e5, 96, (slot) => frames[slot % 140].bytes);
    const controller = new AbortController();
    const done = [];
    const onProgress = ({ bytesDone }) => done.push(bytesDone) === 3 && controller.abort();
    await expect(
      checkVdif(source, { signal: controller.signal, onProgress, searchBytes: 0 }),
    ).rejects.toMatchObject({ name: "AbortError" });
    expect(done).toEqual([0, 1_048_512, 2_097_024]);
  });
});

describe("copyVdif", () => {
  async function copy(pieces, options) {
    const sink = memorySink();
    return { result: await copyVdif(bytesSource(join(pieces)), sink, options), bytes: sink.bytes() };
  }

  test("makes the clean file again from a jumbled one with a wrong clock", async () => {
    const skewed = frames.map((piece) =>
      piece.thread === 6 ? altered(piece, (words) => (words[0] += 500)) : piece,
    );
    const jumbled = skewed.with(30, skewed[60]).with(60, skewed[30]).toSpliced(90, 0, noise(33), skewed[80]);
    expectSame((await copy(jumbled)).bytes, join(frames));
  });

  test("cuts a time range and threads, with invalid frames for the lost", async () => {
    const { bytes, result } = await copy(frames.toSpliced(45, 1), {
      start: { seconds: 1.07 },
      duration: { seconds: 0.13 },
      threadIds: [6],
    });
    expect(result).toEqual({
      frames: 3,
      invalidFrames: 1,
      bytes: 288,
      startTime: "2020-01-01T00:16:41.050000000",
      stopTime: "2020-01-01T00:16:41.200000000",
    });
    expectSame(
      bytes,
      join([frames[43], altered(frames[45], (words) => (words.fill(0, 8)[0] |= 1 << 31)), frames[47]]),
    );
    const rest = await copy(frames, {
      start: Time.fromIso("2020-01-01T00:16:43.45"),
      duration: { seconds: 100 },
    });
    expect([parseVdifHeader(rest.bytes).frameNr, rest.result.frames]).toEqual([9, 2]);
  });

  test.each([
    { start: { seconds: 3.5 } },
    { start: { seconds: -1 } },
    { duration: { seconds: 0 } },
    { threadIds: [5] },
  ])("refuses %j and leaves nothing", async (options) => {
    const calls = [];
    const sink = {
      write: async () => calls.push("write"),
      close: async () => calls.push("close"),
      abort: async () => calls.push("abort"),
    };
    await expect(copyVdif(bytesSource(join(frames)), sink, options)).rejects.toMatchObject({
      option: Object.keys(options)[0],
    });
    expect(calls).toEqual(["abort"]);
  });

  test("needs the sample rate only to cut by time", async () => {
    expect((await copy(frames.slice(0, 10), { threadIds: [4] })).result.frames).toBe(5);
    await expect(copy(frames.slice(0, 10), { duration: { seconds: 1 } })).rejects.toMatchObject({
      option: "sampleRate",
    });
  });
});

describeShared("checking real recordings", () => {
  const real = (name) => fileSource(sharedPath("data", "vdif", `${name}.vdif`));

  test.each([
    ["sample", {}, false, []],
    ["sample_vlbi", {}, true, ["thread-seconds"]],
    ["sample_mwa", {}, false, ["unreadable", "twos-complement"]],
    ["sample_mwa", { sampleRate: 1.28e6, twosComplement: true }, false, []],
    ["sample_arochime", { sampleRate: 390625 }, false, []],
    ["sample_bps1", { sampleRate: 8e6 }, false, []],
  ])("%s with %j", async (name, options, damaged, advice) => {
    const report = await checkVdif(await real(name), options);
    expect([report.damaged, codes(report)]).toEqual([damaged, advice]);
  });

  test("the corrupt DRAO file is damaged, and says how", async () => {
    const report = await checkVdif(await real("sample_drao_corrupted"));
    expect([report.damaged, ...codes(report)]).toEqual([
      true,
      "unreadable",
      "scattered-threads",
      "mixed-stations",
    ]);
  });

  test("repairing sample_vlbi gives the frames of sample", async () => {
    const sinks = [memorySink(), memorySink()];
    await copyVdif(await real("sample_vlbi"), sinks[0]);
    await copyVdif(await real("sample"), sinks[1]);
    expectSame(sinks[0].bytes(), sinks[1].bytes());
  });
});
