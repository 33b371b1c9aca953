import { Phase } from "@pkg/phase";
import fc from "fast-check";
import { expect, test } from "vitest";
import { errorOf, exact, fixed, ONE, phases } from "./exact.js";

const holds = (...args) => fc.assert(fc.property(...args), { numRuns: 2000 });
const abs = (n) => (n < 0n ? -n : n);
const isNormal = ({ int, frac }) => Number.isInteger(int) && frac >= -0.5 && frac < 0.5;
const doubles = (most) =>
  fc.double({ min: -most, max: most, noNaN: true }).filter((x) => Math.abs(x) > 1e-30);

test("any two doubles become a count and a fraction", () => {
  holds(doubles(1e15), doubles(1e15), (x, y) => {
    const phase = new Phase(x, y);
    return isNormal(phase) && errorOf(phase, fixed(x) + fixed(y)) < 6e-17;
  });
});

test("sums and differences", () => {
  holds(phases(), phases(), (a, b) => errorOf(a.add(b), exact(a) + exact(b)) < 6e-17 && isNormal(a.add(b)));
  holds(phases(), phases(), (a, b) => errorOf(a.subtract(b), exact(a) - exact(b)) < 6e-17);
});

test.each([
  [1e15, 1],
  [1e12, 1e3],
  [3e7, 3e7],
])("products of phases up to %d and %d", (first, second) => {
  holds(phases(first), phases(second), (a, b) => errorOf(a.multiply(b), (exact(a) * exact(b)) / ONE) < 2e-16);
  holds(
    phases(first),
    doubles(second),
    (a, x) => errorOf(a.multiply(x), (exact(a) * fixed(x)) / ONE) < 2e-16,
  );
});

test("quotients, small divisors included", () => {
  const divisors = fc.oneof(
    phases(),
    phases(3),
    doubles(10).map((x) => new Phase(x)),
  );
  holds(fc.oneof(phases(), phases(100)), divisors, (a, b) => {
    fc.pre(b.cycle !== 0 && Math.abs(a.cycle / b.cycle) <= 1e15);
    return errorOf(a.divide(b), (exact(a) * ONE) / exact(b)) < 2e-16;
  });
});

test("remainders have the divisor's sign, however large the quotient", () => {
  holds(
    phases(),
    fc.oneof(
      phases(),
      phases(2),
      doubles(2).map((x) => new Phase(x)),
    ),
    (a, b) => {
      fc.pre(b.cycle !== 0);
      const m = exact(b);
      const truth = ((exact(a) % m) + m) % m;
      const result = a.mod(b);
      const error = Math.min(errorOf(result, truth), errorOf(result, truth - m), errorOf(result, truth + m));
      return error < 2e-16 && exact(result) * m >= 0n && abs(exact(result)) < abs(m);
    },
  );
  expect(new Phase(1e15, -0.25).mod(1).cycle).toBe(0.75);
  expect(new Phase(7.25).mod(-2).cycle).toBe(-0.75);
});

test("comparison sees the last bit of the fraction", () => {
  const near = fc.tuple(phases(2), phases(2)).map((pair) => pair.map((phase) => phase.add(1e15)));
  holds(near, ([a, b]) => a.compare(b) === Math.sign(Number(exact(a) - exact(b))));
  expect(new Phase(1e15, 1e-20).compare(1e15)).toBe(1);
  expect(new Phase(1, 0.5).equals(new Phase(2, -0.5))).toBe(true);
  expect(new Phase(1e15, 0.1).equals(1e15, 0.11)).toBe(true);
  expect(new Phase(1e15, 0.1).equals(1e15, 0.09)).toBe(false);
});

test("floor, ceil, abs and wrapAt are exact", () => {
  holds(phases(), phases(3), (a, limit) => {
    const floor = (exact(a) >> 300n) << 300n;
    const wrapped = exact(a.wrapAt(limit));
    return (
      exact(a.floor()) === floor &&
      exact(a.ceil()) === (floor === exact(a) ? floor : floor + ONE) &&
      exact(a.abs()) === abs(exact(a)) &&
      (wrapped - exact(a)) % ONE === 0n &&
      wrapped < exact(limit) &&
      wrapped >= exact(limit) - ONE
    );
  });
});

test("text reads back as the same phase, and is right to the digit", () => {
  holds(phases(), (a) => Phase.fromString(a.toString()).equals(a));
  holds(phases(), fc.integer({ min: 1, max: 70 }), (a, precision) => {
    const digits = BigInt(a.toString({ precision }).replace(".", ""));
    return 2n * abs(digits * ONE - exact(a) * 10n ** BigInt(precision)) <= ONE;
  });
});

test("long decimal text loses only the fraction's last bit", () => {
  holds(fc.bigInt({ min: -(10n ** 45n), max: 10n ** 45n }), (digits) => {
    return errorOf(new Phase(`${digits}e-30`), (digits * ONE) / 10n ** 30n) < 3e-17;
  });
});
