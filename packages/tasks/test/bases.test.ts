import { CoverageError, LimitError, ndarray, UsageError } from "@pkg/core";
import {
  Base,
  DispersionMeasure,
  EmptyStreamGenerator,
  NoiseGenerator,
  PaddedTaskBase,
  SetAttribute,
  StreamGenerator,
  Task,
} from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { damage, ramp, readAll, START, values, weights } from "./streams";

const clock = { startTime: START, sampleRate: 1e3 };

describe("Base", () => {
  class Frames extends Base {
    made = [];
    failures = 0;
    constructor() {
      super({ ...clock, shape: [1005], dtype: "float64", samplesPerFrame: 10 });
    }
    async readFrame(offset, out) {
      if (this.failures-- > 0) throw new Error("no luck");
      this.made.push([offset, out.shape[0]]);
      out.data.set(out.data.map((_, i) => offset + i));
    }
  }

  test("makes frames on a fixed grid, each once for neighbouring or simultaneous reads", async () => {
    const stream = new Frames();
    await Promise.all([stream.readAt(13, 2), stream.readAt(15, 2)]);
    expect([...(await stream.readAt(17, 16)).data]).toEqual(Array.from({ length: 16 }, (_, i) => 17 + i));
    expect([...(await stream.readAt(1004, 1)).data]).toEqual([1004]);
    expect(stream.made).toEqual([
      [10, 10],
      [20, 10],
      [30, 10],
      [1000, 5],
    ]);
  });

  test("keeps only a few frames", async () => {
    const stream = new Frames();
    for (const offset of [1, 11, 21, 31, 41, 1]) await stream.readAt(offset, 1);
    expect(stream.made.map(([offset]) => offset)).toEqual([0, 10, 20, 30, 40, 0]);
  });

  test("does not remember a failure", async () => {
    const stream = new Frames();
    stream.failures = 1;
    await expect(stream.readAt(3, 1)).rejects.toThrow("no luck");
    expect((await stream.readAt(3, 1)).data[0]).toBe(3);
  });
});

