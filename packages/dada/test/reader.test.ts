import { fileSource } from "@pkg/core/node";
import { isDada, openDada } from "@pkg/dada";
import { expect, test } from "vitest";
import {
  concat,
  damaged,
  expectConsistentReads,
  expectNoCrash,
  expectReference,
  files,
  listening,
  readEnds,
} from "../../../test/support/readers.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";

const DEFAULTS = {
  HDR_SIZE: 512,
  UTC_START: "2020-01-01-00:00:00",
  OBS_OFFSET: 0,
  FREQ: 100,
  BW: 1,
  TSAMP: 1,
  NBIT: 8,
  NDIM: 2,
  NPOL: 1,
  NCHAN: 1,
};

function dada(keywords, data) {
  const all = { ...DEFAULTS, ...keywords };
  const lines = Object.entries(all).map(([key, value]) =>
    value === undefined ? "" : `${key}\t${value} # note\r\n`,
  );
  return concat(
    Buffer.from(lines.join("").padEnd(Number(all.HDR_SIZE) || 512, "\0")),
    new Uint8Array(data.buffer ?? data),
  );
}

const open = (keywords, data = new Uint8Array(64), options = {}) =>
  openDada(files(dada(keywords, data)), options);
const values = async (stream) => [...(await (await stream).read()).data];
const counting = (length) => Array.from({ length }, (_, i) => i % 101);

describeShared("real recordings", () => {
  const sample = async (name) => openDada(await fileSource(sharedPath("data/other", name)));

  test("complex data from Effelsberg", async () => {
    const stream = await sample("sample.dada");
    await expectReference(stream, "decode_dada");
    expect(stream).toMatchObject({ frequency: 320e6, sideband: 1, polarization: ["X", "Y"] });
    expect(stream.meta).toEqual({
      source: "2016+28",
      telescope: "Effelsberg",
      backend: "asterix",
      rightAscension: "20:16:00.20",
      declination: "28:30:30.0",
    });
  });

  test("real data are labelled by the band's edge", async () => {
    const stream = await sample("sample_meerkat.dada");
    await expectReference(stream, "decode_dada_meerkat");
    expect(stream.frequency).toBe(1200e6);
  });
});

test.each([
  [8, Int8Array.of(-128, 127)],
  [16, Int16Array.of(-300, 300)],
  [32, Float32Array.of(0.5, -1e9)],
  [-32, Float32Array.of(0.5, -1e9)],
])("NBIT %i", async (NBIT, data) => {
  expect(await values(open({ NBIT }, data))).toEqual([...data]);
});

test("channels of a lower sideband descend, and labels follow ORDER", async () => {
  const keywords = { NCHAN: 2, NPOL: 2, BW: -2, BASIS: "Circular" };
  expect(await open(keywords)).toMatchObject({
    frequency: [[100.5e6], [99.5e6]],
    sideband: -1,
    polarization: ["L", "R"],
  });
  expect(await open({ ...keywords, ORDER: "TPF" })).toMatchObject({
    frequency: [100.5e6, 99.5e6],
    polarization: [["L"], ["R"]],
  });
  expect(await open({ NDIM: 1, BW: -0.5 })).toMatchObject({
    frequency: 100.25e6,
    sideband: -1,
    sampleShape: [],
  });
  expect((await open({ BW: undefined })).frequency).toBeUndefined();
});

test("an unstated basis is a warning, unless the caller names it", async () => {
  const [silent, named] = [listening(), listening({ polarization: ["R", "L"] })];
  await open({ NPOL: 2 }, undefined, silent);
  expect((await open({ NPOL: 2 }, undefined, named)).polarization).toEqual(["R", "L"]);
  expect([silent.codes, named.codes]).toEqual([["assumed-polarization"], []]);
});

test("detected data say so", async () => {
  const stream = await open({ STATE: "Stokes", NPOL: 4, NDIM: 1, NBIT: 32, NCHAN: 2, TSAMP: 64 });
  expect(stream).toMatchObject({
    sampleRate: 15625,
    frequency: [[99.75e6], [100.25e6]],
    polarization: ["I", "Q", "U", "V"],
  });
  expect(stream.meta).toEqual({ detected: true, channelWidth: 0.5e6 });
});

test("CASPSR stores four samples of each polarisation in turn", async () => {
  const stream = open({ INSTRUMENT: "CASPSR", NDIM: 1, NPOL: 2, BW: 0.5 }, counting(16));
  expect(await values(stream)).toEqual([0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15]);
});

test("MeerKAT's heaps hold 256 samples of each polarisation and channel", async () => {
  const data = counting(2 * 2 * 3 * 256 * 2);
  const stream = await open({ INSTRUMENT: "MKBF", NPOL: 2, NCHAN: 3, BW: 3 }, data);
  const at = 2 * (((1 * 2 + 1) * 3 + 2) * 256 + 44);
  expect([...(await stream.readAt(300, 1)).data.subarray(10)]).toEqual(data.slice(at, at + 2));
  await expectConsistentReads(stream);
});

