import { Phase, PhaseArray } from "@pkg/phase";
import fc from "fast-check";
import { expect, test } from "vitest";
import { errorOf, exact, fixed, phases } from "./exact.js";

const lists = (most) => fc.array(phases(most), { minLength: 1, maxLength: 40 });
const cycles = (array) => [...array.to("cycle")];
const total = (list) => list.reduce((sum, phase) => sum + exact(phase), 0n);

test.each(["add", "subtract", "multiply", "divide", "mod", "wrapAt"])("%s is that of Phase", (name) => {
  const operands = phases(1000).filter((phase) => Math.abs(phase.cycle) > 0.01);
  fc.assert(
    fc.property(fc.array(fc.tuple(phases(1e12), operands)), operands, (pairs, one) => {
      const array = PhaseArray.from(pairs.map(([a]) => a));
      expect([...array[name](pairs.map(([, b]) => b))]).toEqual(pairs.map(([a, b]) => a[name](b)));
      expect([...array[name](one)]).toEqual(pairs.map(([a]) => a[name](one)));
    }),
  );
});

test.each(["negate", "abs", "floor", "ceil", "round", "sin", "cos", "timesI", "conj"])(
  "%s is that of Phase",
  (name) => {
    fc.assert(
      fc.property(lists(), (list) => {
        expect([...PhaseArray.from(list)[name]()]).toEqual(list.map((phase) => phase[name]()));
      }),
    );
  },
);

test("sum, cumsum and mean keep full precision", () => {
  fc.assert(
    fc.property(lists(1e14), (list) => {
      const array = PhaseArray.from(list);
      expect(errorOf(array.sum(), total(list))).toBeLessThan(6e-17);
      [...array.cumsum()].forEach((sum, i) => {
        expect(errorOf(sum, total(list.slice(0, i + 1)))).toBeLessThan(6e-17);
      });
    }),
  );
  fc.assert(
    fc.property(
      lists(),
      (list) => errorOf(PhaseArray.from(list).mean(), total(list) / BigInt(list.length)) < 2e-16,
    ),
  );
});

test("rounding does not grow over many terms, and a mean outlives its sum", () => {
  const many = new PhaseArray(new Float64Array(200_000).fill(1e9), 0.1);
  expect(errorOf(many.sum(), 200_000n * (fixed(1e9) + fixed(0.1)))).toBeLessThan(6e-17);
  const large = new PhaseArray(new Float64Array(1000).fill(1e15), 0.25);
  expect(() => large.sum()).toThrow(RangeError);
  expect(String(large.mean())).toBe("1000000000000000.25");
});

test("order is exact where doubles tie", () => {
  const close = lists(1).map((list) => list.map((phase) => new Phase(phase.int + 1e15, phase.frac)));
  fc.assert(
    fc.property(close, (list) => {
      const array = PhaseArray.from(list);
      const values = list.map(exact);
      const order = values.map((_, i) => i).sort((a, b) => Number(values[a] - values[b]));
      const [least, most] = [values[order[0]], values[order.at(-1)]];
      expect([...array.argsort()]).toEqual(order);
      expect([array.argmin(), array.argmax()]).toEqual([values.indexOf(least), values.indexOf(most)]);
      expect([exact(array.min()), exact(array.max())]).toEqual([least, most]);
      expect(errorOf(array.ptp(), most - least)).toBeLessThan(6e-17);
      const sorted = array.sort();
      expect([...sorted.searchsorted(array)]).toEqual(values.map((x) => values.filter((y) => y < x).length));
      expect(sorted.searchsorted(list[0], { side: "right" })).toBe(
        values.filter((y) => y <= values[0]).length,
      );
    }),
  );
});

test("differences, spread, bounds and clipping far from zero", () => {
  const array = new PhaseArray([0.125, 0.25, 0.75, 1.875], 1e15);
  expect(cycles(array.diff())).toEqual([0.125, 0.5, 1.125]);
  expect(cycles(array.diff(2))).toEqual([0.375, 0.625]);
  expect(array.diff(9)).toHaveLength(0);
  expect(array.var()).toBe(1.90625 / 4);
  expect(array.std({ ddof: 1 })).toBe(Math.sqrt(1.90625 / 3));
  expect(array.dot([1, -1, 2, -2]).cycle).toBe(-2.375);
  expect(cycles(array.clip(array.at(1), array.at(2)).subtract(1e15))).toEqual([0.25, 0.25, 0.75, 0.75]);
  expect(cycles(array.clip(undefined, array.at(1)).subtract(1e15))).toEqual([0.125, 0.25, 0.25, 0.25]);
  expect([...array.compare(array.at(1))]).toEqual([-1, 0, 1, 1]);
  expect(array.isWithinBounds(array.min(), 1e15 + 2)).toBe(true);
  expect(array.isWithinBounds(array.min(), array.max())).toBe(false);
});

test("picking and placing elements", () => {
  const array = new PhaseArray([0, 1.25, 2]);
  expect(cycles(array.take([2, -2, 2]))).toEqual([2, 1.25, 2]);
  expect(cycles(array.compress([true, false, true]))).toEqual([0, 2]);
  expect(cycles(array.repeat(2))).toEqual([0, 0, 1.25, 1.25, 2, 2]);
  expect(cycles(array.insert(1, [7, "8.5"]).insert(5, 9))).toEqual([0, 7, 8.5, 1.25, 2, 9]);
  expect(cycles(array.slice().put([0, -1], [5.5, 6]))).toEqual([5.5, 1.25, 6]);
  expect(cycles(array.slice(1).fill("0.75"))).toEqual([0.75, 0.75]);
  expect([[...array.nonzero()], array.any(), array.all()]).toEqual([[1, 2], true, false]);
  expect(array.toString({ precision: 1 })).toBe("[0.0, 1.2, 2.0]");
  expect(PhaseArray.from(JSON.parse(JSON.stringify(array)))).toEqual(array);
});

test("exponentials are interleaved, for real and imaginary phases", () => {
  const array = new PhaseArray([1e15, 1e15], [0, 0.25]);
  expect([...array.expI()].map((x) => Math.round(x * 1e15) / 1e15)).toEqual([1, 0, 0, 1]);
  expect(array.timesI().exp()).toEqual(array.expI());
  expect(array.timesI().timesI()).toEqual(array.negate());
  expect(cycles(array.timesI().real)).toEqual([0, 0]);
  expect(String(array.timesI().mean())).toBe("1000000000000000.125i");
});

test("refuses mismatches", () => {
  const array = new PhaseArray([1, 2]);
  expect(() => array.add([1, 2, 3])).toThrow(/Expected 2 values.*not 3/);
  expect(() => array.take([2])).toThrow(/-2 to 1, not 2/);
  expect(() => array.add(array.timesI())).toThrow(TypeError);
  expect(() => new PhaseArray([1, Number.NaN])).toThrow(RangeError);
  expect(() => new PhaseArray(["1.5"])).toThrow(/PhaseArray.from/);
  expect(() => new PhaseArray(new Phase(1))).toThrow(TypeError);
  expect(() => PhaseArray.from(new Phase(1))).toThrow(TypeError);
  expect(() => PhaseArray.from([1, undefined])).toThrow(TypeError);
  expect(() => new PhaseArray([]).min()).toThrow(/empty/);
  expect(() => new PhaseArray([]).mean()).toThrow(/empty/);
});
