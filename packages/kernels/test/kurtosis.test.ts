import { isInterference } from "@pkg/kernels";
import { expect, test } from "vitest";
import { gaussian } from "../../../test/support/numeric.js";

test.each([
  [16, 0.5],
  [16, 1],
  [64, 1],
  [256, 1],
  [16, 4],
])(
  "3 sigma takes under a hundredth of stretches of %i noise powers of shape %d, and any carrier",
  (m, shape) => {
    const next = gaussian(m);
    const trials = 8000;
    let taken = 0;
    for (let trial = 0; trial < trials; trial++) {
      let [sum, squares] = [0, 0];
      for (let i = 0; i < m; i++) {
        let power = 0;
        for (let part = 0; part < 2 * shape; part++) power += next() ** 2;
        sum += power;
        squares += power ** 2;
      }
      if (isInterference(m, sum, squares, 3, shape)) taken++;
    }
    expect(taken / trials).toBeGreaterThan(0.001);
    expect(taken / trials).toBeLessThan(0.01);
    expect(isInterference(m, m, m, 3, shape)).toBe(true);
  },
);

test("too few powers, or none, count as noise", () => {
  expect([isInterference(15, 15, 15, 3), isInterference(64, 0, 0, 3)]).toEqual([false, false]);
});
