import { bytesSource } from "@pkg/core";
import { isVdif, openVdif, parseVdifHeader, vdifInfo, vdifTime } from "@pkg/vdif";
import { describe, expect, test } from "vitest";
import {
  altered,
  expectBlock,
  expectSurvivors,
  frame,
  join,
  noise,
  open,
  recording,
  SYNC,
  truth,
} from "./recording.js";

const edv = (version, low, ...rest) => ({ extended: [version * 2 ** 24 + low, ...rest] });

describe("the sample rate", () => {
  test.each([
    ["one frame a second", { rate: 1, steps: 5 }],
    ["one frame a second in one thread", { rate: 1, steps: 2, threads: [0] }],
    ["a start in mid-second", { firstFrame: 17, steps: 10 }],
    ["an odd rate over several seconds", { rate: 7, steps: 22 }],
  ])("comes from frame numbers: %s", async (_, settings) => {
    const clean = recording(settings);
    const { stream, codes } = await expectSurvivors(clean, clean.frames);
    expect([stream.info.sampleRateFrom, codes()]).toEqual(["frame-numbers", []]);
  });

  test("does not suffer from the loss of the first second's last frame", async () => {
    const clean = recording({ firstFrame: 12 });
    await expectSurvivors(
      clean,
      clean.frames.filter(({ step }) => step !== 7),
    );
  });

  test.each([
    ["no second ends", { steps: 20 }, () => true],
    ["the only second that ends has lost its last frame", { steps: 30 }, ({ step }) => step !== 19],
    ["the end of the second is in a gap", { steps: 32 }, ({ step }) => step < 16 || step > 26],
  ])("is asked for where %s", async (_, settings, keep) => {
    const clean = recording(settings);
    const pieces = clean.frames.filter(keep);
    await expect(open(pieces)).rejects.toMatchObject({ code: "usage", option: "sampleRate" });
    expect(await vdifInfo(bytesSource(join(pieces)))).toMatchObject({
      readable: false,
      threadIds: [0, 1],
      sampleRateHz: null,
    });
    await expectSurvivors(clean, pieces, { sampleRate: clean.sampleRate });
  });

  test("is checked against the file when given", async () => {
    const { frames } = recording();
    await expect(open(frames, { sampleRate: 2560 })).rejects.toThrow(/at least 5120 Hz/);
    await expect(open(frames, { sampleRate: 5121 })).rejects.toThrow(/whole number/);
    await expect(open(frames, { sampleRate: -1 })).rejects.toThrow(/above 0/);
    expect((await open(frames, { sampleRate: 10240 })).codes()).toEqual(["rate-mismatch"]);
  });

  // 125 frames of 256 real samples: 32 kHz.
  const stated = (version, kHz, steps) => recording({ rate: 125, steps, ...edv(version, kHz, SYNC, 0, 0) });

  test.each([
    [3, 32_000, []],
    [3, 16_000, ["rate-mismatch"]],
    [1, 16_000, []],
    [1, 128_000, ["rate-mismatch"]],
  ])("is checked against EDV %i headers when given as %i Hz", async (version, sampleRate, codes) => {
    const { frames } = recording({ rate: 125, steps: 3, payload: 32, ...edv(version, 16, SYNC, 0, 0) });
    expect((await open(frames, { sampleRate })).codes()).toEqual(codes);
  });

  test.each([
    ["EDV 3 holds half the real rate", stated(3, 16, 3), []],
    ["EDV 1 as EDV 3", stated(1, 16, 130), []],
    ["EDV 1 with the real rate", stated(1, 32, 130), []],
    ["EDV 1 whose frame numbers rule out the other reading", stated(1, 16, 100), []],
    ["a wrong field", stated(3, 160, 300), ["rate-mismatch"]],
    ["an empty field", stated(3, 0, 300), []],
    ["complex EDV 3", recording({ rate: 125, steps: 3, complex: true, ...edv(3, 16, SYNC, 0, 0) }), []],
    [
      "EDV 1 that nothing confirms",
      recording({ rate: 250, steps: 3, ...edv(1, 32, SYNC, 0, 0) }),
      ["unconfirmed-rate"],
    ],
  ])("comes from the headers, cross-checked: %s", async (_, clean, warnings) => {
    const { stream, codes } = await open(clean.frames);
    expect([stream.sampleRate, codes()]).toEqual([clean.sampleRate, warnings]);
  });
});