describe("Task", () => {
  const pairSums = ({ data }, { count }) =>
    Array.from({ length: count }, (_, i) => data[2 * i] + data[2 * i + 1]);

  test("may change the rate, and keeps the last partial frame", async () => {
    const task = new Task(ramp([11]), pairSums, { sampleRate: 500, samplesPerFrame: 2 });
    expect(await values(task)).toEqual([1, 5, 9, 13, 17]);
    expect(task.stopTime.toIso(3)).toBe("2020-01-01T00:00:00.010");
    expect(await values(new Task(ramp([11]), pairSums, { sampleRate: 500, shape: [2] }))).toEqual([1, 5]);
  });

  test("may change shape and dtype, and is told its position", async () => {
    const seen = [];
    const task = new Task(
      ramp([5, 2], { frequency: 1e9, meta: { source: "B1937+21" } }),
      ({ data }, { offset, count, time }) => {
        seen.push([offset, count, time.toIso(3).slice(-3)]);
        return ndarray("complex128", [count], data);
      },
      { sampleShape: [], dtype: "complex128", samplesPerFrame: 3 },
    );
    expect(await readAll(task)).toEqual(ndarray("complex128", [5], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]));
    expect(seen).toEqual([
      [0, 3, "000"],
      [3, 2, "003"],
    ]);
    expect([task.frequency, task.meta.source]).toEqual([1e9, "B1937+21"]);
  });

  test("gets zeros for missing samples, and passes on their share", async () => {
    const task = new Task(
      damage(ramp([6]), (sample) => sample >= 3),
      pairSums,
      { sampleRate: 500 },
    );
    expect(await values(task)).toEqual([1, 2, 0]);
    expect(await weights(task)).toEqual([1, 0.5, 0]);
  });

  test("may mark samples as missing", async () => {
    const clip = (frame) => ({ ...frame, weight: frame.data.map((value) => (value > 1 ? 0 : 1)) });
    expect(await weights(new Task(ramp([3]), clip))).toEqual([1, 1, 0]);
  });

  test("reads many small frames at once", async () => {
    const input = ramp([5000]);
    const readAt = input.readAt.bind(input);
    let reads = 0;
    input.readAt = (...args) => ++reads && readAt(...args);
    await readAll(new Task(input, (frame) => frame, { samplesPerFrame: 2 }));
    expect(reads).toBe(1);
  });

  test.each([
    [() => [1], /returned 1 numbers for a frame of float32 \[4,2\]/],
    [() => undefined, /returned undefined/],
    [async (frame) => frame, /Promise/],
    [() => ndarray("float64", [4, 2]), /float64 \[4,2\].*`dtype`/],
    [() => ndarray("float32", [4, 1, 2]), /`sampleShape`/],
    [(frame) => ({ ...frame, weight: new Float32Array(3) }), /3 weights for the 8 elements/],
  ])("refuses a result that does not fit (%#)", async (wrong, message) => {
    await expect(readAll(new Task(ramp([4, 2]), wrong))).rejects.toThrow(message);
  });

  test.each([
    [{ sampleRate: 1e3 / Math.PI ** 0.001 + 1e-7 }, /not a simple fraction of the input's 1000 Hz/],
    [{ sampleRate: -1 }, /`sampleRate`/],
    [{ sampleRate: 1500, samplesPerFrame: 4 }, /each 2 input samples make 3/],
    [{ shape: [9, 2] }, /9 samples, but the input's 8 make only 8/],
    [{ sampleShape: [3] }, /`polarization` has shape \[2\].*\[3\]/],
  ])("refuses %j at construction", (options, message) => {
    expect(() => new Task(ramp([8, 2], { polarization: ["X", "Y"] }), (frame) => frame, options)).toThrow(
      message,
    );
  });

  test("closing it leaves its input open", async () => {
    const input = ramp([4]);
    const task = new Task(input, (frame) => frame);
    await task.close();
    await expect(task.read(1)).rejects.toThrow(UsageError);
    expect(input.closed).toBe(false);
  });

  test("points out a missing await", () => {
    expect(() => new Task(Promise.resolve(ramp([4])), (frame) => frame)).toThrow(/await/);
  });
});

describe("PaddedTaskBase", () => {
  class Smooth extends PaddedTaskBase {
    constructor(input, options) {
      super(input, { padStart: 1, padEnd: 1, ...options });
    }
    task({ data }, out) {
      expect(data.length).toBe(out.data.length + 2);
      for (let i = 0; i < out.data.length; i++) out.data[i] = data[i] + data[i + 1] + data[i + 2];
    }
  }

  test.each([undefined, 1, 4, 100])(
    "trims the ends and moves the start, with frames of %s",
    async (samplesPerFrame) => {
      const smooth = new Smooth(ramp([8]), { samplesPerFrame });
      expect(await values(smooth)).toEqual([3, 6, 9, 12, 15, 18]);
      expect(smooth.startTime.toIso(3)).toBe("2020-01-01T00:00:00.001");
    },
  );

  test("can pad with zeros instead", async () => {
    const smooth = new Smooth(ramp([4]), { edges: "zero", samplesPerFrame: 3 });
    expect(await values(smooth)).toEqual([1, 3, 6, 5]);
    expect(smooth.startTime).toEqual(START);
  });

  test("spreads a missing sample over its reach", async () => {
    const smooth = new Smooth(
      damage(ramp([8]), (sample) => sample === 4),
      { samplesPerFrame: 4 },
    );
    expect(await values(smooth)).toEqual([3, 6, 5, 8, 11, 18]);
    expect(await weights(smooth)).toEqual([1, 1, 2 / 3, 2 / 3, 2 / 3, 1].map(Math.fround));
  });

  test("refuses too little input, and frames that are too large", () => {
    expect(() => new Smooth(ramp([2]))).toThrow(CoverageError);
    const long = new EmptyStreamGenerator({ ...clock, shape: [1e12, 16] });
    expect(() => new Smooth(long, { padEnd: 1e8 })).toThrow(LimitError);
  });
});

test("SetAttribute sets, simplifies and drops labels, and forwards the codes", () => {
  const input = ramp([4, 2, 2], { polarization: ["X", "Y"], sideband: 1, meta: { source: "a" } });
  Object.defineProperty(input, "packed", { value: { bits: 2 } });
  const set = new SetAttribute(input, {
    frequency: [
      [1, 1],
      [2, 2],
    ],
    sideband: null,
    sampleRate: 5,
    meta: { dm: 3 },
  });
  expect(set).toMatchObject({
    frequency: [[1], [2]],
    sideband: undefined,
    polarization: ["X", "Y"],
    sampleRate: 5,
  });
  expect([set.meta, set.packed]).toEqual([{ source: "a", dm: 3 }, { bits: 2 }]);
  expect(() => new SetAttribute(input, { frequency: [1, 2, 3] })).toThrow(/\[3\].*\[2,2\]/);
});

describe("generators", () => {
  test("StreamGenerator makes frames from their position", async () => {
    const generate = ({ offset, count }) => Array(count).fill(offset);
    const stream = new StreamGenerator(generate, {
      ...clock,
      shape: [5],
      dtype: "int16",
      samplesPerFrame: 2,
    });
    expect(await values(stream)).toEqual([0, 0, 2, 2, 4]);
  });

  const draw = async (options, offset = 0) =>
    (
      await new NoiseGenerator({ ...clock, shape: [2 ** 45], dtype: "float64", ...options }).readAt(
        offset,
        2 ** 17,
      )
    ).data;
  const meanProduct = (a, b, lag = 0) =>
    a.reduce((sum, value, i) => sum + value * b[(i + lag) % b.length], 0) / a.length;

  test("noise is normal, white, and unrelated between seeds and far-apart places", async () => {
    const x = await draw({ seed: 0 });
    const sigma = x.length ** -0.5;
    const moment = (power) => x.reduce((sum, value) => sum + value ** power, 0) / x.length;
    expect(Math.abs(moment(1))).toBeLessThan(4 * sigma);
    expect(Math.abs(moment(2) - 1)).toBeLessThan(4 * Math.SQRT2 * sigma);
    expect(Math.abs(moment(4) - 3)).toBeLessThan(4 * Math.sqrt(96) * sigma);
    for (const lag of [1, 2, 1024]) expect(Math.abs(meanProduct(x, x, lag))).toBeLessThan(4 * sigma);
    for (const other of [draw({ seed: 1 }), draw({ seed: 2 ** 32 }), draw({ seed: 0 }, 2 ** 42)]) {
      expect(Math.abs(meanProduct(x, await other))).toBeLessThan(4 * sigma);
    }
  });

  test("noise depends on the seed alone, not on frames", async () => {
    expect(relativeRms(await draw({ seed: 7, samplesPerFrame: 13 }), await draw({ seed: 7 }))).toBe(0);
    expect(() => new NoiseGenerator({ ...clock, shape: [1], seed: 0.5 })).toThrow(/`seed`/);
  });
});

test("DispersionMeasure gives the cold-plasma delay, and a phase whose slope is that delay", () => {
  const dm = new DispersionMeasure(10);
  expect(dm.timeDelay(1e9)).toBeCloseTo(0.0414938, 7);
  const slope = (dm.phaseDelay(400e6 + 50, 410e6) - dm.phaseDelay(400e6 - 50, 410e6)) / 100;
  expect(-slope).toBeCloseTo(dm.timeDelay(400e6, 410e6), 9);
  const angle = 2 * Math.PI * dm.phaseDelay(400e6, 410e6);
  expect(dm.phaseFactor(400e6, 410e6)).toEqual({
    re: expect.closeTo(Math.cos(angle), 8),
    im: expect.closeTo(Math.sin(angle), 8),
  });
  expect(() => new DispersionMeasure(Number.NaN)).toThrow(/`dm`/);
  expect(() => dm.timeDelay(0)).toThrow(/above 0 Hz/);
});
