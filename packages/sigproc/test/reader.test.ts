import { dispersionDelay } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { isSigproc, openSigproc } from "@pkg/sigproc";
import { expect, test } from "vitest";
import {
  damaged,
  expectConsistentReads,
  expectNoCrash,
  files,
  listening,
  readEnds,
} from "../../../test/support/readers.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import { sigproc } from "./files.js";

const values = async (bytes, options) => [...(await (await openSigproc(files(bytes), options)).read()).data];
const later = (samples) => 58000.5 + (samples * 0.001) / 86400;

test.each([
  [{ nbits: 1 }, [0b10000011], [1, 1, 0, 0, 0, 0, 0, 1]],
  [{ nbits: 2 }, [0b11100100], [0, 1, 2, 3]],
  [{ nbits: 4 }, [0xf1], [1, 15]],
  [{ nbits: 8 }, [1, 255], [1, 255]],
  [{ nbits: 8, signed: 1 }, [1, 255], [1, -1]],
  [{ nbits: 8, signed: -1 }, [1, 255], [1, 255]],
  [{ nbits: 16 }, [1, 2, 255, 255], [513, 65535]],
  [{ nbits: 32 }, Float32Array.of(1.5, -2), [1.5, -2]],
])("%o decodes from the lowest bits up", async (keywords, data, expected) => {
  expect(await values(sigproc(keywords, data))).toEqual(expected);
});

test("packed codes are refused off a whole byte, or into too few bytes", async () => {
  const { packed } = await openSigproc(files(sigproc({ nbits: 2, nchans: 1 }, [1, 2, 3, 4])));
  await expect(packed.read(1, 4, [new Uint8Array(4)])).rejects.toThrow("units of 8");
  await expect(packed.read(0, 16, [new Uint8Array(3)])).rejects.toThrow("at least 4 bytes");
});

test("`twosComplement` overrides the header", async () => {
  expect(await values(sigproc({ nbits: 16 }, [1, 0, 255, 255]), { twosComplement: true })).toEqual([1, -1]);
});

test("labels and meta come from the header", async () => {
  const keywords = {
    nifs: 2,
    source_name: "B0000-00",
    telescope_id: 8,
    src_raj: 50609.25,
    src_dej: -3015.5,
    refdm: 9,
  };
  const bytes = sigproc(keywords, [1, 2, 3, 4]);
  const stream = await openSigproc(files(bytes));
  expect(isSigproc(bytes)).toBe(true);
  expect(stream).toMatchObject({
    shape: [1, 2, 2],
    frequency: [1400e6, 1399.5e6],
    sideband: -1,
    sampleRate: 1000,
  });
  expect(stream.startTime.toIso(3)).toBe("2017-09-04T12:00:00.000");
  expect(stream.meta).toEqual({
    source: "B0000-00",
    telescope: "Effelsberg",
    rightAscension: "05:06:09.2500",
    declination: "-00:30:15.5000",
    detected: true,
    channelWidth: 0.5e6,
  });
});

test("channels may be listed one by one", async () => {
  const table = {
    fch1: undefined,
    foff: undefined,
    nchans: 3,
    FREQUENCY_START: null,
    fchannel: [100, 101, 110],
    FREQUENCY_END: null,
  };
  expect((await openSigproc(files(sigproc(table, [1, 2, 3])))).frequency).toEqual([100e6, 101e6, 110e6]);
});

test("a time series has one channel, whatever nchans says", async () => {
  const bytes = sigproc({ data_type: 2, nchans: 96, refdm: 26.8, barycentric: 1 }, [1, 2, 3]);
  expect(await openSigproc(files(bytes))).toMatchObject({
    shape: [3],
    meta: { dm: 26.8, barycentric: true },
  });
  expect((await openSigproc(files(bytes), { squeeze: false })).shape).toEqual([3, 1, 1]);
});

test("NaN is missing", async () => {
  const block = await (
    await openSigproc(files(sigproc({ nbits: 32 }, Float32Array.of(Number.NaN, 2))))
  ).read();
  expect([[...block.data], [...block.weight]]).toEqual([
    [0, 2],
    [0, 1],
  ]);
});

