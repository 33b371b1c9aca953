import { readFileSync } from "node:fs";
import { Time } from "@pkg/core";
import { isMark5b, mark5bInfo, openMark5b } from "@pkg/mark5b";
import fc from "fast-check";
import { expect, test } from "vitest";
import { uniform } from "../../../test/support/numeric.js";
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

const referenceTime = Time.fromMjd("56900");
const mode = { nchan: 16, bps: 2, referenceTime };
const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const fill = (words) => new Uint8Array(new Uint32Array(words).fill(0x11223344).buffer);

function payload(index) {
  const next = uniform(index);
  return Uint8Array.from({ length: 10_000 }, () => 256 * next());
}

/** Frame number `index` from the last second of MJD 56999, built without the code under test. */
function frame(index, { rate = 25, fractions = true, data = payload(index) } = {}) {
  const second = 86399 + Math.floor(index / rate);
  const [day, fraction] = [
    (999 + Math.floor(second / 86400)) % 1000,
    fractions ? Math.floor((1e4 * (index % rate)) / rate) : 0,
  ];
  const code = BigInt(`0x${day * 1e9 + (second % 86400) * 1e4 + fraction}`) << 16n;
  let crc = code;
  for (let bit = 47n; bit >= 0n; bit--) if (crc >> (bit + 16n)) crc ^= 0x18005n << bit;
  const words = Uint32Array.of(
    0xabaddeed,
    index % rate,
    Number(code >> 32n),
    Number((code | crc) & 0xffffffffn),
  );
  return concat(new Uint8Array(words.buffer), data);
}

const frames = range(60).map((index) => frame(index));
const clean = await (await openMark5b(files(concat(...frames)), mode)).read();

/** The frames that a stream lacks, having checked that all others hold the right samples. */
async function lostFrames(stream) {
  const { data, weight } = await stream.readAt(0, stream.length);
  const lost = range(stream.length / 2500).filter((index) => weight?.[index * 40_000] === 0);
  const bytes = (array, index) => new Uint8Array(array.buffer, 160_000 * index, 160_000);
  for (const index of range(stream.length / 2500)) {
    const expected = lost.includes(index) ? new Uint8Array(160_000) : bytes(clean.data, index);
    expect(Buffer.compare(bytes(data, index), expected)).toBe(0);
  }
  return lost;
}

describeShared("a real recording", () => {
  const bytes = () => readFileSync(sharedPath("data/other/sample.m5b"));

  test.each([{ sampleRate: 32e6 }, { nchan: 8 }, { sampleRate: 32e6, nchan: 8 }])(
    "%o is enough",
    async (options) => {
      await expectReference(await openMark5b(files(bytes()), { ...options, referenceTime }), "decode_mark5b");
    },
  );

  test("the file gives its bit rate and depth, and asks for the rest", async () => {
    expect(await mark5bInfo(files(bytes()))).toMatchObject({
      frameRateHz: 6400,
      bitsPerSecond: 512e6,
      bps: 2,
      durationSeconds: 4 / 6400,
    });
    const refusal = { option: "sampleRate", message: expect.stringContaining("8 × 2-bit at 32 MHz") };
    await expect(openMark5b(files(bytes()))).rejects.toMatchObject(refusal);
    await expect(openMark5b(files(bytes()), { sampleRate: 32e6, nchan: 2 })).rejects.toThrow("has 512 Mb/s");
  });

  test("it is told from VDIF", () => {
    expect([isMark5b(bytes()), isMark5b(bytes().subarray(77))]).toEqual([true, true]);
    expect(isMark5b(readFileSync(sharedPath("data/vdif/sample.vdif")))).toBe(false);
    expect(isMark5b(concat(...frames.slice(0, 3).flatMap((each) => [new Uint8Array(16), each])))).toBe(false);
  });
});

test("time runs on through midnight and the wrap of the MJD's digits", async () => {
  const stream = await openMark5b(files(concat(...frames.slice(5))), mode);
  expect(stream).toMatchObject({ shape: [55 * 2500, 16], sampleRate: 62_500, frameRate: 25 });
  expect([stream.startTime.toIso(1), stream.stopTime.toIso(1)]).toEqual([
    "2014-12-08T23:59:59.2",
    "2014-12-09T00:00:01.4",
  ]);
});

test("without a reference, the latest date is taken, with a warning", async () => {
  const options = listening({ nchan: 1, bps: 1 });
  const { startTime } = await openMark5b(files(frames[1]), options);
  const daysAgo = Time.fromUnix(Date.now() / 1000).toMjd().day - startTime.toMjd().day;
  expect([daysAgo >= -1 && daysAgo < 1000, startTime.toMjd().day % 1000, options.codes]).toEqual([
    true,
    999,
    ["assumed-date"],
  ]);
});

test("1-bit samples, whose depth the levels cannot show", async () => {
  const source = files(frame(1, { data: payload(1).fill(0b0101, 0, 1) }));
  await expect(openMark5b(source, { nchan: 4, referenceTime })).rejects.toMatchObject({ option: "bps" });
  const stream = await openMark5b(source, { nchan: 4, sampleRate: 0.5e6, referenceTime });
  expect([stream.bps, [...(await stream.read(1)).data]]).toEqual([1, [-1, 1, -1, 1]]);
  await expectConsistentReads(stream);
});

