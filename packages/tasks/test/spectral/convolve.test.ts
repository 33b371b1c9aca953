import { ndarray } from "@pkg/core";
import { Convolve, ConvolveSamples, Resample, ShiftAndResample, TimeDelay } from "@pkg/tasks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../../test/support/numeric.js";
import { lagOf, noise, startTime, streamOf, wave, withLosses } from "./streams.js";

describe.each([Convolve, ConvolveSamples])("%o", (Task) => {
  test("equals the defining sum, for any response, offset and frame", () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom("float32", "float64", "complex64", "complex128"),
        fc.constantFrom([], [3], [2, 1], [2, 3]),
        fc.integer({ min: 1, max: 20 }),
        fc.nat(),
        fc.option(fc.integer({ min: 1, max: 50 }), { nil: undefined }),
        fc.boolean(),
        async (dtype, own, taps, pick, samplesPerFrame, turned) => {
          const parts = dtype.startsWith("complex") ? 2 : 1;
          const complexTaps = turned && parts === 2;
          const x = noise(dtype, [90, 2, 3]);
          const h = noise(complexTaps ? "complex128" : "float64", [taps, ...own], 2);
          const task = new Task(streamOf(x), h, { offset: pick % taps, samplesPerFrame });
          const width = own.reduce((a, b) => a * b, 1);
          const expected = new Float64Array((91 - taps) * 6 * parts);
          for (let i = 0; i < expected.length / parts; i++) {
            const column = width === 2 ? Math.floor((i % 6) / 3) : i % width;
            for (let k = 0; k < taps; k++) {
              const [at, tap] = [parts * (i + 6 * (taps - 1 - k)), k * width + column];
              const [re, im] = complexTaps ? h.data.subarray(2 * tap) : [h.data[tap], 0];
              expected[parts * i] += re * x.data[at] - (im && im * x.data[at + 1]);
              if (parts === 2) expected[2 * i + 1] += re * x.data[at + 1] + im * x.data[at];
            }
          }
          expect(lagOf(task)).toBeCloseTo(taps - 1 - (pick % taps), 6);
          const tolerance = dtype === "float32" || dtype === "complex64" ? 1e-6 : 1e-13;
          expect(relativeRms((await task.read()).data, expected)).toBeLessThan(tolerance);
        },
      ),
    ));

  test("nested lists give each element its own taps", async () => {
    const task = new Task(streamOf(ndarray("float64", [3, 2], [1, 2, 3, 4, 5, 6])), [[1, 0], 10]);
    expect(relativeRms((await task.read()).data, [13, 20, 35, 40])).toBeLessThan(1e-14);
  });

  test.each([
    [false, [1, 0.2, 0.8, 1, 1, 0.2, 0, 0.8, 1]],
    [true, [1, 1 / 3, 2 / 3, 1, 1, 1 / 3, 0, 2 / 3, 1]],
  ])("weights follow each tap's share of the power (detected: %s)", async (detected, expected) => {
    const data = withLosses(noise("float32", [10]), (row) => [2, 6, 7].includes(row));
    const { weight } = await new Task(streamOf(data, { meta: { detected } }), [2, 1]).read();
    expect(relativeRms(weight, expected)).toBeLessThan(1e-6);
    expect([weight[0], weight[6]]).toEqual([1, 0]);
  });

  test("bad responses are refused", () => {
    const input = streamOf(noise("float32", [10, 2]));
    for (const bad of [[], [1, NaN], 3, undefined, [[1, 2, 3]], noise("complex64", [2])]) {
      expect(() => new Task(input, bad)).toThrow(/`response`/);
    }
    expect(() => new Task(input, [1, 2], { offset: 2 })).toThrow(/has 2 taps/);
    expect(() => new Task(input, new Float32Array(11))).toThrow(/needs at least 11 samples/);
  });
});

