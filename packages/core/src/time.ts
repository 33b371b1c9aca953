import { UsageError } from "./errors.js";
import { dayStart, splitDay, UNIX_EPOCH_MJD } from "./leap-seconds.js";

/** A span of time, written so that it cannot be mistaken for a sample count. */
export interface TimeOffset {
  readonly seconds: number;
}

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)?\s*(?:Z|([+-])(\d\d):?(\d\d))?)?$/i;
const ONE = 10n ** 18n;
const pad = (value: number | bigint, width: number) => String(value).padStart(width, "0");

function checkDigits(digits: number, most: number): void {
  if (!Number.isInteger(digits) || digits < 0 || digits > most) {
    throw new UsageError(`Expected 0 to ${most} digits, not ${digits}.`);
  }
}

/**
 * An instant, exact to 1e-15 s. Text and MJDs are UTC; arithmetic counts leap seconds. As in pulsar timing,
 * an MJD's fraction is of 86400 s on every day.
 */
export class Time {
  /** Whole seconds since 1970, leap seconds included. */
  private readonly whole: number;
  private readonly fraction: number;

  private constructor(whole: number, fraction: number) {
    const carry = Math.floor(fraction);
    // A tiny negative fraction rounds to 1 when the carry is taken out.
    const wraps = fraction - carry === 1;
    this.whole = whole + carry + (wraps ? 1 : 0);
    this.fraction = wraps ? 0 : fraction - carry;
    if (!(Math.abs(this.whole) < 2.5e11)) {
      throw new UsageError(`A time must be finite and within 7900 years of 1970, not ${whole + fraction} s.`);
    }
  }

