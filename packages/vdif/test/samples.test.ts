import { blobSource, bytesSource, ndarray, Time } from "@pkg/core";
import { openVdif } from "@pkg/vdif";
import { describe, expect, test } from "vitest";
import { expectBlock, expectSame, join, LEVELS, open, recording, truth, wordsOf } from "./recording.js";

/** A payload's codes by the standard's rule: whole samples from the low end of each word. */
function codes(bytes, bps, complex) {
  const perWord = complex && bps <= 16 ? 2 * Math.floor(32 / (2 * bps)) : Math.floor(32 / bps);
  return [...wordsOf(bytes).subarray(8)].flatMap((word) =>
    Array.from({ length: perWord }, (_, i) => Math.floor(word / 2 ** (i * bps)) % 2 ** bps),
  );
}

function level(code, bps) {
  if (bps <= 2) return bps === 1 ? 2 * code - 1 : LEVELS[code];
  return bps === 4 ? (code - 8) / 2.95 : (code - (2 ** bps - 1) / 2) / ((35.5 * 2 ** bps) / 256);
}

describe("every depth decodes", () => {
  const depths = Array.from({ length: 32 }, (_, i) => i + 1);
  const cases = depths.flatMap((bps) => [false, true].map((complex) => ({ bps, complex })));
  test.each(cases)("$bps bits, complex $complex", async ({ bps, complex }) => {
    for (const nchan of bps & (bps - 1) ? [1] : [1, 2, 8]) {
      for (const threads of [[0], [0, 1, 2]]) {
        const { frames } = recording({ bps, complex, nchan, threads, rate: 2, steps: 4 });
        const width = complex ? 2 * nchan : nchan;
        const byThread = threads.map((id) =>
          frames.filter(({ thread }) => thread === id).flatMap(({ bytes }) => codes(bytes, bps, complex)),
        );
        const stored = Array.from({ length: byThread[0].length / width }, (_, row) =>
          byThread.flatMap((own) => own.slice(row * width, (row + 1) * width)),
        ).flat();
        const expected = Float32Array.from(stored, (code) => level(code, bps));
        const { stream } = await open(frames);
        expectSame((await stream.read()).data, expected);
        expect([...(await (await open(frames, { raw: true })).stream.read()).data]).toEqual(stored);
        expect(stream.packed?.bits).toBe(8 % bps ? undefined : bps);
        // From mid-byte, into memory that is not on an 8-byte boundary.
        const [count, row] = [stream.length - 2, threads.length * width];
        const guarded = new Float32Array(count * row + 2).fill(99);
        await stream.readAt(
          1,
          count,
          ndarray(stream.dtype, [count, ...stream.sampleShape], guarded.subarray(1, -1)),
        );
        expectSame(guarded, Float32Array.of(99, ...expected.subarray(row, -row), 99));
      }
    }
  });

  test.each([4, 8, 16, 32])("two's complement at %i bits", async (bps) => {
    const { frames } = recording({ bps, threads: [0] });
    const signed = codes(frames[0].bytes, bps, false).map((code) => Number(BigInt.asIntN(bps, BigInt(code))));
    const { stream } = await open(frames, { twosComplement: true });
    const scale = bps === 4 ? 2.95 : (35.5 * 2 ** bps) / 256;
    expectSame(
      (await stream.read(signed.length)).data,
      Float32Array.from(signed, (value) => value / scale),
    );
  });

  test("several channels at an odd depth are refused", async () => {
    await expect(open(recording({ bps: 3, nchan: 2 }).frames)).rejects.toThrow(/only one channel/);
  });
});

