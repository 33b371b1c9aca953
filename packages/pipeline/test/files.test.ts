import { fileURLToPath } from "node:url";
import { bytesSource, joinSources, memorySink } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { openNpy, openNpz, writeNpz } from "@pkg/npy";
import {
  describeFile,
  detectFormat,
  exportSamples,
  mergeParts,
  openRecording,
  quickLook,
  readResult,
} from "@pkg/pipeline";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { describeShared, reference } from "../../../test/support/shared.js";
import { failure, fitPulse, framesOf, outputsOf, profileOf, run, shared, simulated } from "./support.js";

const scan = await simulated();

describeShared("public files", () => {
  test.each([
    ["vdif/sample.vdif", "vdif", { shape: [40000, 8], bits: 2, sampleRateHz: 32e6, details: { edv: 3 } }],
    ["vdif/sample_bps1.vdif", "vdif", { bits: 1, needs: { option: "sampleRate" } }],
    ["vdif/sample_drao_corrupted.vdif", "vdif", { bits: 5, needs: { option: "inputBits" } }],
    ["other/sample.dada", "dada", { complexData: true, layout: { bandwidthHz: 16e6 } }],
    ["other/sample_puppi.raw", "guppi", { bits: 8, layout: { skyFrequencies: true } }],
    ["other/sample.m5b", "mark5b", { needs: { option: "sampleRate" }, details: { bitsPerSecond: 512e6 } }],
    ["other/FRB180417_beam28.fil", "sigproc", { detected: true, sampleShape: [336] }],
    ["other/GBT_J1807-0847.tim", "sigproc", { detected: true, sampleShape: [] }],
    ["other/fold_puppi_B1855+09_Lwide.sm", "psrfits", { kind: "fold", meta: { source: "B1855+09" } }],
  ])("%s is %s", async (path, format, facts) => {
    const source = await shared(path);
    expect(await detectFormat(source)).toBe(format);
    const summary = await describeFile(source);
    expect(summary).toMatchObject({ format, bytes: source.length, ...facts });
    expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
  });

  test("exported samples are the reference's", async () => {
    const sink = memorySink();
    await exportSamples((await openRecording(await shared("vdif/sample.vdif"))).stream, sink);
    const { data, shape } = await (await openNpy(bytesSource(sink.bytes()))).read();
    const expected = reference("decode_sample");
    expect(shape).toEqual([40000, 8]);
    expect(relativeRms(data, expected.data)).toBeLessThan(1e-6);
  });

  test("reader settings reach the reader, under their names here", async () => {
    const first = async (path, settings) => (await openRecording(await shared(path), settings)).stream;
    const own = await first("vdif/sample.vdif", { levels: [10, 20, 30, 40] });
    expect(new Set((await own.read(50)).data)).toEqual(new Set([10, 20, 30, 40]));
    const chime = (ignoreLeapSeconds) =>
      first("vdif/sample_arochime.vdif", { sampleRateHz: 390625, ignoreLeapSeconds });
    expect((await chime(true)).startTime.secondsSince((await chime(false)).startTime)).toBe(4);
    const mwa = async (twosComplement) =>
      (await first("vdif/sample_mwa.vdif", { sampleRateHz: 1.28e6, twosComplement })).read(9);
    expect((await mwa(true)).data).not.toEqual((await mwa(false)).data);
    const mark5b = await first("other/sample.m5b", { inputChannels: 8, referenceTime: "56800" });
    expect([mark5b.sampleRate, mark5b.startTime.toIso(0)]).toEqual([32e6, "2014-06-13T05:30:01"]);
    expect((await failure(first("other/sample.m5b"))).message).toContain("`inputChannels`");
    expect((await failure(first("other/sample.dada", { sampleRateHz: 1e6 }))).message).toMatch(
      /1 MHz.*16 MHz/,
    );
  });

  test("files of two formats are not one recording", async () => {
    const error = await failure(openRecording(joinSources([scan.source, await shared("other/sample.dada")])));
    expect(error.message).toMatch(/sample.dada is dada and scan.vdif is not/);
  });
});

test("several files, cut anywhere, are one recording", async () => {
  const files = [scan.data.subarray(0, 100001), scan.data.subarray(100001)].map((bytes) =>
    bytesSource(bytes),
  );
  expect((await run(joinSources(files), scan.fold)).data).toEqual((await run(scan.source, scan.fold)).data);
});

test("a span is exported", async () => {
  const { stream } = await openRecording(scan.source);
  const sink = memorySink();
  await exportSamples(stream, sink, { start: { seconds: 0.01 }, durationSeconds: 0.15 });
  const { data } = await (await openNpy(bytesSource(sink.bytes()))).read();
  expect(relativeRms(data, (await stream.readAt(40000, 600000)).data)).toBe(0);
});

