import { FormatError, LimitError, PulsekitError, Time } from "@pkg/core";
import { MAX_PREDICTOR_BYTES, parsePredictor } from "@pkg/polyco";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CHEBYSHEV, TEXT } from "./samples.js";

const clean = parsePredictor(TEXT).entries;
const first = (from, to) => parsePredictor(TEXT.replaceAll(from, to)).entries[0];
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (c) => c.charCodeAt(0)).buffer);
const warningsOf = (text) => {
  const codes = [];
  parsePredictor(text, { onWarning: ({ code }) => codes.push(code) });
  return codes;
};

test("the fields of an entry", () => {
  expect(clean[0]).toEqual({
    source: "B1234+56",
    tmid: Time.fromIso("2017-09-04T06:00:00"),
    dm: 10,
    doppler: -0.713,
    logRms: -5.324,
    rphase: { int: 123456789012, frac: 0.345678, imaginary: false },
    f0: { int: 100, frac: 0.123456789012, imaginary: false },
    site: "ao",
    span: 3600,
    frequency: 1400e6,
    coefficients: [0.125, 2.5, -1 / 128, 1 / 4096],
  });
});

const savedAs = {
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "blank lines": (text) => `\n \n${text.replaceAll("\n", " \n\n")}`,
  tabs: (text) => text.replace(/ +/g, "\t"),
  "no last newline": (text) => text.trimEnd(),
  comments: (text) => `# made for a test\n${text.replace("\n", " # first\n")}`,
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16 LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 LE, no mark": (text) => Buffer.from(text, "utf16le"),
  "UTF-16 BE, no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32 LE": (text) => utf32(`\ufeff${text}`),
  "UTF-32 BE": (text) => utf32(`\ufeff${text}`).swap32(),
  "Latin-1 with hard spaces": (text) => Buffer.from(text.replaceAll(" ", "\u00a0"), "latin1"),
  "typeset minus signs": (text) => text.replaceAll("-", "\u2212"),
  "a DOS end mark": (text) => `${text}\x1a`,
};

test.each(Object.entries(savedAs))("saved with %s", (_, save) => {
  expect(parsePredictor(save(TEXT)).entries).toEqual(clean);
  expect(parsePredictor(save(CHEBYSHEV)).toString()).toBe(CHEBYSHEV);
});

test.each([
  ["exponent D", /(?<=\d)e/g, "D"],
  ["exponent d", /(?<=\d)e/g, "d"],
  ["exponent E", /(?<=\d)e/g, "E"],
  ["plus signs", / (?=\d+\.\d{6})/g, "+"],
  ["coefficients that touch", /(?<=e...) -/g, "-"],
  ["a header after the coefficients", /\nB/g, " B"],
  ["a header touching the coefficients", /\nB/g, "B"],
  ["ISO dates", /4-Sep-17/g, "2017-09-04"],
  ["a stray number", /1400.000/g, "1400.000   105"],
])("%s: the same as clean", (_, from, to) => {
  expect(parsePredictor(TEXT.replaceAll(from, to)).entries).toEqual(clean);
});

test("a name of digits that touches the last coefficient", () => {
  const { entries } = parsePredictor(TEXT.replaceAll("B1234", "1234").replace("\n1234", "1234"));
  expect(entries).toEqual(clean.map((entry) => ({ ...entry, source: "1234+56" })));
});

test.each([
  ["B1234+56    4-Sep-17", "J0332+543404-Aug-17", { source: "J0332+5434" }],
  ["-0.713 -5.324", "-0.713-10.294", { doppler: -0.713, logRms: -10.294 }],
  ["   ao", "meerkat", { site: "meerkat" }],
  ["   ao", "effelsberg", { site: "effelsberg" }],
  [" -0.713 -5.324", "", { doppler: undefined, logRms: undefined }],
  ["1400.000", "1400.000 0.9609", { binaryPhase: 0.9609 }],
  ["1400.000", "1400.000 0.9609   2.6180", { binaryPhase: 0.9609, orbitsPerDay: 2.618 }],
  ["  1400.000", "999999.000", { frequency: 999999e6 }],
  ["1400.000", "0.000", { frequency: Infinity }],
  ["2.44140625000000000e-04", "0.25-100", { coefficients: [0.125, 2.5, -1 / 128, 0.25e-100] }],
])("%j as %j", (from, to, changes) => {
  expect(first(from, to)).toEqual({ ...clean[0], ...changes });
});

test.each(["-0.25", "-2796068752.199043"])("the sign of RPHASE %s covers the fraction", (rphase) => {
  const polyco = parsePredictor(TEXT.replace("123456789012.345678", rphase));
  expect(polyco.phase(clean[0].tmid).subtract(0.125).equals(rphase, 1e-16)).toBe(true);
});

test("tempo2's newpolyco.dat", () => {
  const lines = TEXT.replaceAll("B1234", "TEMPO2:_POLYCO_TEMPO1_emulation B1234")
    .replaceAll("1400.000", "1400.000 0.000000_0.00000")
    .replace(/\s+/g, "\n");
  expect(parsePredictor(lines.replaceAll("_", " ")).entries).toEqual(clean);
});

