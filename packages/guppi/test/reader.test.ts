import { readFileSync } from "node:fs";
import { isGuppi, openGuppi } from "@pkg/guppi";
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
  OBSNCHAN: 2,
  NPOL: 4,
  NBITS: 8,
  TBIN: 1e-6,
  OBSFREQ: 100,
  OBSBW: 2,
  FD_POLN: "'LIN'",
  PKTSIZE: 8,
  PKTIDX: 0,
  STT_IMJD: 58849,
  STT_SMJD: 60,
  STT_OFFS: 0.5,
};

function block(keywords, data) {
  const all = Object.entries({ ...DEFAULTS, BLOCSIZE: data.length, ...keywords }).filter(
    ([, value]) => value !== undefined,
  );
  const text = [...all.map(([key, value]) => `${key.padEnd(8)}= ${value}`), "END"]
    .map((card) => card.padEnd(80))
    .join("");
  return concat(
    Buffer.from(text.padEnd(keywords.DIRECTIO ? Math.ceil(text.length / 512) * 512 : 0, "\0")),
    data,
  );
}

const truth = (time, pol, chan, part) => ((time * 8 + pol * 4 + chan * 2 + part) % 251) - 125;
const range = (length) => Array.from({ length }, (_, i) => i);

/** Samples from `start` of a signal that tells its own time, polarisation and channel. */
function signal(start, samples, keywords = {}) {
  const data = range(8 * samples).map((i) =>
    keywords.PKTFMT === "'SIMPLE'"
      ? truth(start + (i >> 3), (i >> 1) & 1, (i >> 2) & 1, i & 1)
      : truth(start + ((i >> 2) % samples), (i >> 1) & 1, Math.floor(i / 4 / samples), i & 1),
  );
  return block({ PKTIDX: start, ...keywords }, data);
}

async function expectSignal(stream, start, length, missing = () => false) {
  const { data, weight } = await stream.readAt(0, stream.length);
  const expected = range(8 * length).map((i) =>
    missing(i >> 3) ? 0 : truth(start + (i >> 3), (i >> 2) & 1, (i >> 1) & 1, i & 1),
  );
  expect([data.length, data.findIndex((value, i) => value !== expected[i])]).toEqual([8 * length, -1]);
  expect(range(length).filter((time) => weight?.[4 * time] === 0)).toEqual(range(length).filter(missing));
  expect(stream.startTime.toIso(6)).toBe(`2020-01-01T00:01:00.${500_000 + start}`);
  await expectConsistentReads(stream);
}

describeShared("a real recording", () => {
  test("PUPPI at Arecibo", async () => {
    const bytes = readFileSync(sharedPath("data/other/sample_puppi.raw"));
    const options = listening();
    const stream = await openGuppi(files(bytes), options);
    await expectReference(stream, "decode_guppi");
    expect(stream).toMatchObject({
      sideband: 1,
      polarization: [["X"], ["Y"]],
      meta: { source: "J1810+1744", telescope: "Arecibo" },
    });
    expect([isGuppi(bytes), options.codes]).toEqual([true, []]);
    expect(isGuppi(readFileSync(sharedPath("data/other/fold_puppi_B1855+09_Lwide.sm")))).toBe(false);
  });
});

test.each([{}, { DIRECTIO: 1 }, { DIRECTIO: "'1'" }, { PKTFMT: "'SIMPLE'" }])(
  "blocks with %o overlap",
  async (keywords) => {
    const blocks = [12, 18, 24].map((start) => signal(start, 8, { OVERLAP: 2, ...keywords }));
    await expectSignal(await openGuppi(files(concat(...blocks))), 12, 20);
  },
);

test("DIRECTIO may pad the data too, and headers may grow", async () => {
  const blocks = [
    signal(0, 8, { DIRECTIO: 1 }),
    new Uint8Array(448),
    signal(8, 8, { DIRECTIO: 1, A: 1, B: 2, C: 3, D: 4, E: 5 }),
  ];
  await expectSignal(await openGuppi(files(concat(...blocks))), 0, 16);
});

test("long blocks are read in parts", async () => {
  await expectSignal(await openGuppi(files(concat(signal(0, 33_000), signal(33_000, 33_000)))), 0, 66_000);
});

