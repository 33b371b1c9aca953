import { Time, UsageError } from "@pkg/core";
import fc from "fast-check";
import { expect, test } from "vitest";

const iso = Time.fromIso;

test("known dates have their MJD and Unix time", () => {
  expect(iso("2000-01-01T12:00:00").toMjdString(3)).toBe("51544.500");
  expect(Time.fromMjd("0").toIso(0)).toBe("1858-11-17T00:00:00");
  expect(Time.fromUnix(1e9, 0.25).toIso(2)).toBe("2001-09-09T01:46:40.25");
  expect(iso("2020-01-01").toUnix()).toEqual({ seconds: 1577836800, fraction: 0 });
  expect(iso("2020-01-01T01:30+01:30").equals(iso("2020-01-01 00:00:00Z"))).toBe(true);
});

test("leap seconds pass, and have a name", () => {
  expect(iso("2016-12-31T23:59:59.5").add({ seconds: 1 }).toIso(1)).toBe("2016-12-31T23:59:60.5");
  expect(iso("2017-01-01").secondsSince(iso("2016-12-31T23:59:60"))).toBe(1);
  // TAI − UTC went from 10 s to 37 s.
  expect(iso("2020-01-01").secondsSince(iso("1972-01-01")) % 86400).toBe(27);
  expect(Time.fromMjd("57753.5").toIso(3)).toBe("2016-12-31T12:00:00.000");
});

test("a leap second ends just the half-years that the IERS announced", () => {
  const june = [1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015];
  const december = [
    1972, 1973, 1974, 1975, 1976, 1977, 1978, 1979, 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016,
  ];
  for (let year = 1972; year < 2026; year++) {
    expect(iso(`${year}-07-01`).secondsSince(iso(`${year}-06-30`))).toBe(86400 + Number(june.includes(year)));
    expect(iso(`${year + 1}-01-01`).secondsSince(iso(`${year}-12-31`))).toBe(
      86400 + Number(december.includes(year)),
    );
  }
});

test("ISO text agrees with the platform's calendar and keeps femtoseconds", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -3e9, max: 5e9 }),
      fc.bigInt(0n, 10n ** 15n - 1n),
      (seconds, femtoseconds) => {
        const text = `${new Date(seconds * 1000).toISOString().slice(0, 20)}${`${femtoseconds}`.padStart(15, "0")}`;
        expect(iso(text).toUnix().seconds).toBe(seconds);
        expect(iso(text).toJSON()).toBe(text);
        expect(Time.fromMjd(iso(text).toMjdString(22)).equals(iso(text))).toBe(true);
      },
    ),
  );
});

test("sample times match exact arithmetic, years from the start", () => {
  fc.assert(
    fc.property(fc.integer({ min: -9e15, max: 9e15 }), fc.integer({ min: 1e7, max: 8e9 }), (count, rate) => {
      const start = iso("2020-01-01");
      const { whole, fraction } = start.addSamples(count, rate).exactSecondsSince(start);
      const attoseconds = BigInt(whole) * 10n ** 18n + BigInt(Math.round(fraction * 1e18));
      expect(Math.abs(Number(attoseconds - (BigInt(count) * 10n ** 18n) / BigInt(rate)))).toBeLessThan(1000);
    }),
  );
});

test("a two-part MJD loses no digit of its fraction", () => {
  const fraction = 0.75 + 2 ** -52;
  expect(Time.fromMjd(58000, fraction).secondsSince(Time.fromMjd("58000.75"))).toBeCloseTo(
    86400 * 2 ** -52,
    20,
  );
});

test("rounding carries into the next day", () => {
  expect(iso("2020-12-31T23:59:59.9999999999").toIso()).toBe("2021-01-01T00:00:00.000000000");
  expect(iso("2020-01-01").add({ seconds: -1e-30 }).toIso(0)).toBe("2020-01-01T00:00:00");
});

test.each(["2021-02-29", "2020-06-30T23:59:60", "2020-01-01T24:00", "2020-13-01", "yesterday", ""])(
  '"%s" is refused',
  (text) => expect(() => iso(text)).toThrow(UsageError),
);

test("a lone double MJD, and a time that is no number, are refused", () => {
  expect(() => Time.fromMjd(58000.5, 0)).toThrow(/0\.6 µs/);
  expect(() => iso("2020-01-01").add({ seconds: Number.NaN })).toThrow(UsageError);
});
