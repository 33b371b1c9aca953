import { CoverageError, day, hour, minute, Time, UsageError } from "@pkg/core";
import { Phase } from "@pkg/phase";
import { Polyco, parsePredictor } from "@pkg/polyco";
import fc from "fast-check";
import { expect, test } from "vitest";
import { at, entry, NOON, TEXT } from "./samples.js";

const curved = new Polyco([entry(0, { coefficients: [0.125, 2, 0.5, 0.25] }), entry(3600)]);

test("predicts phase and its derivatives, for one time or many", () => {
  // Two minutes on: 12000 turns, and 0.125 + 4 + 2 + 2 from the polynomial.
  const time = at(120);
  expect(String(curved.predict(time))).toBe("100000012008.875");
  expect(curved.predict(time, { deriv: 1, timeUnit: minute })).toBe(6007);
  expect(curved.predict(time, { deriv: 1 })).toBeCloseTo(6007 / 60, 12);
  expect(curved.predict(time, { deriv: 2 })).toBeCloseTo(4 / 3600, 17);
  expect(curved.predict(time, { deriv: 3, timeUnit: hour })).toBeCloseTo(1.5 * 60 ** 3, 8);
  expect(curved.predict(time, { deriv: 4 })).toBe(0);
  expect(curved.predict([time, at(3601)]).toJSON()).toEqual(["100000012008.875", "100000360100.75"]);
  expect(curved.predict([time, at(3601)], { deriv: 1, timeUnit: minute })).toEqual(
    Float64Array.of(6007, 6000),
  );
});

test("rphase sets the zero point", () => {
  const phases = ["stored", "fraction", "ignore", 10, new Phase(1e15)].map((rphase) =>
    curved.predict(NOON, { rphase }),
  );
  expect(phases.map(String)).toEqual([
    "100000000000.875",
    "0.875",
    "0.125",
    "10.125",
    "1000000000000000.125",
  ]);
  expect(curved.predict([NOON, NOON], { rphase: [1, 2] }).toJSON()).toEqual(["1.125", "2.125"]);
  expect(() => curved.predict(NOON, { rphase: "none" })).toThrow(/`rphase`/);
});

test("index picks the entry, which must cover the time", () => {
  const polyco = new Polyco([entry(0), entry(600, { coefficients: [0.5] })]);
  expect(polyco.predict(NOON, { index: 1 }).frac).toBe(0.25);
  expect(polyco.predict(NOON, { index: at(500) }).frac).toBe(0.25);
  expect([...polyco.predict([NOON, NOON], { index: [1, 0] }).frac]).toEqual([0.25, -0.25]);
  expect(() => polyco.predict(at(-1500), { index: 1 })).toThrow(CoverageError);
  expect(() => polyco.predict(NOON, { index: 2 })).toThrow(/0 to 1, not 2/);
  expect(() => polyco.predict([NOON], { index: [0, 1] })).toThrow(/2 values for 1 times/);
  expect(polyco.searchclosest([at(-1e6), at(299), at(301), at(1e6)])).toEqual([0, 0, 1, 1]);
});

test("polynomials", () => {
  const polynomial = curved.polynomial(0, { rphase: "fraction" });
  expect(polynomial).toMatchObject({ coefficients: [0.875, 6002, 0.5, 0.25], domain: [-30, 30] });
  expect(polynomial.deriv().evaluate(2)).toBe(6007);
  expect(curved.polynomial(NOON, { deriv: 1 }).evaluate(2)).toBeCloseTo(6007 / 60, 12);
  const mjd = 58000.5 + 1 / 128;
  expect(curved.phasepol(0, { rphase: "ignore" }).evaluate(mjd)).toBeCloseTo(67941.86328125, 9);
  expect(curved.fpol(0).evaluate(mjd)).toBeCloseTo(6108.171875 / 60, 12);
  expect(curved.phasepol(0).deriv().evaluate(58000.5)).toBe((6002 * day) / minute);
  expect(curved.fpol(0, { t0: at(-10), timeUnit: 1 }).evaluate(130)).toBeCloseTo(6007 / 60, 12);
});

