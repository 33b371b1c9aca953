import {
  broadcastLabel,
  CoverageError,
  dispersionDelay,
  ndarray,
  Stream,
  simplifyLabel,
  Time,
} from "@pkg/core";
import fc from "fast-check";
import { expect, test } from "vitest";

const startTime = Time.fromIso("2020-01-01");

/** Each element holds its own index. */
class Ramp extends Stream {
  constructor(options = {}) {
    super({ shape: [1000, 2], dtype: "float64", sampleRate: 100, startTime, ...options });
  }

  async readInto(offset, out) {
    await new Promise((resolve) => setTimeout(resolve, offset % 3));
    out.data.set(out.data.map((_, i) => 2 * offset + i));
  }
}

test("the cursor moves by samples, time offsets and times", async () => {
  const ramp = new Ramp();
  expect(ramp.seek({ seconds: 1.504 })).toBe(150);
  expect(ramp.seek(-10, "current")).toBe(140);
  expect([...(await ramp.read(1)).data]).toEqual([280, 281]);
  expect(ramp.tell("seconds")).toBe(1.41);
  expect(ramp.seek({ seconds: -1 }, "end")).toBe(900);
  expect(ramp.seek(Time.fromIso("2020-01-01T00:00:09.98"), "end")).toBe(998);
  expect(ramp.tell("time").toIso(2)).toBe("2020-01-01T00:00:09.98");
  expect((await ramp.read()).shape).toEqual([2, 2]);
});

test("reads started together follow one another, and blocks cover the rest", async () => {
  const ramp = new Ramp();
  const blocks = await Promise.all([ramp.read(2), ramp.read(ndarray("float64", [4, 2])), ramp.read(1)]);
  for await (const block of ramp.blocks(300)) blocks.push(block);
  expect(blocks.flatMap((block) => [...block.data])).toEqual([...Array(2000).keys()]);
});

test("bad reads are refused and leave the cursor alone", async () => {
  const ramp = new Ramp();
  await expect(ramp.read(1001)).rejects.toThrow(CoverageError);
  await expect(ramp.readAt(0.5, 1)).rejects.toThrow(/whole offset/);
  await expect(ramp.read(ndarray("float32", [1, 2]))).rejects.toThrow(/float32 \[1,2\].*float64 \[1,2\]/);
  expect(() => ramp.seek(-1)).toThrow(CoverageError);
  expect(ramp.offset).toBe(0);
  await ramp.close();
  await expect(ramp.read(1)).rejects.toThrow(/closed/);
});

test("labels are checked and simplified", () => {
  const ramp = new Ramp({
    shape: [1, 2, 3],
    frequency: [
      [1, 1, 1],
      [2, 2, 2],
    ],
    sideband: [1, 1, 1],
    polarization: [["a", "b", "c"]],
  });
  expect([ramp.frequency, ramp.sideband, ramp.polarization]).toEqual([[[1], [2]], 1, ["a", "b", "c"]]);
  expect(broadcastLabel([[1], [2]], [2, 3])).toEqual([1, 1, 1, 2, 2, 2]);
  expect(() => new Ramp({ frequency: [1, 2, 3] })).toThrow(/`frequency` has shape \[3\].*\[2\]/);
  expect(() => new Ramp({ sideband: 0 })).toThrow(/1 or -1/);
});

test("simplifying a label never changes what it broadcasts to", () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 3 });
  fc.assert(
    fc.property(shapes, fc.infiniteStream(fc.constantFrom(0, 0, 0, 1)), (shape, bits) => {
      const values = [...bits.take(shape.reduce((a, b) => a * b, 1))];
      expect(broadcastLabel(simplifyLabel(values, shape), shape)).toEqual(values);
    }),
  );
});

test("DM 1 delays 1 GHz by 4.149 ms", () => {
  expect(dispersionDelay(1, 1e9)).toBeCloseTo(4.149378e-3, 9);
  expect(dispersionDelay(1, 1e9, 0.5e9)).toBeCloseTo(-3 * 4.149378e-3, 8);
});
