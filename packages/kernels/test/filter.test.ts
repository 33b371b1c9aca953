import { MHz, ndarray, sliceRows, UsageError } from "@pkg/core";
import {
  delayRamp,
  dispersionChirps,
  fftFrequencies,
  filter,
  multiply,
  phasors,
  sumTaps,
} from "@pkg/kernels";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gaussian, relativeRms } from "../../../test/support/numeric.js";
import { describeShared, reference } from "../../../test/support/shared.js";

test("frequencies are in the order of the FFT", () => {
  const of = (length, dtype) => Array.from(fftFrequencies({ length, sampleRate: 10 * length, dtype }));
  expect(of(4, "complex64")).toEqual([0, 10, -20, -10]);
  expect(of(5, "complex64")).toEqual([0, 10, 20, -20, -10]);
  expect(of(4, "float32")).toEqual([0, 10, 20]);
  expect(of(5, "float64")).toEqual([0, 10, 20]);
});

test.each(["float32", "float64", "complex64"])("a ramp rolls each column of %s by its own delay", (dtype) => {
  const parts = dtype === "complex64" ? 2 : 1;
  const array = ndarray(dtype, [300, 2], Array.from({ length: 600 * parts }, gaussian(1)));
  const delays = [3, -1];
  const ramps = delays.map((delay) => delayRamp({ length: 300, sampleRate: 1, dtype }, delay));
  const expected = array.data.map((_, i) =>
    array.data.at((i - 2 * parts * delays[Math.floor(i / parts) % 2]) % (600 * parts)),
  );
  expect(relativeRms(filter(array, ramps).data, expected)).toBeLessThan(1e-6);
});

test("phasors keep their precision after a billion turns", () => {
  const array = ndarray("complex64", [2], [2, 0, 0, 3]);
  multiply(array, [phasors("complex64", 2, () => 1e9 + 0.25)]);
  expect(relativeRms(array.data, [0, 2, -3, 0])).toBeLessThan(1e-7);
});

test("factors that do not fit are refused", () => {
  const array = ndarray("complex64", [4, 3]);
  const factor = ndarray("complex64", [4]);
  expect(() => multiply(array, [factor, factor])).toThrow(/each of 3 columns, not 2/);
  expect(() => filter(ndarray("float32", [4]), [factor])).toThrow(/must hold 3 complex numbers/);
  const band = { frequency: 4e5, sideband: 1, referenceFrequency: 1e9 };
  expect(() => dispersionChirps({ length: 4, sampleRate: 1e6, dtype: "complex64" }, 1, [band])).toThrow(
    /above 0 Hz/,
  );
  expect(() => sumTaps(array.data, factor.data, 2, array.data)).toThrow(UsageError);
});

test("sumTaps equals its sum for any row, in both precisions", () => {
  const size = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(fc.constantFrom(Float32Array, Float64Array), size, size, size, (Type, row, taps, rows) => {
      const whole = (length) => Type.from({ length }, (_, i) => ((i * i + length) % 17) - 8);
      const [input, table, out] = [whole((rows + taps - 1) * row), whole(taps * row), whole(rows * row)];
      const term = (i, tap) => table[tap * row + (i % row)] * input[i + tap * row];
      const expected = out.map((_, i) =>
        Array.from({ length: taps }).reduce((sum, _, tap) => sum + term(i, tap), 0),
      );
      sumTaps(input, table, taps, out);
      expect(out).toEqual(expected);
    }),
    { numRuns: 40 },
  );
});

describeShared("whole-signal filters against pulsarbat", () => {
  const grid = { length: 2048, sampleRate: MHz, dtype: "complex64" };
  const signal = () => ndarray("complex64", [2048, 4, 2], reference("Z").data);

  test("coherent dedispersion", () => {
    const expected = reference("signal_coherent");
    const bands = expected.channelFreqsHz.flatMap((frequency) =>
      Array(2).fill({ frequency, sideband: 1, referenceFrequency: 400 * MHz }),
    );
    const chirps = dispersionChirps(grid, -0.5, bands);
    expect(chirps[0]).toBe(chirps[1]);
    const { data } = sliceRows(filter(signal(), chirps), 129, 129 + 1788);
    expect(relativeRms(data, expected.data)).toBeLessThan(expected.relativeRmsTolerance);
  });

  test("a shift in time", () => {
    const expected = reference("signal_time_shift");
    const { data } = filter(signal(), [delayRamp(grid, 2.5)]);
    // The three samples that wrapped around are zero there.
    expect(relativeRms(data.fill(0, 0, 3 * 16), expected.data)).toBeLessThan(expected.relativeRmsTolerance);
  });
});