test("without fractions of a second, the rate comes from the end of one, or from the caller", async () => {
  const plain = (indices) =>
    files(concat(...indices.map((index) => frame(index, { rate: 50, fractions: false }))));
  expect((await mark5bInfo(plain(range(90, 10)), mode)).frameRateHz).toBe(50);
  await expect(openMark5b(plain(range(9)), mode)).rejects.toThrow("does not show its bit rate");
  expect((await openMark5b(plain(range(9)), { ...mode, sampleRate: 125e3 })).frameRate).toBe(50);
});

test("fill is missing, as whole frames, payloads or parts of one", async () => {
  const parts = frames
    .with(3, fill(2504))
    .with(4, fill(2504))
    .with(9, frame(9, { data: fill(2500) }));
  const options = listening(mode);
  expect(await lostFrames(await openMark5b(files(concat(...parts)), options))).toEqual([3, 4, 9]);
  expect(options.codes).toEqual(["missing-samples"]);
  const data = payload(1);
  data.set(fill(5), 4 * 101);
  const stream = await openMark5b(files(frame(1, { data })), mode);
  const { weight } = await stream.read();
  expect(range(2500).filter((sample) => weight[16 * sample] === 0)).toEqual(range(5, 101));
  await expectConsistentReads(stream);
});

test("after any damage, every surviving frame is at its own time", async () => {
  const faults = {
    drop: () => [],
    fill: () => fill(2504),
    cut: (bytes) => bytes.subarray(0, 5000),
    time: (bytes) => bytes.with(9, bytes[9] ^ 1),
    number: (bytes) => bytes.with(5, 0x70),
    repeat: (bytes) => concat(bytes, bytes),
    stray: (bytes) => concat(bytes, payload(99).subarray(0, 1234)),
  };
  const plan = fc.uniqueArray(
    fc.tuple(fc.integer({ min: 1, max: 28 }), fc.constantFrom("swap", ...Object.keys(faults))),
    {
      selector: ([pair]) => pair,
      maxLength: 12,
    },
  );
  const property = fc.asyncProperty(plan, fc.nat(59), async (list, probe) => {
    const parts = [...frames];
    for (const [pair, fault] of list) {
      const index = 2 * pair;
      if (fault === "swap") parts.splice(index, 2, frames[index + 1], frames[index]);
      else parts[index] = faults[fault](frames[index]);
    }
    const lost = list
      .filter(([, fault]) => !["swap", "repeat", "stray"].includes(fault))
      .map(([pair]) => 2 * pair);
    const stream = await openMark5b(files(concat(...parts)), mode);
    const { data, weight } = await stream.readAt(2500 * probe, 1);
    if (lost.includes(probe)) expect(weight[0]).toBe(0);
    else expect(data).toEqual(clean.data.subarray(40_000 * probe, 40_000 * probe + 16));
    expect(await lostFrames(stream)).toEqual(lost.sort((a, b) => a - b));
  });
  await fc.assert(property, { numRuns: 30 });
});

test("a frame with a wrong number does not take another's place", async () => {
  const parts = frames.with(25, frames[25].with(4, 8)).with(40, frames[40].with(4, 16));
  expect(await lostFrames(await openMark5b(files(concat(...parts)), mode))).toEqual([25, 40]);
});

test("files split at any byte are one recording, in any order", async () => {
  const all = concat(...frames);
  const [a, b] = [all.subarray(0, 123_457), all.subarray(123_457)];
  expect(await lostFrames(await openMark5b(files(b, a), mode))).toEqual([]);
  await expect(openMark5b(files(a, a), mode)).rejects.toThrow("overlap in time");
});

test("a file cut at both ends gives what it holds", async () => {
  const options = listening(mode);
  const stream = await openMark5b(files(concat(...frames.slice(0, 3)).subarray(100, -9599)), options);
  expect([stream.length, options.codes]).toEqual([2600, ["stray-bytes", "truncated"]]);
  expect((await stream.readAt(2599, 1)).data).toEqual(clean.data.subarray(16 * 5099, 16 * 5100));
});

test("a 100 GB recording opens and seeks with few reads, even past a gap", async () => {
  let reads = 0;
  const data = payload(1);
  const read = async (offset, length) => {
    reads++;
    const first = Math.floor(offset / 10_016);
    const slots = range(Math.min(1e7 - first, Math.ceil(length / 10_016) + 1), first);
    const bytes = concat(
      ...slots.map((slot) => frame(slot < 5e6 ? slot : slot + 1000, { rate: 6400, data })),
    );
    return bytes.subarray(offset % 10_016).subarray(0, length);
  };
  const stream = await openMark5b({ name: "virtual", length: 1e7 * 10_016, read }, mode);
  expect([stream.length, reads < 10]).toEqual([2500 * (1e7 + 1000), true]);
  const { weight } = await stream.readAt(2500 * (5e6 + 1000) - 1, 2);
  expect([weight[0], weight[16], reads < 50]).toEqual([0, 1, true]);
});

test("damaged bytes never crash the reader", async () => {
  await expect(openMark5b(files(payload(1)), mode)).rejects.toThrow("no sync word");
  await expectNoCrash(damaged(concat(...frames.slice(1, 4)), 16), async (source, bytes) => {
    isMark5b(bytes);
    await mark5bInfo(source);
    await readEnds(await openMark5b(source, mode));
  });
});
