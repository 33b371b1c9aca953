import { FractionalPhase, Phase } from "@pkg/phase";
import { expect, test } from "vitest";

test.each([
  ["162169181660.066162", 162169181660, 0.066162],
  ["-2796068752.699043", -2796068753, 0.300957],
  ["-0.25", 0, -0.25],
  ["-0", 0, 0],
  [" +1.5 ", 2, -0.5],
  [".75", 1, -0.25],
  ["0.12345678901234567D+13", 1234567890123, 0.4567],
  ["12e3", 12000, 0],
  ["1e-999999999", 0, 0],
])("reads %s", (text, int, frac) => {
  expect(Phase.fromString(text)).toMatchObject({ int, frac, imaginary: false });
});

test("refuses what is no phase", () => {
  for (const text of ["", ".", "1,5", "1e", "0x10", "NaN", "1 2", "i"])
    expect(() => new Phase(text)).toThrow(SyntaxError);
  for (const value of [Number.NaN, Infinity, 2 ** 53, "1e999999999"])
    expect(() => new Phase(value)).toThrow(RangeError);
  for (const value of [null, [1], {}]) expect(() => new Phase(value)).toThrow(TypeError);
  expect(() => new Phase(1).add(undefined)).toThrow(TypeError);
  expect(() => new Phase(1e15).multiply(10)).toThrow(/2\^53/);
  expect(() => new Phase(1).divide(0)).toThrow(/zero/);
  expect(() => new Phase(1).mod(0)).toThrow(/zero/);
  expect(() => new Phase(10) < new Phase(9)).toThrow(/compare/);
  expect(() => new Phase(1).to("grad")).toThrow(/cycle, radian/);
  expect(() => new Phase(1).toString({ precision: -1 })).toThrow(RangeError);
  expect(() => new Phase(1).toString(5)).toThrow(/precision: 5/);
});

test.each([
  ["1000000000000000.1", {}, "1000000000000000.1"],
  ["0.1", { precision: 25 }, "0.1000000000000000055511151"],
  ["99.99996", { precision: 4 }, "100.0000"],
  ["-0.00004", { precision: 4 }, "0.0000"],
  ["-3.25", { precision: 0 }, "-3"],
  ["3", { alwaysSign: true }, "+3"],
  ["1000000000000000.1", { unit: "degree" }, "360000000000000036"],
  ["1e15", { unit: "radian", precision: 10 }, "6283185307179586.4769252868"],
  ["-0.515625", { unit: "hour", sep: ":", precision: 1 }, "-12:22:30.0"],
  ["0.9999999999", { unit: "degree", sep: " ", precision: 2 }, "360 00 00.00"],
])("writes %s with %o", (text, options, written) => {
  expect(new Phase(text).toString(options)).toBe(written);
});

test("is its digits in JSON and templates", () => {
  const phase = new Phase(1e12, 0.123456789);
  expect(JSON.stringify(phase)).toBe('"1000000000000.123456789"');
  expect(`${phase}`).toBe("1000000000000.123456789");
});

test.each([
  ["2.5", 0, "2"],
  ["3.5", 0, "4"],
  ["-2.5", 0, "-2"],
  ["-3.5", 0, "-4"],
  ["100000000000000.123456", 3, "100000000000000.123"],
  ["100000000000000.9996", 3, "100000000000001"],
  ["0.125", 2, "0.12"],
  ["1250.0000000000000001", -2, "1300"],
])("rounds %s to %d decimals", (text, decimals, rounded) => {
  expect(String(new Phase(text).round(decimals))).toBe(rounded);
});

test("angles", () => {
  expect(String(Phase.fromAngles(3.6e14, 90, { unit: "degree" }))).toBe("1000000000000.25");
  expect(String(Phase.fromAngles(6, 0, { unit: "hour", factor: 3, divisor: 2 }))).toBe("0.375");
  // 1e15 / 2π = 159154943091895.335768883763372514...
  const radians = Phase.fromAngles(1e15, 0, { unit: "radian" });
  expect(radians.equals("159154943091895.335768883763372514", 2e-16)).toBe(true);
  const phase = new Phase(-1.25);
  expect([phase.cycle, phase.degree, phase.hour, phase.radian]).toEqual([-1.25, -450, -30, -2.5 * Math.PI]);
  expect(new Phase(-1e12, -1 / 128).dms).toEqual({ d: -360000000000002, m: -48, s: -45 });
  expect(new Phase(-1 / 1024).signedDms).toEqual({ sign: -1, d: 0, m: 21, s: 5.625 });
  expect(new Phase(1e12, 1 / 64).hms).toEqual({ h: 24e12, m: 22, s: 30 });
  expect(new Phase(1, -1e-30).hms).toMatchObject({ h: 23, m: 59 });
  expect(new Phase(1, -1e-30).hms.s).toBeLessThan(60);
});

test("bounds include the lower and not the upper", () => {
  const phase = new Phase(1e15, 0.25);
  expect(phase.isWithinBounds(phase, phase.add(1e-10))).toBe(true);
  expect(phase.isWithinBounds(undefined, phase)).toBe(false);
  expect(phase.isWithinBounds(phase.add(1e-10))).toBe(false);
});

test("trigonometry uses the fraction alone", () => {
  const phase = new Phase(1e15, 1 / 12);
  expect(phase.sin()).toBeCloseTo(0.5, 15);
  expect(phase.cos()).toBeCloseTo(Math.sqrt(3) / 2, 15);
  expect(phase.expI()).toEqual({ re: phase.cos(), im: phase.sin() });
  expect(phase.timesI().exp()).toEqual(phase.expI());
  expect(phase.timesI().conj().exp().im).toBeCloseTo(-0.5, 15);
});

test("imaginary phases follow i² = −1, and do not mix with real ones", () => {
  const phase = new Phase("6.5i");
  const results = [
    phase.timesI(),
    phase.multiply(2),
    phase.divide("2i"),
    new Phase(6).divide("2j"),
    phase.add("1i"),
  ];
  expect(results.map(String)).toEqual(["-6.5", "13i", "3.25", "-3i", "7.5i"]);
  expect([phase.real, phase.imag, phase.abs()].map(String)).toEqual(["0", "6.5", "6.5"]);
  expect(new Phase(6, 0.5, { imaginary: true })).toEqual(phase);
  expect(phase.equals(6.5)).toBe(false);
  for (const misuse of [
    () => phase.add(1),
    () => new Phase(phase, 1),
    () => phase.sin(),
    () => phase.imag.exp(),
  ]) {
    expect(misuse).toThrow(TypeError);
  }
});

test("a fractional phase drops the count", () => {
  expect(new FractionalPhase("1000000000000.75").cycle).toBe(-0.25);
  expect(new FractionalPhase("1000000000000.75", { wrapAngle: 1 }).degree).toBe(270);
  expect(new FractionalPhase(0.5).cycle).toBe(-0.5);
  expect(new FractionalPhase(3.25).add(2).cycle).toBe(2.25);
});