test("dropped blocks are missing, repeated ones are read once, and files may come in any order", async () => {
  const at = (...starts) => concat(...starts.map((start) => signal(start, 8, { OVERLAP: 2 })));
  const options = listening();
  await expectSignal(
    await openGuppi(files(at(24, 30), at(0, 6, 6)), options),
    0,
    38,
    (time) => time >= 14 && time < 24,
  );
  expect(options.codes).toEqual(["missing-samples", "repeated-samples"]);
});

test.each([
  [{ PIPERBLK: 100, PKTSTART: 1000 }, [1100, 1200], []],
  [{}, [5, 10], ["inconsistent-header"]],
])("with %o, PKTIDX %o are the second and third blocks", async (keywords, packets, codes) => {
  const options = listening();
  const blocks = packets.map((PKTIDX, i) => signal(8 + 8 * i, 8, { ...keywords, PKTIDX }));
  await expectSignal(await openGuppi(files(concat(...blocks)), options), 8, 16);
  expect(options.codes).toEqual(codes);
});

test("blocks whose PKTIDX stands still follow one another", async () => {
  const options = listening();
  await expectSignal(
    await openGuppi(files(concat(signal(0, 8), signal(8, 8, { PKTIDX: 0 }))), options),
    0,
    16,
  );
  expect(options.codes).toEqual(["inconsistent-header"]);
});

test.each([
  [9, 13],
  [40, 8],
  [100, 8],
])("without its last %i bytes a file has %i whole samples", async (cut, length) => {
  const options = listening();
  await expectSignal(
    await openGuppi(files(concat(signal(0, 8), signal(8, 8)).subarray(0, -cut)), options),
    0,
    length,
  );
  expect(options.codes).toEqual(["truncated"]);
});

const HIGH = Math.fround(3.335875);
test.each([
  [2, [0b00011011, 0b01010101], [HIGH, 1, 1, 1, -1, -HIGH, 1, 1]],
  [4, [0x1f, 0x87, 0x23, 0x45], [1, -1, 2, 3, -8, 7, 4, 5]],
  [16, new Uint8Array(Int16Array.of(1, -300, 3, 4, 5, 6, 7, 8).buffer), [1, -300, 5, 6, 3, 4, 7, 8]],
])("%i-bit samples", async (NBITS, data, expected) => {
  const stream = await openGuppi(files(block({ NBITS }, data)));
  expect([stream.bps, [...(await stream.read()).data]]).toEqual([NBITS, expected]);
});

test("labels follow OBSBW, FD_POLN and FD_HAND; one channel is real", async () => {
  const lower = await openGuppi(files(signal(0, 8, { OBSBW: -2, FD_POLN: "'CIRC'", FD_HAND: -1 })));
  expect(lower).toMatchObject({ frequency: [100.5e6, 99.5e6], sideband: -1, polarization: [["R"], ["L"]] });
  const real = await openGuppi(files(signal(0, 8, { OBSNCHAN: 1, OBSBW: 0.5 })));
  expect(real).toMatchObject({
    dtype: "float32",
    shape: [32, 2],
    frequency: 99.75e6,
    polarization: ["X", "Y"],
  });
});

test.each([
  { BLOCSIZE: 63 },
  { OBSNCHAN: undefined },
  { NBITS: 3 },
  { NPOL: 3 },
  { TBIN: "'soon'" },
  { OVERLAP: 8 },
  { STT_IMJD: undefined },
  { NANTS: 2 },
  { PKTFMT: "'VDIF'" },
  { FD_POLN: "'ELL'" },
])("the error for %o names the keyword", async (keywords) => {
  const message = expect.stringContaining(`file0: ${Object.keys(keywords)[0]} is`);
  await expect(openGuppi(files(signal(0, 8, keywords)))).rejects.toMatchObject({ code: "format", message });
});

test("a later block that changes the set-up, or lies off the grid, is refused", async () => {
  await expect(openGuppi(files(concat(signal(0, 8), signal(8, 8, { OBSFREQ: 200 }))))).rejects.toThrow(
    /at byte \d+: OBSFREQ/,
  );
  const blocks = [0, 8, 16, 24, 35].map((start) => signal(start, 8));
  await expect(openGuppi(files(concat(...blocks)))).rejects.toThrow("PKTIDX is 35 in block 5");
});

test("damaged bytes never crash the reader", async () => {
  await expectNoCrash(
    damaged(concat(signal(0, 8, { OVERLAP: 2 }), signal(6, 8, { OVERLAP: 2 }))),
    async (source, bytes) => {
      isGuppi(bytes);
      await readEnds(await openGuppi(source));
    },
  );
});
