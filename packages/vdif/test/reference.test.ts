import { readdirSync, readFileSync } from "node:fs";
import { bytesSource, memorySink } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { isVdif, openVdif, vdifInfo, writeVdif } from "@pkg/vdif";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { describeShared, reference, sharedPath } from "../../../test/support/shared.js";

const path = (name) => sharedPath("data", "vdif", `${name}.vdif`);
const open = async (name, options) => openVdif(await fileSource(path(name)), options);

describeShared("real recordings", () => {
  test.each([
    ["sample", false],
    ["sample_vlbi", false],
    ["sample_arochime", true],
    ["sample_bps1", true],
    ["sample_mwa", true],
    ["lsl_4chan", true],
  ])("%s matches the reference", async (name, needsRate) => {
    const expected = reference(`decode_${name}`);
    const warnings = [];
    const sampleRate = needsRate ? expected.sampleRateHz : undefined;
    const stream = await open(name, { sampleRate, onWarning: ({ code }) => warnings.push(code) });
    expect(isVdif(readFileSync(path(name)))).toBe(true);
    expect(stream.shape).toEqual(expected.fullShape);
    expect(stream.dtype).toBe(expected.dtype);
    expect(stream.sampleRate).toBe(expected.sampleRateHz);
    expect(stream.startTime.toIso()).toBe(expected.startTime);
    const { data, weight } = await stream.read(expected.shape[0]);
    expect(relativeRms(data, expected.data)).toBeLessThan(expected.relativeRmsTolerance);
    expect(weight).toBeUndefined();
    expect(warnings).toEqual(name === "sample_vlbi" ? ["thread-seconds"] : []);
    if (needsRate) await expect(open(name)).rejects.toMatchObject({ code: "usage", option: "sampleRate" });
  });

  test("decoding sample.vdif and writing it again gives the same payloads", async () => {
    const original = readFileSync(path("sample"));
    const sink = memorySink();
    await writeVdif(await open("sample"), sink, { edv: 3 });
    const copy = Buffer.from(sink.bytes());
    const frames = (bytes) =>
      Array.from({ length: bytes.length / 5032 }, (_, i) => bytes.subarray(5032 * i, 5032 * (i + 1)))
        .map((frame) =>
          [frame.toString("hex", 0, 12), frame.toString("hex", 14, 24), frame.toString("hex", 32)].join(),
        )
        .sort();
    expect(frames(copy)).toEqual(frames(original));
  });

  test("info shows the rest where the rate is unknown", async () => {
    const info = await vdifInfo(await fileSource(path("sample_arochime")));
    expect(info).toMatchObject({
      readable: false,
      errors: [{ option: "sampleRate" }],
      shape: [5, 2, 1024],
      bps: 4,
      complexData: true,
      station: "AQ",
      firstSecond: "2016-04-22T08:45:31",
      firstFrameNr: 308109,
      sampleRateHz: null,
      startTime: null,
    });
    expect(JSON.parse(JSON.stringify(info))).toEqual(info);
  });

  test("CHIME's seconds leave out 4 leap seconds", async () => {
    const stream = await open("sample_arochime", { sampleRate: 390625, ignoreLeapSeconds: true });
    expect(stream.startTime.toIso()).toBe("2016-04-22T08:45:35.788759040");
  });

  test("the MWA's samples are Gaussian in two's complement", async () => {
    const { data } = await (await open("sample_mwa", { sampleRate: 1.28e6, twosComplement: true })).read();
    const moment = (power) => data.reduce((sum, value) => sum + value ** power, 0) / data.length;
    expect(moment(4) / moment(2) ** 2).toBeCloseTo(2.95, 1);
  });

  test("EDV 3 tunings are shown, and label the stream only with an offset", async () => {
    const plain = await open("sample");
    expect([plain.frequency, plain.sideband]).toEqual([undefined, undefined]);
    expect(plain.info.tunings[2]).toEqual({ threadId: 2, tuningHz: 67.25e6, sideband: 1 });
    const sky = await open("sample", { tuningOffset: 260e6, subset: [0, 2, 4, 6] });
    expect([sky.frequency, sky.sideband]).toEqual([[311.25e6, 327.25e6, 343.25e6, 359.25e6], 1]);
    const mirrored = await open("sample", { tuningOffset: -1000e6, subset: 0 });
    expect([mirrored.frequency, mirrored.sideband]).toEqual([948.75e6, -1]);
    await expect(open("sample_mwa", { sampleRate: 1.28e6, tuningOffset: 0 })).rejects.toThrow(
      /no EDV 3 tuning/,
    );
  });

  test("no other format is taken for VDIF", () => {
    const folder = sharedPath("data", "other");
    const names = readdirSync(folder);
    expect(names.length).toBeGreaterThan(5);
    expect(names.filter((name) => isVdif(readFileSync(`${folder}/${name}`)))).toEqual([]);
  });

  test("the corrupt DRAO file gets a diagnosis", async () => {
    const source = bytesSource(readFileSync(path("sample_drao_corrupted")));
    const info = await vdifInfo(source);
    expect(info).toMatchObject({
      readable: false,
      bps: 5,
      nchan: 8,
      threadIds: [50, 80, 87, 133, 134, 162, 245],
    });
    expect(info.errors[0].message).toMatch(/8 channels of 5-bit complex.*4 bits would fit/);
    expect(info.warnings.map(({ code }) => code)).toContain("scattered-threads");
    await expect(openVdif(source)).rejects.toMatchObject({ code: "format", option: "bps" });
    expect((await vdifInfo(source, { bps: 4 })).samplesPerFrame).toBe(625);
  });
});
