import { type Sideband, Time, UsageError } from "@pkg/core";
import { checkShard } from "./check.js";
import type { Frequencies, Shard, SpanSettings } from "./job.js";
import { refusal } from "./refusal.js";

/** A unit as a power of ten, which shifts the typed digits exactly, and a further factor. */
type Units = Record<string, readonly [exponent: number, factor?: number]>;

const FREQUENCY_UNITS: Units = { "": [6], hz: [0], khz: [3], mhz: [6], ghz: [9] };
const DURATION_UNITS: Units = {
  "": [0],
  ns: [-9],
  us: [-6],
  μs: [-6],
  ms: [-3],
  s: [0],
  sec: [0],
  min: [0, 60],
  h: [0, 3600],
};
/** Above any radio band, and below any of them typed in Hz without the unit. */
const MAX_FREQUENCY = 1e13;
const QUANTITY = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?\d{1,3}))?\s*(\p{L}*)$/u;

/** Text pasted from a paper or a spreadsheet has minus signs, dashes and spaces of other kinds. */
const tidy = (text: string) => text.normalize("NFKC").replace(/[−–]/g, "-").trim();

const unreadable = (text: string, option: string, expected: string) =>
  refusal(option, `\`${option}\` must be ${expected}, not "${text.slice(0, 80)}".`);

function quantity(text: string, units: Units): number | undefined {
  const match = QUANTITY.exec(tidy(text).toLowerCase());
  if (!match || !Object.hasOwn(units, match[3])) return undefined;
  const [exponent, factor = 1] = units[match[3]];
  const value = Number(`${match[1]}e${Number(match[2] ?? 0) + exponent}`) * factor;
  return Number.isFinite(value) ? value : undefined;
}

function required<T>(value: T | undefined, text: string, option: string, expected: string): T {
  if (value === undefined) throw unreadable(text, option, expected);
  return value;
}

/** A decimal number. As in every parser here, `option` is the name to give in the error. */
export function parseNumber(text: string, option = "number"): number {
  return required(quantity(text, { "": [0] }), text, option, "a number such as 71.02");
}

/** Hz, from "1.4GHz", "390625 Hz" or a bare number of MHz. */
export function parseFrequency(text: string, option = "frequency"): number {
  const expected = "a frequency such as 1400 (MHz), 1.4GHz or 390625Hz";
  const frequency = required(quantity(text, FREQUENCY_UNITS), text, option, expected);
  if (Math.abs(frequency) <= MAX_FREQUENCY) return frequency;
  throw unreadable(text, option, "at most 10 THz (a bare number is MHz; for hertz, add Hz)");
}

/** Seconds, from "10 ms", "2min" or a bare number of seconds. */
export function parseDuration(text: string, option = "duration"): number {
  const expected = "a duration such as 1.5 (seconds), 10ms, 64us or 2min";
  return required(quantity(text, DURATION_UNITS), text, option, expected);
}

const items = (text: string) => tidy(text).split(/[,;]/);

/** A list, "1400,1416", or a series, "1400:-16". */
export function parseFrequencies(text: string, option = "frequency"): Frequencies {
  const series = text.split(":");
  if (series.length === 1) return items(text).map((item) => parseFrequency(item, option));
  if (series.length > 2) throw unreadable(text, option, "a list such as 1400,1416 or FIRST:STEP");
  return { first: parseFrequency(series[0], option), step: parseFrequency(series[1], option) };
}

/** Ranges such as "1400-1410,1.5GHz:1.6GHz". In "1.5-1.6GHz" the unit is that of both; "1420" is a single frequency. */
export function parseFrequencyRanges(text: string, option = "zap"): [number, number][] {
  return items(text).map((item) => {
    const ends = item.split(/:|\.\.|(?<!e)-/i).map((end) => end.trim());
    const unit = /\p{L}*$/u.exec(ends[ends.length - 1])?.[0] ?? "";
    const values = ends.map((end) => quantity(/\p{L}$/u.test(end) ? end : end + unit, FREQUENCY_UNITS) ?? -1);
    if (ends.length > 2 || values.some((value) => value < 0)) {
      throw unreadable(item, option, "ranges such as 1400-1410,1.5GHz-1.6GHz");
    }
    return [Math.min(...values), Math.max(...values)];
  });
}

/** "U", "L" or a list such as "U,L,U,L". */
export function parseSidebands(text: string, option = "sideband"): Sideband[] {
  return items(text).map((item) => {
    if (/^(u|usb|upper|\+?1)$/i.test(item.trim())) return 1;
    if (/^(l|lsb|lower|-1)$/i.test(item.trim())) return -1;
    throw unreadable(text, option, "U (upper), L (lower) or a list such as U,L");
  });
}

/** "L,R", "Y,X" or a longer list. Whether the labels suit a recording is for the layout to say. */
export function parsePolarizations(text: string, option = "polarization"): string[] {
  return items(text).map((item) => {
    const label = item.trim().toUpperCase();
    if (!/^[A-Z]{1,3}$/.test(label)) throw unreadable(text, option, "labels such as L,R or X,Y");
    return label.replace(/^([LR])CP$/, "$1");
  });
}

/** An ISO time, or an MJD with every digit kept. */
export function parseTime(text: string, option = "time"): Time {
  const mjd = /^(?:mjd\s*)?(\d+(?:\.\d*)?)$/i.exec(tidy(text));
  try {
    return mjd ? Time.fromMjd(mjd[1]) : Time.fromIso(tidy(text));
  } catch (cause) {
    if (!(cause instanceof UsageError)) throw cause;
    throw unreadable(text, option, "a UTC time such as 2018-05-06T22:27:36.5, or an MJD");
  }
}

/** An offset or a time. A bare number from 40000 to 99999 is an MJD; for so many seconds, type the unit. */
export function parseStart(text: string, option = "start"): NonNullable<SpanSettings["start"]> {
  const typed = tidy(text);
  if (/^(mjd|\d{4}-|[4-9]\d{4}(\.\d*)?$)/i.test(typed)) {
    parseTime(typed, option);
    return typed;
  }
  const seconds = quantity(typed, DURATION_UNITS) ?? -1;
  if (seconds >= 0) return { seconds };
  throw unreadable(text, option, "an offset from 0 such as 1.5 (seconds) or 20ms, an ISO time or an MJD");
}

/** "2/8": the second of eight. */
export function parseShard(text: string, option = "shard"): Shard {
  const match = /^(\d+)\s*\/\s*(\d+)$/.exec(tidy(text));
  if (!match) throw unreadable(text, option, "K/N, such as 2/8");
  const shard = { index: Number(match[1]), count: Number(match[2]) };
  checkShard(shard);
  return shard;
}

function inUnits(value: number, units: readonly (readonly [size: number, name: string])[]): string {
  const [size, name] = units.find(([size]) => Math.abs(value) >= size) ?? units[value ? units.length - 1 : 0];
  return `${Number((value / size).toPrecision(10))} ${name}`;
}

/** For people: "1400 MHz", to ten significant digits. */
export function formatFrequency(frequency: number): string {
  return inUnits(frequency, [
    [1e6, "MHz"],
    [1e3, "kHz"],
    [1, "Hz"],
  ]);
}

/** For people: "10 ms", to ten significant digits. */
export function formatDuration(seconds: number): string {
  return inUnits(seconds, [
    [1, "s"],
    [1e-3, "ms"],
    [1e-6, "µs"],
    [1e-9, "ns"],
  ]);
}
