import { readFileSync } from "node:fs";
import { Time } from "@pkg/core";
import { parsePredictor } from "@pkg/polyco";
import { expect, test } from "vitest";
import { describeShared, sharedPath } from "../../../test/support/shared.js";

const bytesOf = (name) => readFileSync(sharedPath("data", "polyco", name));

describeShared("public polycos", () => {
  const cases = Object.entries(JSON.parse(readFileSync(sharedPath("reference", "polyco.json"), "utf8")));

  test.each(cases)("%s agrees with exact arithmetic", (name, { entries, points }) => {
    const polyco = parsePredictor(bytesOf(name), { onWarning: ({ message }) => expect.fail(message) });
    expect(polyco.entries).toHaveLength(entries);
    for (const { mjd, phase, frequencyHz } of points) {
      const time = Time.fromMjd(mjd);
      expect(Math.abs(polyco.phase(time).subtract(phase).cycle)).toBeLessThan(1e-11);
      expect(Math.abs(polyco.predict(time).subtract(phase).cycle)).toBeLessThan(1e-11);
      expect(Math.abs(polyco.spinFrequency(time) - Number(frequencyHz))).toBeLessThan(5e-13);
      expect(Math.abs(polyco.timeAt(phase).secondsSince(time))).toBeLessThan(1e-13);
    }
  });

  test.each(cases)("%s keeps its numbers in both styles", (name) => {
    const polyco = parsePredictor(bytesOf(name));
    for (const style of ["tempo1", "tempo2"]) {
      expect(parsePredictor(polyco.toPolyco({ style })).entries).toEqual(polyco.entries);
    }
  });

  test.each([
    ["B1937_polyco.dat", "tempo1"],
    ["B1957_polyco.dat", "tempo2"],
    ["tempo_presto_Ter5N.polycos", "tempo1"],
  ])("%s is written again to the byte", (name, style) => {
    expect(parsePredictor(bytesOf(name)).toPolyco({ style })).toBe(bytesOf(name).toString());
  });

  test("a real gap is refused", () => {
    const polyco = parsePredictor(bytesOf("tempo2_pint_B1855.dat"));
    expect(polyco.ranges).toHaveLength(2);
    expect(() => polyco.phase(Time.fromMjd("55000.8"))).toThrow(
      /MJD 55000\.800000.*55000\.729167.*55000\.895833/,
    );
  });
});