test("files are placed by tstart, and gaps are missing", async () => {
  const options = listening();
  const parts = [
    sigproc({ tstart: later(3) }, [5, 6]),
    sigproc({}, [1, 2]),
    sigproc({ tstart: later(1) }, [3, 4]),
  ];
  const block = await (await openSigproc(files(...parts), options)).read();
  expect([...block.data]).toEqual([1, 2, 3, 4, 0, 0, 5, 6]);
  expect([...block.weight]).toEqual([1, 1, 1, 1, 0, 0, 1, 1]);
  expect(options.codes).toEqual(["missing-samples"]);
});

test.each([1, 2, 4, 8, 16])("reads of %i-bit samples may start anywhere", async (nbits) => {
  const data = Array.from({ length: 3 * 8 * nbits }, (_, i) => (i * 37) % 256);
  const parts = [0, 80].map((start) => sigproc({ nbits, nchans: 3, tstart: later(start) }, data));
  await expectConsistentReads(await openSigproc(files(...parts)));
});

test.each([
  [{}, "share 1 samples"],
  [{ tstart: later(1.5) }, "tstart lies 1.50 samples"],
  [{ tstart: 58001.5 }, "separate scans"],
  [{ tstart: later(1), fch1: 1300 }, 'file1: fch1 is "1300"; expected 1400'],
])("a second file with %o is refused", async (keywords, message) => {
  await expect(openSigproc(files(sigproc({}, [1, 2]), sigproc(keywords, [3, 4])))).rejects.toThrow(message);
});

test.each([
  [{}, [1, 2, 3]],
  [{ nsamples: 5 }, [1, 2]],
])("a cut file gives its whole samples", async (keywords, data) => {
  const options = listening();
  expect(await values(sigproc(keywords, data), options)).toEqual([1, 2]);
  expect(options.codes).toEqual(["truncated"]);
});

test.each([
  { nbits: 3 },
  { nchans: 0 },
  { tsamp: 0 },
  { tstart: undefined },
  { foff: 0 },
  { fch1: Number.NaN },
  { data_type: 3 },
  { colour: 1 },
])("the error for %o names the keyword", async (keywords) => {
  const refusal = openSigproc(files(sigproc(keywords, [1, 2])));
  await expect(refusal).rejects.toMatchObject({
    code: "format",
    message: expect.stringContaining(Object.keys(keywords)[0]),
  });
});

test("damaged bytes never crash the reader", async () => {
  const sound = sigproc({ source_name: "x", src_raj: 1, src_dej: 2, nifs: 1 }, new Uint8Array(32));
  await expectNoCrash(damaged(sound), async (source) => readEnds(await openSigproc(source)));
});

const peak = (series) => series.indexOf(Math.max(...series));

describeShared("the real sky", () => {
  test("J1807-0847 folds to its pulse", async () => {
    const stream = await openSigproc(await fileSource(sharedPath("data/other/GBT_J1807-0847.tim")));
    expect(stream.meta).toMatchObject({ source: "J1807-0847", telescope: "GBT", detected: true });
    expect(stream.meta.dm).toBeCloseTo(112.38, 2);
    const profile = new Array(128).fill(0);
    for (const [i, value] of (await stream.read()).data.entries()) {
      profile[Math.floor(((i / stream.sampleRate / 0.163704) % 1) * 128)] += value;
    }
    expect(peak(profile)).toBe(57);
  });

  test("FRB 180417 shows at its DM and sample", async () => {
    const stream = await openSigproc(await fileSource(sharedPath("data/other/FRB180417_beam28.fil")));
    const { data } = await stream.read();
    const series = new Array(4000).fill(0);
    for (const [chan, frequency] of stream.frequency.entries()) {
      const delay = Math.round(dispersionDelay(475.284, frequency, stream.frequency[0]) * stream.sampleRate);
      for (let i = 0; i < series.length; i++) series[i] += data[(i + delay) * 336 + chan];
    }
    expect(peak(series)).toBe(1602);
  });
});