describe("the stream reader", () => {
  const clean = recording({ threads: [9, 2, 4], nchan: 4 });
  const lossy = clean.frames.toSpliced(3, 1);
  const expected = truth(clean, lossy);

  test("tells what it has", async () => {
    const { stream } = await open(clean.frames);
    expect(stream).toMatchObject({
      bps: 2,
      complexData: false,
      threadIds: [2, 4, 9],
      samplesPerFrame: 64,
      frameRate: 20,
      verify: "fix",
      fillValue: 0,
      squeeze: false,
      ndim: 3,
      size: 53760,
    });
    expect(stream.header0).toMatchObject({ threadId: 9, seconds: 1000, frameNr: 0, station: "AB", edv: 0 });
    expect(stream.info).toMatchObject({
      readable: true,
      shape: [4480, 3, 4],
      durationSeconds: 3.5,
      bitsPerSecond: 30720,
      missingFraction: 0,
      stopTime: "2020-01-01T00:16:43.500000000",
    });
    expect(stream.readable()).toBe(true);
    await stream.close();
    expect(stream.readable()).toBe(false);
    await expect(stream.read(1)).rejects.toThrow(/closed/);
  });

  test("seeks by sample, offset and time, in a Blob too", async () => {
    const stream = await openVdif(blobSource(new Blob([join(lossy)])));
    expect(stream.seek({ seconds: 1.5 })).toBe(1920);
    expect(stream.seek(-10, "end")).toBe(4470);
    expect(stream.seek(Time.fromIso("2020-01-01T00:16:40.025"))).toBe(32);
    expectBlock(await stream.read(ndarray("float32", [100, 3, 4])), expected, 32);
    expect(stream.tell("time").toIso(6)).toBe("2020-01-01T00:16:40.103125");
  });

  test.each([
    [2, [4], [8, 9, 10, 11]],
    [
      [-1, 0],
      [2, 4],
      [8, 9, 10, 11, 0, 1, 2, 3],
    ],
    [[1], [1, 4], [4, 5, 6, 7]],
    [{ channels: 1 }, [3], [1, 5, 9]],
    [{ threads: 2, channels: [3, 1] }, [2], [11, 9]],
    [{ threads: 0, channels: 0 }, [], [0]],
  ])("subset %j", async (subset, shape, columns) => {
    const { stream } = await open(lossy, { subset, squeeze: true });
    expect(stream.sampleShape).toEqual(shape);
    const choose = (array) =>
      new Float32Array(stream.size).map(
        (_, i) => array[12 * Math.floor(i / columns.length) + columns[i % columns.length]],
      );
    expectBlock(await stream.read(), { data: choose(expected.data), weight: choose(expected.weight) }, 0);
    expect(stream.packed === undefined).toBe(subset.channels !== undefined);
  });

  test("squeezing drops axes of one, and a bare subset is of the first that is left", async () => {
    const shape = async (settings, subset) =>
      (await open(recording(settings).frames, { squeeze: true, subset })).stream.sampleShape;
    expect(await shape({ threads: [0] })).toEqual([]);
    expect(await shape({ threads: [0], nchan: 8 })).toEqual([8]);
    expect(await shape({ threads: [0], nchan: 8 }, [7, 2, 3])).toEqual([3]);
  });

  test("the fill value and the levels can be chosen", async () => {
    const { stream } = await open(lossy, { fillValue: Number.NaN, levels: [0, 1, 2, 3] });
    expectSame(
      (await stream.read()).data,
      expected.data.map((value) => (value ? LEVELS.indexOf(value) : Number.NaN)),
    );
    const complex = (await open(recording({ complex: true }).frames.slice(1), { fillValue: [7, -7] })).stream;
    const { data, weight } = await complex.read(1);
    expect([data[0], data[1], ...weight]).toEqual([7, -7, 0, 1]);
  });

  test.each([
    { subset: 3 },
    { subset: [0, 0] },
    { subset: { thread: 0 } },
    { levels: [1, 2] },
    { verify: "yes" },
    { fillValue: [1, 2] },
    { bps: 33 },
    { searchBytes: -1 },
  ])("refuses %j", async (options) => {
    await expect(openVdif(bytesSource(join(lossy)), options)).rejects.toMatchObject({
      code: "usage",
      option: Object.keys(options)[0],
    });
  });

  test("a read that failed can be tried again", async () => {
    const { frames } = recording({ payload: 8000, steps: 800, rate: 100 });
    const good = bytesSource(join(frames));
    let broken = false;
    const stream = await openVdif({
      ...good,
      read: (...range) => (broken ? Promise.reject(new Error("disk")) : good.read(...range)),
    });
    broken = true;
    await expect(stream.readAt(32000 * 410, 32000)).rejects.toThrow("disk");
    broken = false;
    expectBlock(
      await stream.readAt(32000 * 410, 32000),
      truth(recording({ payload: 8000, steps: 1 }), frames.slice(820, 822)),
      0,
    );
  });
});
