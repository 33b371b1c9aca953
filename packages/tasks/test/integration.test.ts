import { CoverageError } from "@pkg/core";
import { Phase } from "@pkg/phase";
import { Channelize, Fold, Integrate, PulseStack, SetAttribute, Square } from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { damage, noise, ramp, readAll, START, streamOf, values, weights } from "./streams";

const seconds = (time) => time.secondsSince(START);
const counts = async (task) => [...(await task.sumsAt(0, task.length)).count.data];

describe("Integrate", () => {
  test("by samples, by time, or over everything", async () => {
    expect(await values(new Integrate(ramp([10]), 3))).toEqual([1, 4, 7]);
    expect(await values(new Integrate(ramp([10], {}, "complex64")))).toEqual([9, 10]);
    const timed = new Integrate(ramp([10]), { seconds: 0.0024 }, { start: { seconds: 0.0004 } });
    expect([await values(timed), await counts(timed)]).toEqual([
      [1, 3.5, 6, 8.5],
      [3, 2, 3, 2],
    ]);
    expect([timed.startTime.toIso(4).slice(-4), timed.sampleRate]).toEqual(["0004", 1 / 0.0024]);
  });

  test("leaves missing samples out, and says where nothing was left", async () => {
    const input = damage(ramp([6]), (sample) => sample >= 3);
    const mean = new Integrate(input, 2);
    expect([await values(mean), await weights(mean), await counts(mean)]).toEqual([
      [0.5, 2, Number.NaN],
      [1, 1, 0],
      [2, 1, 0],
    ]);
    const sum = new Integrate(input, 2, { average: false, dtype: "float64" });
    expect([await values(sum), await weights(sum), sum.dtype]).toEqual([[1, 2, 0], [1, 0.5, 0], "float64"]);
  });

  test("keeps a level true through fractional weights, and through a second integration", async () => {
    const input = streamOf("float32", [4], [8, 2, 4, 8], { weight: [1, 0.25, 0.5, 1] });
    for (const average of [true, false]) {
      expect(await values(new Integrate(new Integrate(input, 2, { average })))).toEqual([average ? 8 : 16]);
    }
  });

  test("sums in float64", async () => {
    const input = streamOf("float32", [1001], [2 ** 25, ...Array(1000).fill(1)]);
    expect((await new Integrate(input).sumsAt(0, 1)).sum.data[0]).toBe(2 ** 25 + 1000);
  });

  test("by phase, follows an accelerating pulsar in its bins and its times", async () => {
    const task = new Integrate(ramp([3100]), { cycles: 1 }, { phase: (time) => seconds(time) ** 2 });
    const edges = Array.from({ length: 10 }, (_, turn) => Math.round(1000 * Math.sqrt(turn)));
    expect(await counts(task)).toEqual(edges.slice(1).map((edge, i) => edge - edges[i]));
    expect(seconds(task.timeAt(2))).toBeCloseTo(Math.SQRT2, 5);
    expect([task.seek({ seconds: 2.01 }), seconds(task.stopTime)]).toEqual([4, expect.closeTo(3, 5)]);
  });

  test("gives the same spectra whether or not it takes the fused path", async () => {
    const input = damage(
      noise("float32", [40_000, 2]),
      (sample, element) => element === 1 && sample % 7000 < 1500,
    );
    const square = new Square(new Channelize(input, 64));
    const [fused, plain] = await Promise.all(
      [square, new SetAttribute(square, {})].map((stream) =>
        readAll(new Integrate(stream, 50, { average: false })),
      ),
    );
    expect(relativeRms(fused.data, plain.data)).toBeLessThan(1e-6);
    expect(relativeRms(fused.weight, plain.weight)).toBeLessThan(1e-6);
  });

  test.each([
    [[11], /11 samples .* only 10/],
    [[2.5], /`step` must be a whole number/],
    [[{ seconds: -1 }], /`step`/],
    [[{ cycles: 1 }], /go together/],
    [[2, { phase: seconds }], /go together/],
    [[2, { start: 10 }], /`start`/],
    [[2, { dtype: "complex64" }], /`dtype`/],
    [[{ cycles: 0.1 }, { phase: (time) => (300 * seconds(time)) % 1 }], /count whole turns/],
    [[{ cycles: 0.1 }, { phase: () => Number.NaN }], /gave NaN/],
  ])("refuses %j", (args, message) => {
    expect(() => new Integrate(ramp([10]), ...args)).toThrow(message);
  });
});