  /** From `2014-06-16T05:56:07.5`, with any number of digits; UTC unless an offset is given. */
  static fromIso(text: string): Time {
    const match = ISO.exec(text.trim());
    if (!match) throw new UsageError(`"${text}" is not an ISO time such as 2014-06-16T05:56:07.5.`);
    const [, date, hours = "0", minutes = "0", seconds = "0", digits = "0", sign, zoneH, zoneM] = match;
    const midnight = Date.parse(date);
    const zone = sign ? Number(`${sign}1`) * (Number(zoneH) * 60 + Number(zoneM)) : 0;
    const minute = midnight / 60000 + Number(hours) * 60 + Number(minutes) - zone;
    const day = Math.floor(minute / 1440) + UNIX_EPOCH_MJD;
    const minuteOfDay = minute - (day - UNIX_EPOCH_MJD) * 1440;
    const minuteLength = minuteOfDay === 1439 ? dayStart(day + 1) - dayStart(day) - 86340 : 60;
    const dateExists = !Number.isNaN(midnight) && new Date(midnight).toISOString().startsWith(date);
    if (!dateExists || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) >= minuteLength) {
      throw new UsageError(`"${text}" is not a time that exists in UTC.`);
    }
    return new Time(dayStart(day) + minuteOfDay * 60 + Number(seconds), Number(digits));
  }

  /** From a decimal string, which keeps every digit, or from a whole day and a fraction of 86400 s. */
  static fromMjd(text: string): Time;
  static fromMjd(day: number, fraction: number): Time;
  static fromMjd(day: string | number, fraction = 0): Time {
    if (typeof day === "number") {
      if (!Number.isInteger(day)) {
        throw new UsageError(
          `MJD ${day} as one number resolves only 0.6 µs: give a string, or a whole day and a fraction.`,
        );
      }
      // The high part times 86400 is exact, so no digit of the fraction is lost.
      const days = Math.floor(fraction);
      const high = Math.round((fraction - days) * 2 ** 30) / 2 ** 30;
      const midnight = new Time(dayStart(day + days), 0);
      return midnight.add({ seconds: high * 86400 }).add({ seconds: (fraction - days - high) * 86400 });
    }
    const match = /^\+?(\d{1,7})(?:\.(\d*))?$/.exec(day.trim());
    if (!match) throw new UsageError(`"${day}" is not an MJD such as 58244.9375.`);
    const scaled = BigInt((match[2] ?? "").slice(0, 24).padEnd(24, "0")) * 86400n;
    const unit = 10n ** 24n;
    return new Time(dayStart(Number(match[1])) + Number(scaled / unit), Number(scaled % unit) / 1e24);
  }

  /** From Unix seconds, which skip leap seconds. A separate `fraction` keeps full precision. */
  static fromUnix(seconds: number, fraction = 0): Time {
    const days = Math.floor(seconds / 86400);
    const midnight = new Time(dayStart(days + UNIX_EPOCH_MJD), 0);
    return midnight.add({ seconds: seconds - days * 86400 }).add({ seconds: fraction });
  }

  add({ seconds }: TimeOffset): Time {
    const whole = Math.trunc(seconds);
    return new Time(this.whole + whole, this.fraction + (seconds - whole));
  }

  /** The time `count` samples later, without the rounding that `count / sampleRate` would bring. */
  addSamples(count: number, sampleRate: number): Time {
    const rest = count % sampleRate;
    return new Time(this.whole + Math.round((count - rest) / sampleRate), this.fraction + rest / sampleRate);
  }

  secondsSince(earlier: Time): number {
    return this.whole - earlier.whole + (this.fraction - earlier.fraction);
  }

  /** `secondsSince` in two parts, whole seconds and a fraction in (−1, 1), with nothing rounded away. */
  exactSecondsSince(earlier: Time): { whole: number; fraction: number } {
    return { whole: this.whole - earlier.whole, fraction: this.fraction - earlier.fraction };
  }

  /** The number of samples since an earlier time, not rounded to a whole one. */
  samplesSince(earlier: Time, sampleRate: number): number {
    return (this.whole - earlier.whole) * sampleRate + (this.fraction - earlier.fraction) * sampleRate;
  }

  compare(other: Time): -1 | 0 | 1 {
    const seconds = this.secondsSince(other);
    return seconds < 0 ? -1 : seconds > 0 ? 1 : 0;
  }

  /** Whether two times agree within `tolerance`, by default the precision of the class. */
  equals(other: Time, tolerance: TimeOffset = { seconds: 1e-15 }): boolean {
    return Math.abs(this.secondsSince(other)) <= tolerance.seconds;
  }

  toIso(digits = 9): string {
    checkDigits(digits, 18);
    const [carry, decimals] = this.fraction.toFixed(digits).split(".");
    const { day, second } = splitDay(this.whole + Number(carry));
    const minute = Math.min(Math.floor(second / 60), 1439);
    const start = new Date(((day - UNIX_EPOCH_MJD) * 1440 + minute) * 60000).toISOString().slice(0, -7);
    return `${start}${pad(second - minute * 60, 2)}${decimals ? `.${decimals}` : ""}`;
  }

  /** A whole day and a fraction of 86400 s (good to 1e-11 s), which passes 1 during a leap second. */
  toMjd(): { day: number; fraction: number } {
    const { day, second } = splitDay(this.whole);
    return { day, fraction: (second + this.fraction) / 86400 };
  }

  /** A decimal MJD. A leap second has none of its own, and reads as the second after it. */
  toMjdString(digits = 20): string {
    checkDigits(digits, 24);
    const { day, second } = splitDay(this.whole);
    const unit = 10n ** BigInt(digits);
    const attoseconds =
      BigInt(day * 86400 + second) * ONE + BigInt(this.fraction.toFixed(18).replace(".", ""));
    const scaled = (attoseconds * unit + 43200n * ONE) / (86400n * ONE);
    return digits ? `${scaled / unit}.${pad(scaled % unit, digits)}` : `${scaled}`;
  }

  /** Whole Unix seconds and a fraction. A leap second reads as the second after it. */
  toUnix(): { seconds: number; fraction: number } {
    const { day, second } = splitDay(this.whole);
    return { seconds: (day - UNIX_EPOCH_MJD) * 86400 + second, fraction: this.fraction };
  }

  toString(): string {
    return this.toIso();
  }

  toJSON(): string {
    return this.toIso(15);
  }
}