describe("resampling", () => {
  const CYCLES = 0.37;
  const tone = (dtype, sideband = 1) =>
    streamOf(
      wave(dtype, [1000, 2], (t) => CYCLES * t),
      { sideband },
    );

  async function expectTone(task, delays, extraTurns = () => 0) {
    const turnsAt = (t, i) => CYCLES * (t + lagOf(task) - delays[i]) + extraTurns(i);
    const { data } = await task.readAt(0, task.length);
    expect(relativeRms(data, wave(task.dtype, task.shape, turnsAt).data)).toBeLessThan(1e-4);
  }

  test.each([
    [0.25, 0, 0],
    [-7.6, 0.3, 0.3],
    [[2.5, -11.125], 10.75, 0.75],
    [[1.2, 1.8], undefined, 0.5],
    [1e9 + 0.5, -0.25, 0.75],
  ])("a tone delayed by %j comes on the grid of %s", async (shift, offset, fraction) => {
    for (const dtype of ["float32", "complex128"]) {
      const task = new ShiftAndResample(tone(dtype), shift, { offset });
      expect(lagOf(task) % 1).toBeCloseTo(fraction, 6);
      await expectTone(task, Array.isArray(shift) ? shift : [shift, shift]);
    }
  });

  test.each([1, -1])("with `lo`, the sky's wave is what is delayed (sideband %i)", async (sideband) => {
    const lo = 300.123e6;
    const seconds = [1.3e-6, -0.4e-6];
    const input = tone("complex64", sideband);
    // The sky frequency is lo + sideband·baseband, and a lower sideband is stored as its conjugate.
    const turns = (i) => -sideband * lo * seconds[i];
    await expectTone(new ShiftAndResample(input, { seconds }, { offset: 0, lo }), [1.3, -0.4], turns);
    const delayed = new TimeDelay(input, { seconds: seconds[0] }, { lo });
    expect(delayed.shape).toEqual(input.shape);
    expect(lagOf(delayed)).toBeCloseTo(1.3, 6);
    await expectTone(delayed, [1.3, 1.3], () => turns(0));
  });

  test("TimeDelay without `lo` moves only the time", async () => {
    const task = new TimeDelay(tone("float32"), -2.5);
    expect(lagOf(task)).toBeCloseTo(-2.5, 6);
    await expectTone(task, [-2.5, -2.5]);
  });

  test.each([
    [500.25, "start"],
    [{ seconds: 500.25e-6 }, "start"],
    [-499.75, "end"],
    [startTime.add({ seconds: 500.25e-6 }), "end"],
  ])("Resample puts the cursor at %j from the %s", async (offset, whence) => {
    const task = new Resample(tone("float32"), offset, { whence });
    expect(task.time.samplesSince(startTime, 1e6)).toBeCloseTo(500.25, 6);
    await expectTone(task, [0, 0]);
  });

  test("the default sinc is good to 0.1% over 90% of the band", async () => {
    const task = new Resample(streamOf(wave("complex64", [400], (t) => 0.453 * t)), 0.5);
    const expected = wave("complex64", task.shape, (t) => 0.453 * (t + lagOf(task)));
    expect(relativeRms((await task.readAt(0, task.length)).data, expected.data)).toBeLessThan(1e-3);
  });

  test("bad arguments are refused", () => {
    const input = tone("float32");
    expect(() => new ShiftAndResample(input, [0, 1e12])).toThrow(/but its input has 1000/);
    expect(() => new ShiftAndResample(input, NaN)).toThrow(/`shift`/);
    expect(() => new ShiftAndResample(input, [1, 2, 3])).toThrow(/`shift` has shape \[3\]/);
    expect(() => new Resample(input, 1, { whence: "middle" })).toThrow(/`whence`/);
    expect(() => new Resample(input)).toThrow(/`offset`/);
    expect(() => new TimeDelay(input, 1, { lo: 3e8 })).toThrow(/only complex data/);
  });
});
