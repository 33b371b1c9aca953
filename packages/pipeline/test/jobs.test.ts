import { MHz, UsageError } from "@pkg/core";
import * as pipeline from "@pkg/pipeline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failure, outputsOf, run, simulated } from "./support.js";

const { checkJob, formatDuration, formatFrequency, parseDuration, parseFrequency, parseTime, planJob } =
  pipeline;

describe("typed quantities", () => {
  const parsers = Object.fromEntries(Object.entries(pipeline).filter(([name]) => name.startsWith("parse")));

  test.each([
    ["parseFrequency", "1400", 1400e6],
    ["parseFrequency", "1.4GHz", 1400e6],
    ["parseFrequency", " 390625 hz ", 390625],
    ["parseFrequency", "4.1", 4100000],
    ["parseFrequency", "1e3kHz", 1e6],
    ["parseDuration", "10 ms", 0.01],
    ["parseDuration", "64µs", 64e-6],
    ["parseDuration", "2min", 120],
    ["parseDuration", "1.5\u00a0s", 1.5],
    ["parseNumber", "71.02", 71.02],
    ["parseFrequencies", "1400, 1.416GHz", [1400e6, 1416e6]],
    ["parseFrequencies", "800:−0.390625", { first: 800e6, step: -390625 }],
    [
      "parseFrequencyRanges",
      "1400-1410,1.6:1.5GHz,1420",
      [
        [1400e6, 1410e6],
        [1500e6, 1600e6],
        [1420e6, 1420e6],
      ],
    ],
    ["parseSidebands", "U,l,LSB,+1", [1, -1, -1, 1]],
    ["parsePolarizations", "rcp, l", ["R", "L"]],
    ["parseStart", "20 ms", { seconds: 0.02 }],
    ["parseStart", "58244.9358", "58244.9358"],
    ["parseStart", "58244 s", { seconds: 58244 }],
    ["parseStart", "2018-05-06T22:27:36", "2018-05-06T22:27:36"],
    ["parseShard", "2/8", { index: 2, count: 8 }],
  ])("%s(%j)", (name, text, value) => {
    expect(parsers[name](text)).toEqual(value);
  });

  test("an MJD keeps its digits", () => {
    expect(parseTime("MJD 58244.50000000000001157407").toIso(12)).toBe("2018-05-06T12:00:00.000000001000");
  });

  test.each([
    ["parseFrequency", "1,4GHz"],
    ["parseFrequency", "10 ms"],
    ["parseFrequency", "0x10"],
    ["parseFrequency", "1e999"],
    ["parseFrequencies", "600e6"],
    ["parseStart", "-1"],
    ["parseFrequency", "1constructor"],
    ["parseDuration", ""],
    ["parseDuration", "5m"],
    ["parseFrequencies", "1400,,1416"],
    ["parseFrequencies", "1:2:3"],
    ["parseFrequencyRanges", "1400-"],
    ["parseSidebands", "R"],
    ["parseTime", "2018-02-30"],
    ["parseShard", "3"],
  ])("%s refuses %j, and names the option", async (name, text) => {
    expect(await failure(() => parsers[name](text, "own"))).toMatchObject({ code: "usage", option: "own" });
  });

  test("what is printed reads back", () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-10, max: 1e12, noNaN: true }), (value) => {
        expect(parseFrequency(formatFrequency(value)) / value).toBeCloseTo(1, 8);
        expect(parseDuration(formatDuration(value)) / value).toBeCloseTo(1, 8);
      }),
    );
  });

  test("any text is read or refused as bad usage", () => {
    fc.assert(
      fc.property(fc.oneof(fc.string(), fc.stringMatching(/^[-+\d.,:/eGHzms ]{1,9}$/)), (text) => {
        for (const parse of Object.values(parsers)) {
          let value = "";
          try {
            value = JSON.stringify(parse(text));
          } catch (error) {
            expect(error).toBeInstanceOf(UsageError);
          }
          expect(value).not.toContain("null");
        }
      }),
    );
  });
});

