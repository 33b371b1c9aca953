import { checkVdif, openVdif } from "@pkg/vdif";
import { expect, test } from "vitest";
import { frame, virtualSource, wordsOf } from "./recording.js";

const FRAME = 8032;
const settings = { rate: 4000, firstFrame: 1234, payload: 0, bps: 8 };

/** A frame whose payload starts with its thread and step, and is otherwise empty. */
function stamped(thread, step, more = {}) {
  const bytes = new Uint8Array(40);
  bytes.set(frame({ ...settings, ...more }, thread, step));
  const words = wordsOf(bytes);
  words[2] += 1000;
  words.set([thread, step], 8);
  return bytes;
}

/** The step stamped in each thread's frame at a step, or undefined where the frame is missing. */
async function stampsAt(stream, step) {
  const out = stream.threadIds.map(() => new Uint8Array(8));
  const gaps = await stream.packed.read(8000 * step, 8, out);
  return out.map((bytes, lane) => {
    if (gaps.some(({ firstElement }) => firstElement === lane)) return undefined;
    expect(wordsOf(bytes)[0]).toBe(stream.threadIds[lane]);
    return wordsOf(bytes)[1];
  });
}

const STEPS = 6_250_000;
const twoThreads = (slots, shift) =>
  virtualSource(slots, FRAME, (slot) => stamped(shift(slot) % 2, Math.floor(shift(slot) / 2)));

test("a clean recording of 100 GB opens and seeks with a handful of reads", async () => {
  const source = twoThreads(2 * STEPS, (slot) => slot);
  const stream = await openVdif(source);
  expect([stream.length, stream.sampleRate]).toEqual([8000 * STEPS, 32e6]);
  expect(source.reads).toBeLessThanOrEqual(8);
  for (const step of [4_000_001, STEPS - 1, 77]) expect(await stampsAt(stream, step)).toEqual([step, step]);
  expect(source.reads).toBeLessThanOrEqual(14);
  expect(source.bytesRead).toBeLessThan(15 * 2 ** 20);
});

test("so does a sparse one, with frames only at its ends and where it is read", async () => {
  const written = (step) => step < 2 || step === 5e6 || step >= STEPS - 2;
  const source = virtualSource(2 * STEPS, FRAME, (slot) =>
    written(slot >> 1) ? stamped(slot % 2, slot >> 1) : undefined,
  );
  const stream = await openVdif(source);
  expect(stream.sampleRate).toBe(32e6);
  expect(source.reads).toBeLessThanOrEqual(10);
  expect(await stampsAt(stream, 5e6)).toEqual([5e6, 5e6]);
  expect(await stampsAt(stream, 4e6)).toEqual([undefined, undefined]);
  expect(source.reads).toBeLessThan(100);
});

test("one that has lost frames throughout is not scanned either", async () => {
  const source = twoThreads(100 * 125_000, (slot) => slot + Math.floor(slot / 100));
  const stream = await openVdif(source);
  for (const step of [3_030_050, 50, 6_000_000]) {
    expect(await stampsAt(stream, step)).toEqual(
      [0, 1].map((thread) => ((2 * step + thread) % 101 === 100 ? undefined : step)),
    );
  }
  expect(source.bytesRead).toBeLessThan(300 * 2 ** 20);
});

test("a gigabyte lost and a gigabyte repeated leave the length clean, and the samples right", async () => {
  const stream = await openVdif(
    twoThreads(2 * STEPS, (slot) => (slot >= 2e6 && slot < 1e7 ? slot + 125_000 : slot)),
  );
  expect(await stampsAt(stream, 1_000_100)).toEqual([undefined, undefined]);
  for (const step of [999_999, 1_062_500, 3e6, 5_000_010, 5_062_499, 6e6])
    expect(await stampsAt(stream, step)).toEqual([step, step]);
});

test("frames on both sides of a long stretch of junk are found", async () => {
  const source = virtualSource(30_000, FRAME, (slot) =>
    slot < 9000 ? stamped(0, slot) : slot >= 19_000 ? stamped(0, slot - 10_000) : undefined,
  );
  const stream = await openVdif(source);
  for (const step of [9000, 8999, 9100, 8900, 19_999]) expect(await stampsAt(stream, step)).toEqual([step]);
});

test("threads in bursts of 24 MB are all found", async () => {
  const source = virtualSource(36_000, FRAME, (slot) =>
    stamped(Math.floor(slot / 3000) % 4, 3000 * Math.floor(slot / 12_000) + (slot % 3000)),
  );
  const stream = await openVdif(source);
  expect(stream.shape).toEqual([9000 * 8000, 4]);
  for (const step of [5999, 0, 3000, 8999])
    expect(await stampsAt(stream, step)).toEqual([step, step, step, step]);
});

test("two threads of 32 MB, one after the other, are read side by side", async () => {
  const stream = await openVdif(
    virtualSource(8000, FRAME, (slot) => stamped(Math.floor(slot / 4000), slot % 4000)),
  );
  for (const step of [0, 2000, 3999]) expect(await stampsAt(stream, step)).toEqual([step, step]);
});

test("a frame beyond the search is missing for every reader, and the check says how to find it", async () => {
  const source = virtualSource(9000, FRAME, (slot) =>
    stamped(0, slot < 1000 || slot > 5000 ? slot : slot === 5000 ? 1000 : slot + 1),
  );
  const stream = await openVdif(source);
  expect([await stampsAt(stream, 5000), await stampsAt(stream, 1000)]).toEqual([[5000], [undefined]]);
  expect(await checkVdif(source)).toMatchObject({
    lost: 1,
    wild: 1,
    advice: expect.arrayContaining([expect.objectContaining({ option: "searchBytes" })]),
  });
  expect(await stampsAt(await openVdif(source, { searchBytes: 2 ** 26 }), 1000)).toEqual([1000]);
});

test.each([
  ["clean", (slot) => slot],
  ["lossy", (slot) => slot + Math.floor(slot / 100)],
])(
  "reading a %s recording through takes each byte about once, into a bounded set of buffers",
  async (_, shift) => {
    const source = twoThreads(40_000, shift);
    const buffers = new Set();
    const stream = await openVdif({
      ...source,
      read: (offset, length, scratch) => buffers.add(scratch) && source.read(offset, length),
    });
    source.bytesRead = 0;
    const out = [0, 1].map(() => new Uint8Array(1e6));
    for (let offset = 0; offset + 1e6 <= stream.length; offset += 9e5)
      await stream.packed.read(offset, 1e6, out);
    expect(source.bytesRead / source.length).toBeLessThan(1.2);
    expect(buffers.size).toBeLessThan(40);
  },
);

test("a gap of an hour is checked without walking through it", async () => {
  const source = virtualSource(600, FRAME, (slot) => stamped(0, slot < 300 ? slot : slot + 14_400_000));
  const report = await checkVdif(source, { sampleRate: 32e6 });
  expect(report.gaps).toMatchObject([{ firstFrame: 300, durationSeconds: 3600 }]);
  expect(report.threads[0].frames).toBe(600);
});

test.each([130, 131, 500])(
  "strict reading notices a repeat at frame %i, at the edge of a read or not",
  async (at) => {
    const stream = await openVdif(
      virtualSource(900, FRAME, (slot) => stamped(0, slot < at ? slot : slot - 1)),
      { verify: true, sampleRate: 32e6 },
    );
    for (let step = 0; step < at - 1; step++) await stampsAt(stream, step);
    await expect(stream.readAt(8000 * (at - 1), 16_000)).rejects.toThrow(
      `byte ${at * FRAME} of virtual is repeated`,
    );
  },
);
