import { ndarray } from "@pkg/core";
import * as tasks from "@pkg/tasks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { noise, power, streamOf, sum, withLosses } from "./streams.js";

const response = tasks.sincHamming(4, 16);
const band = { frequency: 300e6, sideband: 1 };
const TASKS = {
  Channelize: (input) => new tasks.Channelize(input, 50),
  Dechannelize: (input) => new tasks.Channelize(input, 50).inverse(),
  PolyphaseFilterBank: (input) => new tasks.PolyphaseFilterBank(input, response, { samplesPerFrame: 700 }),
  InversePolyphaseFilterBank: (input) =>
    new tasks.InversePolyphaseFilterBank(new tasks.PolyphaseFilterBank(input, response), response, 100, {
      samplesPerFrame: 16 * 765,
    }),
  Real2Complex: (input) => new tasks.Real2Complex(input, { samplesPerFrame: 7000, pad: 500 }),
  Convolve: (input) => new tasks.Convolve(input, [1, -2, 3]),
  ConvolveSamples: (input) => new tasks.ConvolveSamples(input, [1, -2, 3], { samplesPerFrame: 999 }),
  Dedisperse: (input) => new tasks.Dedisperse(input, 2, { samplesPerFrame: 9000 }),
  Disperse: (input) => new tasks.Disperse(input, 2),
  ShiftAndResample: (input) => new tasks.ShiftAndResample(input, [0.5, 3.25], { offset: 0 }),
  TimeDelay: (input) => new tasks.TimeDelay(input, 0.5),
};

describe.each(Object.entries(TASKS))("%s", (_, make) => {
  const whole = noise("float32", [40_000, 2]);
  const damaged = withLosses(
    whole,
    (row, element) => element === 1 && row % 10_000 >= 3030 && row % 10_000 < 6000,
  );

  test("weights say where the power was lost, and how much", async () => {
    const full = await make(streamOf(whole, band)).read();
    expect(full.weight).toBeUndefined();
    const block = await make(streamOf(damaged, band)).read();
    const second = (values) => Array.from(values).filter((_, i) => i % 2 === 1);
    const [left, expected, weights] = [power(block), power(full), block.weight].map(second);
    expect(block.weight.every((value, i) => (i % 2 ? value >= 0 && value <= 1 : value === 1))).toBe(true);
    expect(sum(left) / sum(expected.map((value, i) => value * weights[i]))).toBeCloseTo(1, 1.5);
    expect(weights.filter((value) => value === 0).length / weights.length).toBeGreaterThan(0.24);
    expect(sum(left.filter((_, i) => weights[i] === 0)) / sum(left)).toBeLessThan(0.003);
  });

  test("the result does not depend on how reads are cut or ordered", async () => {
    const expected = await make(streamOf(damaged, band)).read();
    const task = make(streamOf(damaged, band));
    const [numbers, width] = [expected.data, expected.weight].map(({ length }) => length / task.length);
    const check = async ([from, size]) => {
      const offset = from % task.length;
      const end = Math.min(task.length, offset + 1 + (size % (task.length >> 2)));
      const { data, weight } = await task.readAt(offset, end - offset);
      expect(data.every((value, i) => Math.abs(value - expected.data[offset * numbers + i]) < 1e-5)).toBe(
        true,
      );
      const weights = weight ?? ndarray("float32", [(end - offset) * width]).data.fill(1);
      expect(weights.every((value, i) => Math.abs(value - expected.weight[offset * width + i]) < 1e-6)).toBe(
        true,
      );
    };
    const reads = fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(reads, async (list) => void (await Promise.all(list.map(check)))),
      { numRuns: 6 },
    );
  });
});