describe("checking a job", () => {
  const fold = { kind: "fold", periodSeconds: 1 };

  test("adds the version, and drops what is undefined", () => {
    expect(checkJob({ ...fold, dm: undefined })).toStrictEqual({ ...fold, version: 1 });
  });

  test.each([
    [{ ...fold, version: 2 }, "version", /version 2/],
    [{ kind: "search" }, "kind", /fold, filterbank, simulate/],
    [{ ...fold, sampleRate: 1 }, "sampleRate", /did you mean "sampleRateHz"/],
    [{ ...fold, nbin: 1.5 }, "nbin", /whole number.*1\.5/],
    [{ ...fold, dm: Number.NaN }, "dm", /NaN/],
    [{ ...fold, subintSeconds: "10" }, "subint", /above 0, not "10"/],
    [{ ...fold, zapHz: [[2, 1]] }, "zap", /low, high/],
    [{ ...fold, polyco: "" }, "period", /not both/],
    [{ kind: "fold" }, "polyco", /`polyco` or `period`/],
    [{ kind: "filterbank", nchan: 4 }, "tsamp", /needs/],
  ])("refuses %j", async (job, option, message) => {
    expect(await failure(() => checkJob(job))).toMatchObject({
      option,
      message: expect.stringMatching(message),
    });
  });

  test("any value of any key is accepted or refused as bad usage", () => {
    const key = fc.constantFrom(
      "start",
      "zapHz",
      "frequencyHz",
      "levels",
      "sideband",
      "kind",
      "version",
      "toString",
    );
    fc.assert(
      fc.property(key, fc.jsonValue(), (name, value) => {
        try {
          expect(checkJob({ ...fold, [name]: value })[name]).toEqual(value);
        } catch (error) {
          expect(error).toBeInstanceOf(UsageError);
        }
      }),
    );
  });
});

describe("planning refuses", async () => {
  const scan = await simulated({ subbands: 2, bandwidthHz: 1e6 });
  const late = await pipeline.planSimulation({ kind: "simulate", startTime: "2024-01-02T12:00:00" });
  // Its span begins 1 s before the data, and at DM 25 the band is 0.29 s later than infinite frequency.
  const tight = await pipeline.planSimulation({
    kind: "simulate",
    startTime: "2024-01-01T12:29:59",
    frequencyHz: 1e12,
  });

  test.each([
    [
      { polyco: late.polyco },
      "coverage",
      "polyco",
      /2024-01-02T11:30.*2024-01-01T12:00:00.000 to 2024-01-01T12:00:00.200/s,
    ],
    [{ polyco: tight.polyco, dm: 250 }, "coverage", "polyco", /2\.\d+ s later/],
    [{ frequencyHz: undefined }, "usage", "frequency", /DM 25 needs/],
    [{ sideband: undefined }, "usage", "sideband", /1 MHz/],
    [{ dm: 1e4, nchan: 2 }, "coverage", "nchan", /0\.2 s.*smears.*`nchan` \d+ would fit/],
    [{ dm: 1000, nchan: 2, memoryLimitBytes: 2 ** 21 }, "limit", "nchan", /MiB.*would fit/],
    [{ nchan: 7 }, "usage", "nchan", /6 or 8/],
    [{ nchan: 2 ** 14 }, "usage", "nchan", /fewer than two/],
    [{ nbin: 2 ** 20, nchan: 64 }, "limit", "nbin", /2.50 GiB/],
    [{ nbin: 2 ** 14, nchan: 64, subintSeconds: 1e-4 }, "limit", "subint", /2000 sub-integrations/],
    [{ subintSeconds: 1e-9 }, "usage", "subint", /shorter than one sample/],
    [{ start: { seconds: 3 } }, "coverage", "start", /3 s.*200 ms/],
    [{ start: "60000.5" }, "coverage", "start", /2023-02-25/],
    [{ zapHz: [[0, 1000 * MHz]] }, "usage", "zap", /all/],
    [{ rightAscension: "25:00:00" }, "usage", "rightAscension", /25:00:00/],
    [{ inputChannels: 4 }, "usage", "inputChannels", /mark5b/],
  ])("a fold with %#", async (settings, code, option, message) => {
    const error = await failure(planJob(scan.source, { ...scan.fold, ...settings }));
    expect(error).toMatchObject({ code, option, message: expect.stringMatching(message) });
  });

  test("but not the same polyco at a DM that it covers", async () => {
    expect((await planJob(scan.source, { ...scan.fold, polyco: tight.polyco })).job.dm).toBe(25);
  });

  test.each([
    [{ tsampSeconds: 1e-7 }, /raise it, or lower `nchan`/],
    [{ tsampSeconds: 1 }, /only 200 ms/],
  ])("a filterbank with %j", async (settings, message) => {
    const error = await failure(planJob(scan.source, { ...scan.filterbank, ...settings }));
    expect(error).toMatchObject({ option: "tsamp", message: expect.stringMatching(message) });
  });

  test("formats that would state frequencies which nothing gave", async () => {
    const job = { kind: "fold", periodSeconds: 0.005 };
    expect((await run(scan.source, job)).codes).toEqual(["no-sky-frequency"]);
    expect((await failure(outputsOf(scan.source, job, "fits"))).option).toBe("frequency");
    expect((await failure(outputsOf(scan.source, scan.fold, "fil"))).option).toBe("outputs");
  });
});
