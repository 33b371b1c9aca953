import { addRuns, polarizationProducts, square } from "@pkg/kernels";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gaussian, relativeRms } from "../../../test/support/numeric";

// Float32 takes the SIMD path, and float64 the JavaScript one.
describe.each([Float32Array, Float64Array])("detection of %o", (Floats) => {
  const draw = (length) => Floats.from({ length }, gaussian(length));

  test.each([1, 7, 4099])("squares %i real or complex values", (length) => {
    const [from, to] = [draw(2 * length), new Floats(length)];
    square(from, to);
    expect(
      relativeRms(
        to,
        to.map((_, i) => Math.hypot(from[2 * i], from[2 * i + 1]) ** 2),
      ),
    ).toBeLessThan(2e-7);
    square(from.subarray(0, length), to);
    expect(
      relativeRms(
        to,
        to.map((_, i) => from[i] ** 2),
      ),
    ).toBeLessThan(2e-7);
  });

  test("multiplies polarisations in any layout", () => {
    const stokes = fc.option(fc.record({ order: fc.constantFrom(1, -1), circular: fc.boolean() }), {
      nil: undefined,
    });
    const size = fc.integer({ min: 1, max: 5 });
    const check = (rows, outer, inner, stokes, weighted) => {
      const from = draw(rows * outer * 4 * inner);
      const signs = Float32Array.from({ length: outer * inner }, (_, i) => (i % 3 ? 2 : -2));
      const weight = weighted
        ? Float32Array.from({ length: from.length / 2 }, (_, i) => (i % 5 ? 1 : 0.25))
        : undefined;
      const [to, expected] = [new Floats(from.length), []];
      polarizationProducts(from, to, { inner, signs, stokes }, weight);
      for (let group = 0; group < rows * outer; group++) {
        for (let i = 0; i < inner; i++) {
          const [a, b] = [2 * group * inner + i, (2 * group + 1) * inner + i];
          const power = (own, other) =>
            Math.hypot(from[2 * own], from[2 * own + 1]) ** 2 *
            (weight ? Math.min(1, weight[other] / weight[own]) : 1);
          const [aa, bb] = [power(a, b), power(b, a)];
          const re = from[2 * a] * from[2 * b] + from[2 * a + 1] * from[2 * b + 1];
          const im =
            signs[(group % outer) * inner + i] *
            (from[2 * a + 1] * from[2 * b] - from[2 * a] * from[2 * b + 1]);
          let products = [aa, bb, re, im];
          if (stokes?.circular) products = [aa + bb, 2 * re, im, stokes.order * (aa - bb)];
          else if (stokes) products = [aa + bb, stokes.order * (aa - bb), 2 * re, im];
          for (const [k, value] of products.entries()) expected[(4 * group + k) * inner + i] = value;
        }
      }
      expect(relativeRms(to, expected)).toBeLessThan(3e-7);
    };
    fc.assert(fc.property(size, size, fc.constantFrom(1, 2, 3, 4, 12), stokes, fc.boolean(), check));
  });

  test("adds runs of rows exactly as a float64 loop does", () => {
    const runs = fc.array(fc.tuple(fc.nat(11), fc.nat(4)), { minLength: 1, maxLength: 5 });
    const check = (width, list) => {
      const slots = list.flatMap(([rows, slot]) => Array(rows).fill(slot));
      const data = draw(slots.length * width);
      const [sums, expected] = [0, 1].map(() => new Float64Array(5 * width).fill(0.1));
      addRuns(data, width, Int32Array.from(list.flat()), sums);
      for (let i = 0; i < data.length; i++)
        expected[slots[Math.floor(i / width)] * width + (i % width)] += data[i];
      expect(relativeRms(sums, expected)).toBe(0);
    };
    fc.assert(fc.property(fc.constantFrom(1, 2, 3, 4, 7, 600), runs, check), { numRuns: 50 });
    check(30_001, [
      [1, 3],
      [2, 4],
      [1, 0],
      [1, 1],
      [1, 2],
    ]);
  });
});
