import { readFileSync } from "node:fs";
import { CoverageError, MHz, Time } from "@pkg/core";
import { parsePredictor } from "@pkg/polyco";
import { expect, test } from "vitest";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import { CHEBYSHEV } from "./samples.js";

function expectPrediction(predictor, [mjd, mhz, phase, spin], turns) {
  const time = Time.fromMjd(mjd);
  const options = { frequency: mhz * MHz };
  expect(Math.abs(predictor.phase(time, options).subtract(phase).cycle)).toBeLessThan(turns);
  expect(Math.abs(predictor.spinFrequency(time, options) / spin - 1)).toBeLessThan(1e-14);
  expect(Math.abs(predictor.timeAt(phase, options).secondsSince(time))).toBeLessThan(turns / spin);
}

// MJD, MHz, and what tempo2's own T2Predictor_GetPhase and T2Predictor_GetFrequency give for them.
test.each([
  ["58000.2578125", 610, "527488.521424554555", 99.9993529962963],
  ["58000.3125", 700, "999991.081882653061", 100.0001787037037],
  ["58000.34375", 795, "1269993.738658971955", 100.0003580842593],
  ["58000.3671875", 650, "1472491.196019415680", 100.000130787037],
  ["58000.390625", 600, "1674989.149999305556", 100.0011203703704],
  ["58000.4921875", 777, "2552495.955460860336", 99.9998392592593],
])("agrees with tempo2 at MJD %s and %d MHz", (...point) => {
  expectPrediction(parsePredictor(CHEBYSHEV), point, 1e-11);
});

describeShared("a MeerKAT predictor", () => {
  const text = readFileSync(sharedPath("data", "polyco", "J0437-4715_meerkat.t2pred"), "utf8");

  // tempo2's long doubles resolve 5e-10 turn at this phase.
  test.each([
    ["58568.66796875", 900, "-6745464549.192095157225", 173.6902095899706],
    ["58568.6875", 1284, "-6745171445.737317167222", 173.690243419318],
    ["58568.703125", 1700, "-6744936963.394720874261", 173.6902688328981],
  ])("agrees with tempo2 at MJD %s and %d MHz", (...point) => {
    expectPrediction(parsePredictor(text), point, 2e-9);
  });

  test("has the catalogue's DM, and is written as it was read", () => {
    const predictor = parsePredictor(text);
    expect(predictor).toMatchObject({ kind: "chebyshev", source: "J0437-4715", site: "MeerKAT" });
    expect(predictor.dm).toBeCloseTo(2.645, 2);
    expect(predictor.toString()).toBe(text);
  });
});

test("keeps 1e-10 turn over a day-long segment at 1e12 turns", () => {
  const predictor = parsePredictor(`ChebyModel BEGIN\nPSRNAME X\nSITENAME ao\nTIME_RANGE 58000.1 58001.1
    FREQ_RANGE 600 800\nDISPERSION_CONSTANT 0\nNCOEFF_TIME 2\nNCOEFF_FREQ 1
    COEFFS 4000000000000.4938271560\nCOEFFS 61728394.123456789012\nChebyModel END`);
  // A quarter of the first coefficient, and 0.4 of the second.
  const phase = predictor.phase(Time.fromMjd("58001.0"));
  expect(Math.abs(phase.subtract("1000024691357.7728395046048").cycle)).toBeLessThan(1e-10);
});

test("a frequency outside the band needs a DM", () => {
  const predictor = parsePredictor(CHEBYSHEV);
  const time = Time.fromMjd("58000.3");
  expect(predictor.referenceFrequency).toBe(700e6);
  expect(() => predictor.phase(time, { frequency: 400e6 })).toThrow(/600 to 800 MHz, not 400 MHz.*`dm`/);
  expect(() => predictor.checkCoverage(time, time, { frequency: 900e6 })).toThrow(CoverageError);
  const seconds = -(20 / 2.41e-4) * (400 ** -2 - 700 ** -2);
  expect(
    predictor.phase(time, { frequency: 400e6, dm: 20 }).equals(predictor.phase(time.add({ seconds })), 1e-11),
  ).toBe(true);
});

test("rows on one line, and sets joined end to end, are read", () => {
  expect(parsePredictor(CHEBYSHEV.replaceAll("\n ", " ")).toString()).toBe(CHEBYSHEV);
  const later = CHEBYSHEV.replaceAll("58000.", "58001.");
  expect(parsePredictor(later + CHEBYSHEV).ranges.map(({ start }) => start.toMjdString(2))).toEqual([
    "58000.25",
    "58001.25",
  ]);
});

test.each([
  ["2 segments", "3 segments", /line 30: expected segment 3 of 3, found the end of the file/],
  ["SITENAME pks\n", "", /line 4: expected SITENAME, found "TIME_RANGE/],
  ["58000.25 58000.375", "58000.375 58000.25", /line 5: expected a TIME_RANGE of/],
  ["600 800", "600 600", /line 6: expected two different frequencies/],
  ["NCOEFF_TIME 4", "NCOEFF_TIME 999999999", /line 8: expected NCOEFF_TIME from 2 to 100/],
  [" 0.09\n", "", /line 13: expected coefficient 4 of 4 in row 2 of 4, found "COEFFS/],
  ["NCOEFF_TIME 4", "NCOEFF_TIME 3", /line 16: expected ChebyModel END/],
])("with %j made %j, the error gives the line", (from, to, message) => {
  expect(() => parsePredictor(CHEBYSHEV.replace(from, to))).toThrow(message);
});

test("a row of six coefficients is followed by the blank line that tempo2 reads", () => {
  const [head] = CHEBYSHEV.replace(/\d+ segments/, "1 segments").split("NCOEFF_TIME");
  const rows = "COEFFS 1 2 3\n 4 5 6\n\nCOEFFS 7 8 9\n 1 2 3\n\n";
  const text = `${head}NCOEFF_TIME 2\nNCOEFF_FREQ 6\n${rows}ChebyModel END\n`;
  expect(parsePredictor(text).toString()).toBe(text);
});