test("with DSB 0, a tone at the middle of the band comes to zero frequency", async () => {
  const stream = await open({ DSB: 0 }, Int8Array.of(5, 1, -5, -1, 5, 1, -5, -1));
  expect(await values(stream)).toEqual([5, 1, 5, 1, 5, 1, 5, 1]);
  await expectConsistentReads(stream);
});

test("the start counts OBS_OFFSET and PICOSECONDS; a coarse MJD_START does not move it", async () => {
  const options = listening();
  const stream = await open(
    { OBS_OFFSET: 2e10, PICOSECONDS: 1500, MJD_START: "58849.000000000007" },
    undefined,
    options,
  );
  expect(stream.startTime.toIso(12)).toBe("2020-01-01T02:46:40.000000001500");
  expect((await open({ UTC_START: undefined, MJD_START: "58849.25" })).startTime.toIso(0)).toBe(
    "2020-01-01T06:00:00",
  );
  await open({ MJD_START: "58849.500000" }, undefined, options);
  expect(options.messages).toEqual([expect.stringContaining("MJD_START lies 4.32e+4 s")]);
});

test("a rounded TSAMP yields to an exact BW, and the reverse", async () => {
  expect((await open({ TSAMP: 0.00116822, BW: 856 })).sampleRate).toBe(856e6);
  expect((await open({ TSAMP: 0.03, BW: 33.33333 })).sampleRate).toBeCloseTo(1e8 / 3, 6);
  const options = listening();
  expect((await open({ TSAMP: 0.5 }, undefined, options)).sampleRate).toBe(2e6);
  expect(options.codes).toEqual(["inconsistent-header"]);
});

test("files are placed by OBS_OFFSET, with overlap dropped and gaps missing", async () => {
  const part = (OBS_OFFSET, data) => dada({ OBS_OFFSET, OBS_OVERLAP: 2 }, data);
  const options = listening();
  const stream = await openDada(
    files(part(8, [7, 8]), part(0, [1, 2, 3, 4]), part(2, [3, 4, 5, 6])),
    options,
  );
  const { data, weight } = await stream.read();
  expect([[...data], [...weight]]).toEqual([
    [1, 2, 3, 4, 5, 6, 0, 0, 7, 8],
    [1, 1, 1, 0, 1],
  ]);
  expect(options.codes).toEqual(["missing-samples"]);
  await expectConsistentReads(stream);
  await expect(openDada(files(dada({}, [1, 2]), dada({ FREQ: 101, OBS_OFFSET: 2 }, [1, 2])))).rejects.toThrow(
    "FREQ",
  );
});

test("a file that starts inside a sample keeps its parts apart", async () => {
  const stream = await open({ OBS_OFFSET: 1 }, [9, 1, 2]);
  expect([await values(stream), stream.startTime.toIso(6)]).toEqual([[1, 2], "2020-01-01T00:00:00.000001"]);
});

test.each([
  [{}, [1, 2, 3]],
  [{ FILE_SIZE: 64 }, [1, 2]],
])("a cut file gives its whole samples", async (keywords, data) => {
  const options = listening();
  expect(await values(open(keywords, data, options))).toEqual([1, 2]);
  expect(options.codes).toEqual(["truncated"]);
});

test.each([
  { NBIT: 3 },
  { NDIM: undefined },
  { NPOL: "two" },
  { NCHAN: -1 },
  { TSAMP: 0 },
  { UTC_START: "2020-13-01-00:00:00" },
  { HDR_SIZE: "x" },
  { FREQ: "high" },
  { INSTRUMENT: "UWB" },
  { ORDER: "FTP", NCHAN: 2 },
  { OBS_OFFSET: -2 },
])("the error for %o names the keyword", async (keywords) => {
  const message = expect.stringContaining(`file0: ${Object.keys(keywords)[0]} is`);
  await expect(open(keywords)).rejects.toMatchObject({ code: "format", message });
});

test("headers are found by content, and may be long", async () => {
  expect([isDada(dada({}, [])), isDada(Buffer.from("NBIT 8\nsome notes"))]).toEqual([true, false]);
  const stream = await open({ HDR_SIZE: 32768, NOTE: "x".repeat(20_000), SOURCE: "late" });
  expect([stream.length, stream.meta.source]).toEqual([32, "late"]);
});

test("damaged bytes never crash the reader", async () => {
  await expectNoCrash(damaged(dada({ NPOL: 2, MJD_START: "58849.0" }, counting(64)), 230), async (source) =>
    readEnds(await openDada(source)),
  );
});