test("several pulsars are chosen by name", () => {
  const text = TEXT + TEXT.replaceAll("B1234+56", "0437-4715").replaceAll("100.123", "173.123");
  expect(() => parsePredictor(text)).toThrow(/2 pulsars: 0437-4715, B1234\+56.*`pulsar`/);
  expect(() => parsePredictor(text, { pulsar: "Vela" })).toThrow(/"Vela", only 0437-4715, B1234\+56/);
  expect(parsePredictor(text, { pulsar: "PSR J0437-4715" }).entries.map(({ f0 }) => f0.int)).toEqual([
    173, 173,
  ]);
  expect(parsePredictor(text, { pulsar: "1234+56" }).entries).toEqual(clean);
});

test("a name cut short is the same pulsar only if it spins alike", () => {
  const text = TEXT.replace("B1234+56", "1748-2446").replace("B1234+56", "1748-2446A");
  expect(parsePredictor(text)).toMatchObject({ source: "1748-2446A", entries: { length: 2 } });
  expect(() => parsePredictor(text.replace("100.123", "115.123"))).toThrow(/2 pulsars/);
});

test("warnings", () => {
  expect(warningsOf(TEXT)).toEqual([]);
  expect(warningsOf(CHEBYSHEV)).toEqual([]);
  expect(warningsOf(TEXT.replaceAll("10.000000", "0.000000"))).toEqual(["zero-dm"]);
  expect(warningsOf(TEXT.replaceAll(" ao", " @"))).toEqual(["barycentric-site"]);
  expect(warningsOf(CHEBYSHEV.replaceAll("pks", "BAT"))).toEqual(["barycentric-site"]);
  expect(warningsOf(TEXT.replace(" ao", " gbt"))).toEqual(["mixed-entries"]);
  expect(warningsOf(TEXT.replace("1400.000", "327.000"))).toEqual(["mixed-entries"]);
  expect(warningsOf(TEXT.replace("100.123", "200.123"))).toEqual(["mixed-entries"]);
  expect(warningsOf(TEXT.replace("58000.25", "57753.99"))).toEqual(["leap-second"]);
});

test.each([
  ["58000.25000000000", "5800O.25", /a\.dat, line 1: expected TMID.*found "5800O/],
  [
    "10.000000 -0.713",
    "-0.713",
    /line 1: expected log rms after DM and Doppler shift, found the end of the line/,
  ],
  ["10.000000", "10,000000", /line 1: expected the DM, found "10,0/],
  ["123456789012.345678", "*******************", /line 2: expected the reference phase RPHASE/],
  ["   ao", "", /line 2: expected the number of coefficients/],
  ["   60 ", "    0 ", /line 1: in the entry that starts here, span must be above 0/],
  ["2.50000000000000000e+00", "NaN", /line 3: expected coefficient 2 of 4, found "NaN/],
  ["    4  ", "    5  ", /line 5: expected coefficient 5 of 5, found "B1234/],
  ["    4  ", "    3  ", /line 4: expected a date .* that starts a polyco entry/],
  [" -2.44140625000000000e-04\n", "", /line 7: expected coefficient 4 of 4, found the end of the file/],
])("with %j made %j, the error gives the line", (from, to, message) => {
  expect(() => parsePredictor(TEXT.replace(from, to), { name: "a.dat" })).toThrow(message);
});

test("says what other files are", () => {
  expect(() => parsePredictor("PSRJ  J0437-4715\nRAJ 04:37:15\nF0 173.68 1\n")).toThrow(
    /\.par.*tempo2 .*-polyco/,
  );
  expect(() => parsePredictor(new Uint8Array(0))).toThrow(/empty/);
  expect(() => parsePredictor(Uint8Array.of(0x1f, 0x8b, 8, 1, 2, 3))).toThrow(/binary/);
  expect(() => parsePredictor(new Uint8Array(400).fill(0x9c).fill(0, 2, 4))).toThrow(/binary/);
  expect(() => parsePredictor(new Uint8Array(MAX_PREDICTOR_BYTES + 1))).toThrow(LimitError);
  expect(() => parsePredictor("1".repeat(2e6))).toThrow(FormatError);
});

test("a file cut anywhere gives whole entries or an error, never other numbers", () => {
  const accepted = [];
  for (let length = 0; length <= TEXT.length; length++) {
    try {
      accepted.push(parsePredictor(TEXT.slice(0, length)).entries);
    } catch (error) {
      expect(error).toBeInstanceOf(FormatError);
    }
  }
  expect(accepted).toEqual([clean.slice(0, 1), clean.slice(0, 1), clean, clean]);
});

test("damaged files and arbitrary bytes give a working predictor or one of our errors", () => {
  const junk = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom("e300", "e15", "-", "\n", " ", "999999999", "0"),
  );
  const damaged = fc
    .tuple(fc.constantFrom(TEXT, CHEBYSHEV), fc.noBias(fc.nat(TEXT.length)), fc.nat(6), junk)
    .map(([text, at, count, insert]) => text.slice(0, at) + insert + text.slice(at + count));
  fc.assert(
    fc.property(
      fc.oneof({ weight: 9, arbitrary: damaged }, { weight: 1, arbitrary: fc.uint8Array() }),
      (input) => {
        try {
          const predictor = parsePredictor(input, { onWarning: () => {} });
          return Number.isFinite(predictor.phase(predictor.ranges[0].start).frac);
        } catch (error) {
          return error instanceof PulsekitError;
        }
      },
    ),
    { numRuns: 4000 },
  );
});