test("convert gives plain powers, unless they would cancel", () => {
  // The polynomial in DT, with DT = x + 2.
  const options = { rphase: "ignore", t0: at(120), timeUnit: minute, convert: true };
  expect(curved.phasepol(0, options)).toMatchObject({
    coefficients: [12008.125, 6007, 2, 0.25],
    origin: 0,
    scale: 1,
  });
  expect(() => curved.fpol(0, { convert: true })).toThrow(/`t0`/);
});

test("a pulse arrives later at a lower frequency", () => {
  const polyco = new Polyco([entry()]);
  const delay = (10 / 2.41e-4) * (400 ** -2 - 1400 ** -2);
  const pulse = polyco.phase(NOON);
  expect(polyco.phase(at(delay), { frequency: 400e6 }).equals(pulse, 1e-12)).toBe(true);
  expect(polyco.phase(at(3 * delay), { frequency: 400e6, dm: 30 }).equals(pulse, 1e-12)).toBe(true);
  expect(polyco.timeAt(pulse, { frequency: 400e6 }).secondsSince(NOON)).toBeCloseTo(delay, 14);
  expect(() => polyco.phase(at(-1800), { frequency: 400e6 })).toThrow(/0\.238 s later/);
  expect(() => polyco.checkCoverage(at(-1800), NOON, { frequency: 400e6 })).toThrow(CoverageError);
  expect(() => polyco.phase(NOON, { frequency: 400 })).toThrow(/in Hz/);
  expect(() => polyco.phase(58000.5)).toThrow(/Time.fromMjd/);
});

test("entries made for different frequencies give one continuous phase", () => {
  const lag = 100 * (10 / 2.41e-4) * (400 ** -2 - 1400 ** -2);
  const polyco = new Polyco([entry(0), entry(3600, { frequency: 400e6, coefficients: [-lag] })]);
  expect(polyco.phase(at(1801)).subtract(polyco.phase(at(1799))).cycle).toBeCloseTo(200, 11);
});

test("timeAt undoes phase, across entries and frequencies", () => {
  const polyco = new Polyco([-3600, 0, 3600].map((s) => entry(s, { coefficients: [s / 30, 2] })));
  const numbers = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(numbers(-5390, 5390), numbers(1e8, 1e10), (seconds, frequency) => {
      const time = polyco.timeAt(polyco.phase(at(seconds), { frequency }), { frequency });
      return time.equals(at(seconds), { seconds: 1e-13 });
    }),
    { numRuns: 500, examples: [[1800, 1400e6]] },
  );
  expect(() => polyco.timeAt(1e11 + 1e6)).toThrow(
    /does not cover phase 100001000000, due near 2017-09-04T14:46/,
  );
});

test("a phase in the step between two fits has a time", () => {
  const polyco = new Polyco([entry(0), entry(3600, { coefficients: [1e-4] })]);
  expect(polyco.timeAt("100000180000.75005").secondsSince(NOON)).toBeCloseTo(1800, 5);
});

test("the nearest entry that reaches a time is used, in any order", () => {
  const marked = (seconds, span, mark) => entry(seconds, { span, coefficients: [mark] });
  const polyco = new Polyco([marked(1000, 100, 0.3), marked(2000, 3600, 0.4), marked(0, 3600, 0.2)]);
  const marks = [100, 900, 1000, 1100, 3000].map((s) => Number((polyco.phase(at(s)).frac + 0.25).toFixed(6)));
  expect(marks).toEqual([0.2, 0.2, 0.3, 0.4, 0.4]);
  expect(polyco.ranges).toEqual([{ start: at(-1800), stop: at(3800) }]);
});