describe("Fold", () => {
  const input = noise("float64", [50_000]);
  const turns = (t) => 0.37 + 7.123 * t + 0.004 * t ** 2;

  /** Folds by working out the phase of every sample. */
  function direct(nbin, turnsAt) {
    const [sum, count] = [Array(nbin).fill(0), Array(nbin).fill(0)];
    for (const [i, value] of input.samples.data.entries()) {
      const bin = Math.floor(nbin * (turnsAt(i / 1e3) - Math.floor(turnsAt(i / 1e3))));
      sum[bin] += value;
      count[bin]++;
    }
    return { mean: sum.map((total, bin) => total / count[bin]), count };
  }

  test.each([
    ["a function", turns, (time) => turns(seconds(time))],
    ["a predictor at 1e14 turns", turns, { phase: (time) => new Phase(1e14, turns(seconds(time))) }],
    ["a fraction alone", turns, (time) => turns(seconds(time)) % 1],
    ["a negative phase", (t) => turns(t) - 200, (time) => turns(seconds(time)) - 200],
    [
      "a glitch",
      (t) => turns(t) + (t > 20.0105 ? 0.3 : 0),
      (time) => turns(seconds(time)) + (seconds(time) > 20.0105 ? 0.3 : 0),
    ],
  ])("bins samples as their own phases do, given %s", async (_, truth, phase) => {
    const expected = direct(8, truth);
    const fold = new Fold(input, 8, phase);
    const misplaced = (await counts(fold)).reduce(
      (sum, count, bin) => sum + Math.abs(count - expected.count[bin]),
      0,
    );
    expect(misplaced).toBeLessThanOrEqual(2);
    expect(relativeRms(await values(fold), expected.mean)).toBeLessThan(misplaced ? 0.02 : 1e-12);
  });

  test("fills bins evenly when their edges fall on samples, and asks for the phase only now and then", async () => {
    let calls = 0;
    const fold = new Fold(
      new SetAttribute(input, { sampleRate: 1e5 }),
      10,
      (time) => ++calls && seconds(time) / 0.001,
      { step: 25_000 },
    );
    expect(fold.shape).toEqual([2, 10]);
    expect(new Set(await counts(fold))).toEqual(new Set([2500]));
    expect(calls).toBeLessThan(25);
  });

  test("keeps the level where a tenth of the samples are lost at one phase", async () => {
    const level = damage(streamOf("float32", [1000], Array(1000).fill(3)), (sample) => sample % 10 === 0);
    const fold = new Fold(level, 2, (time) => 100 * seconds(time));
    expect([await values(fold), await counts(fold)]).toEqual([
      [3, 3],
      [400, 500],
    ]);
  });

  test("learns at construction that a predictor does not cover the data", () => {
    const phase = (time) => {
      if (seconds(time) > 49) throw new CoverageError("not covered");
      return 0;
    };
    expect(() => new Fold(input, 8, phase)).toThrow("not covered");
    expect(() => new Fold(input, 1e9, seconds)).toThrow(/limit of 2\^27/);
    expect(() => new Fold(input, 0, seconds)).toThrow(/`nbin`/);
    expect(() => new Fold(input, 8, 0.033)).toThrow(/`phase`/);
  });
});

describe("PulseStack", () => {
  const phase = (time) => 5.25 + seconds(time) / 0.008;

  test("starts at a whole turn, so that its bins are Fold's, or else where it is told", async () => {
    const stack = new PulseStack(ramp([25]), 2, phase);
    expect([stack.shape, await values(stack)]).toEqual([
      [2, 2],
      [7.5, 11.5, 15.5, 19.5],
    ]);
    expect([seconds(stack.startTime), stack.sampleRate]).toEqual([
      expect.closeTo(0.006, 12),
      expect.closeTo(125, 9),
    ]);
    expect(await values(new PulseStack(ramp([25]), 2, phase, { start: 0 }))).toEqual([
      1.5, 5.5, 9.5, 13.5, 17.5, 21.5,
    ]);
  });

  test("marks bins that no sample falls in, and refuses less than a turn", async () => {
    const stack = new PulseStack(ramp([25]), 24, phase);
    expect((await weights(stack)).filter((weight) => weight === 1)).toHaveLength(16);
    expect(() => new PulseStack(ramp([12]), 4, phase)).toThrow(CoverageError);
  });
});