describe("kinds of header", () => {
  test.each([
    ["legacy", { legacy: true }],
    ["version 0", { version: 0 }],
    ["EDV 0 with other words", edv(0, 0x123456, SYNC, 7, 0xffffffff)],
    ["an unknown EDV", edv(0x58, 16, SYNC, 1, 2)],
    ["EDV 2 of ALMA", { version: 2, ...edv(2, 0xa5ae51, 0, 9, 1) }],
    ["EDV 2 of the R2DBE", edv(2, 0, 0xfffffff0, 9, 0)],
    ["frames of a megabyte", { payload: 2 ** 20, rate: 1, steps: 3, threads: [0] }],
  ])("%s", async (_, settings) => {
    const clean = recording(settings);
    expect((await expectSurvivors(clean, clean.frames)).codes()).toEqual([]);
  });

  test("extended words are spelt out", () => {
    const extended = (settings) => parseVdifHeader(frame(settings, 0, 0)).extended;
    expect(extended(edv(2, 0xa5ae51, 0, 9, 1))).toEqual({
      variant: "alma",
      polarizationIndex: 1,
      serialNumber: "4294967305",
    });
    expect(extended(edv(2, 0, 0, 9, 0)).variant).toBe("r2dbe");
    expect(extended(edv(3, 2 ** 23 + 64, SYNC, 100 * 2 ** 24, 0))).toEqual({
      sampleRateHz: 128e6,
      tuningHz: 100e6,
      sideband: -1,
    });
    expect(extended(edv(3, 8, SYNC, 0, 0))).toEqual({ sampleRateHz: 16e3 });
    expect(extended(edv(3, 8, 0, 5, 0))).toEqual({});
  });

  test.each([
    [4, 4],
    [64, 64],
    [16, 4],
  ])("EDV 4 with %i channels and a mask of %i", async (nchan, length) => {
    const clean = recording({ nchan, ...edv(4, length << 16, SYNC, 0xffffffff, 0xffffffff) });
    const mask = (words) => {
      words[6] &= ~2;
      words[6 + ((length - 1) >> 5)] &= ~(1 << (length - 1));
    };
    const pieces = clean.frames.with(21, altered(clean.frames[21], mask));
    const expected = truth(clean, clean.frames);
    const share = nchan / length;
    for (let row = 10 * clean.samplesPerFrame; row < 11 * clean.samplesPerFrame; row++) {
      for (const bit of [1, length - 1]) {
        const at = (2 * row + 1) * nchan + bit * share;
        for (const array of [expected.data, expected.weight]) array.fill(0, at, at + share);
      }
    }
    expectBlock(await (await open(pieces)).stream.read(), expected, 0);
    const some = await (await open(pieces, { subset: { channels: [share, 0] } })).stream.readAt(
      10 * clean.samplesPerFrame,
      1,
    );
    expect([...some.weight]).toEqual([1, 1, 0, 1]);
  });

  test.each([
    [2, [-3.316505, 1, -1, 3.316505]],
    [1, [1, 1, -1, 1]],
  ])("EDV 0xAB has Mark 5B's %i-bit levels", async (bps, levels) => {
    const { frames } = recording({ threads: [0], bps, ...edv(0xab, 0, 0, 0, 0) });
    const { stream } = await open(
      frames.with(
        0,
        altered(frames[0], (words) => words.fill(0b11100100, 8, 9)),
      ),
    );
    expect([...(await stream.read(4)).data]).toEqual(levels.map(Math.fround));
  });

  test("seconds from an early epoch count leap seconds, unless told not to", async () => {
    // Five leap seconds lie between 2000 and 2020.
    const { frames } = recording({ epoch: 0, seconds: 7305 * 86400 + 5, firstFrame: 5 });
    expect((await open(frames)).stream.startTime.toIso(2)).toBe("2020-01-01T00:00:00.25");
    expect((await open(frames, { ignoreLeapSeconds: true })).stream.startTime.toIso(2)).toBe(
      "2020-01-01T00:00:05.25",
    );
    expect(vdifTime(parseVdifHeader(frames[0].bytes), { frameRate: 20 }).toIso(2)).toBe(
      "2020-01-01T00:00:00.25",
    );
  });
});

describe("what is not VDIF is refused with its cause", () => {
  const one = recording({ steps: 1, threads: [0] }).frames[0];
  test.each([
    ["nothing", new Uint8Array(0), /is empty/],
    ["a few bytes", noise(20), /only 20 bytes/],
    ["text", new TextEncoder().encode("PSR B1937+21\nF0 641.9\n".repeat(500)), /begins with text/],
    ["zeros", new Uint8Array(3e6), /no run of frame headers/],
    ["a ramp of integers", new Uint8Array(Uint32Array.from({ length: 5e4 }, (_, i) => i).buffer), /not VDIF/],
    ["noise", noise(3e6), /not VDIF/],
    [
      "a header that claims too much",
      altered(one, (words) => words.fill(0xffffff, 2, 3)),
      /claims a frame of 134217720 bytes, but the file has only 96/,
    ],
    [
      "invalid frames only",
      join(recording().frames.map((piece) => altered(piece, (words) => (words[0] |= 1 << 31)))),
      /flagged invalid/,
    ],
  ])("%s", async (_, bytes, cause) => {
    expect(isVdif(bytes)).toBe(false);
    await expect(openVdif(bytesSource(bytes))).rejects.toMatchObject({
      code: "format",
      message: expect.stringMatching(cause),
    });
  });

  test("but one frame is a recording", async () => {
    expect(isVdif(one.bytes)).toBe(true);
    expect((await open([one], { sampleRate: 5120 })).stream.shape).toEqual([256, 1, 1]);
  });
});