test("a quick look at an hour reads a small part of it", async () => {
  const second = (await simulated({ durationSeconds: 1, bandwidthHz: 1e6, dm: 0, amplitude: 0 })).data;
  const frame = framesOf(second)[0].length;
  let bytesRead = 0;
  async function read(offset, count) {
    const first = offset - (offset % frame);
    const end = Math.min(offset + count, 3600 * second.length);
    const out = new Uint8Array(Math.ceil(Math.max(0, end - first) / frame) * frame);
    for (let at = 0; at < out.length; at += frame) {
      const from = (first + at) % second.length;
      out.set(second.subarray(from, from + frame), at);
      new Uint32Array(out.buffer, at, 1)[0] += Math.floor((first + at) / second.length);
    }
    bytesRead += count;
    return out.subarray(offset - first, end - first);
  }
  const { spectrum, bandpass, share } = await quickLook({
    ...scan.source,
    length: 3600 * second.length,
    read,
  });
  expect(bytesRead).toBeLessThan(0.1 * 3600 * second.length);
  expect(share).toBeLessThan(0.01);
  expect(spectrum.power.shape[0] / spectrum.sampleRate).toBeCloseTo(3600, -2);
  expect(Math.max(...bandpass) / Math.min(...bandpass)).toBeLessThan(1.2);
});

describe("a saved fold", async () => {
  const job = {
    ...scan.fold,
    nchan: 8,
    nbin: 128,
    subintSeconds: 0.1,
    telescope: "GBT",
    rightAscension: "19:39:38.5",
    declination: "+21:34:59",
  };
  const { result, files } = await outputsOf(scan.source, job, "npz", "fits");
  const [npz, fits] = files.map((bytes) => bytesSource(bytes, "saved"));

  test("has the promised arrays in .npz, and reads back exactly", async () => {
    const archive = await openNpz(npz);
    expect(await archive.open("profile")).toMatchObject({ dtype: "float32", shape: [2, 4, 8, 128] });
    expect((await archive.open("weight")).shape).toEqual([2, 8, 128]);
    expect((await (await archive.open("freq_mhz")).read()).data[0]).toBe(599.125);
    expect(await (await archive.open("start_time")).readText()).toBe("2024-01-01T12:00:00.000000000000000");
    expect(await readResult(npz)).toEqual(result);
    expect(await describeFile(npz)).toMatchObject({
      kind: "fold",
      nsub: 2,
      npol: 4,
      nchan: 8,
      nbin: 128,
      lowFrequencyHz: 599e6,
    });
  });

  test("keeps its pulse and labels in PSRFITS", async () => {
    const { data } = await readResult(fits);
    expect(data.meta).toMatchObject({ source: "SIMULATED", telescope: "GBT" });
    expect(fitPulse(profileOf(data)).phase).toBeCloseTo(0.3, 2);
  });

  test("is not a recording, nor a recording a result", async () => {
    expect((await failure(openRecording(npz))).message).toMatch(/saved result/);
    expect((await failure(readResult(scan.source))).message).toMatch(/fold it/);
  });

  test.each([
    [{ other: 1 }, /no pulsekit result: it holds other/],
    [{ kind: "fold", format_version: 2 }, /format version 2/],
  ])("is told from %j", async (entries, message) => {
    const sink = memorySink();
    await writeNpz(sink, entries);
    expect(await failure(readResult(bytesSource(sink.bytes())))).toMatchObject({
      code: "format",
      message: expect.stringMatching(message),
    });
  });
});

describe("files of format version 1 still open", () => {
  const stored = (name) => fileSource(fileURLToPath(new URL(`version-1/${name}`, import.meta.url)));

  test.each([
    ["fold", "profile", [3, 4, 2, 8]],
    ["filterbank", "power", [10, 2]],
  ])("a %s's parts merge to its saved result", async (kind, array, shape) => {
    const saved = await readResult(await stored(`${kind}.npz`));
    const merged = await mergeParts([await stored(`${kind}.1.part`), await stored(`${kind}.2.part`)]);
    expect(saved.data[array].shape).toEqual(shape);
    expect([...saved.data.frequency, saved.data.dm, saved.data.startTime.toIso(0)]).toEqual([
      599.5e6,
      600.5e6,
      25,
      "2024-01-01T12:00:00",
    ]);
    expect(merged.job).toEqual(saved.job);
    expect(relativeRms(merged.data[array].data, saved.data[array].data)).toBeLessThan(1e-6);
  });
});