test("microsecond gaps are bridged and real ones refused", () => {
  const polyco = new Polyco([entry(0), entry(3600.00001), entry(7260)]);
  expect(polyco.phase(at(1800.000005)).cycle).toBeCloseTo(1e11 + 180000.7505, 4);
  polyco.checkCoverage(at(-1800), at(5400));
  const ranges = /It covers .*T11:30:00.* to .*T13:30:00.*; .*T13:31:00.* to .*T14:31:00/;
  expect(() => polyco.phase(at(5430))).toThrow(/does not cover 2017-09-04T13:30:30/);
  expect(() => polyco.phase(at(5430))).toThrow(ranges);
  expect(() => polyco.checkCoverage(NOON, at(7260))).toThrow(/the part after 2017-09-04T13:30:00/);
  expect(() => polyco.checkCoverage(at(-1801), NOON)).toThrow(ranges);
  expect(() => polyco.checkCoverage(at(1), NOON)).toThrow(UsageError);
});

test("on a leap-second day TMID's fraction is of 86400 s, and the extra second is covered", () => {
  const text = TEXT.replace("58000.25000000000", "57753.97916666660").replace(
    "58000.29166666660",
    "57754.02083333330",
  );
  const polyco = parsePredictor(text, { onWarning: ({ message }) => expect.fail(message) });
  expect(polyco.entries[0].tmid.toIso(3)).toBe("2016-12-31T23:30:00.000");
  expect(polyco.ranges).toHaveLength(1);
  const [before, during] = ["59.25", "60.25"].map((s) => Time.fromIso(`2016-12-31T23:59:${s}`));
  expect(polyco.phase(during).subtract(polyco.phase(before)).cycle).toBeCloseTo(
    polyco.spinFrequency(before),
    3,
  );
});

test("writes both styles", () => {
  const polyco = parsePredictor(TEXT);
  expect(polyco.toPolyco()).toBe(TEXT);
  const lines = polyco.toPolyco({ style: "tempo1" }).split("\n");
  expect(lines[0]).toContain(" 4-SEP-17 ");
  expect(lines[2]).toBe("  0.12500000000000000D+00  0.25000000000000000D+01 -0.78125000000000000D-02");
});

test("writing loses no digit of any entry", () => {
  const numbers = (min, max) => fc.double({ min, max, noNaN: true });
  const changes = fc.record({
    source: fc.constantFrom("J1748-2446ad", "X", "1937+21"),
    site: fc.constantFrom("7", "effelsberg", "e1"),
    tmid: numbers(-4e8, 4e8).map(at),
    rphase: numbers(-1, 1).map((x) => new Phase(Math.round(x * 1e14), x)),
    f0: numbers(0.01, 1000).map((x) => new Phase(x)),
    span: numbers(10, 7200),
    dm: numbers(0.001, 3000),
    coefficients: fc.array(numbers(-1, 1), { minLength: 1, maxLength: 7 }),
  });
  fc.assert(
    fc.property(changes, fc.constantFrom("tempo1", "tempo2"), (change, style) => {
      const polyco = new Polyco([entry(0, change)]);
      const again = parsePredictor(polyco.toPolyco({ style }));
      const time = change.tmid.add({ seconds: 3 });
      expect(again).toMatchObject({ source: change.source, site: change.site });
      expect(
        again.phase(time, { frequency: 1e9 }).equals(polyco.phase(time, { frequency: 1e9 }), 1e-11),
      ).toBe(true);
    }),
    { numRuns: 300 },
  );
});

test("refuses rows that make no polyco", () => {
  expect(() => new Polyco([])).toThrow(UsageError);
  expect(() => new Polyco(TEXT)).toThrow(/parsePredictor/);
  expect(() => new Polyco([entry(0, { f0: 100 })])).toThrow(/entry 0: f0 must be a Phase/);
  expect(() => new Polyco([entry(0, { source: "a\nb" })])).toThrow(/one word/);
  expect(() => new Polyco([entry(0, { coefficients: [Number.NaN] })])).toThrow(/finite/);
  expect(() => new Polyco([entry(0), entry(1, { source: "Vela" })])).toThrow(/B1234\+56, Vela/);
});
