import { FormatError } from "../errors.js";
import { Time } from "../time.js";

export type HeaderValues = Readonly<Record<string, string | number | boolean>>;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i;
/** What writers put in a field that they have no value for. */
const UNSET = /^(?:|\*|unset|unknown|n\/a)$/i;

/** A header's values, with getters whose errors name the file and the keyword. */
export class Keywords {
  /** `where` names the header in messages. */
  constructor(
    readonly values: HeaderValues,
    readonly where: string,
  ) {}

  /** The value as text, or undefined where it is absent or a placeholder. */
  text(key: string): string | undefined {
    const text = Object.hasOwn(this.values, key) ? String(this.values[key]).trim() : "";
    return UNSET.test(text) ? undefined : text;
  }

  has(key: string): boolean {
    return this.text(key) !== undefined;
  }

  error(key: string, expected: string): FormatError {
    const found = this.has(key) ? JSON.stringify(this.text(key)?.slice(0, 80)) : "missing";
    return new FormatError(`${this.where}: ${key} is ${found}; expected ${expected}.`);
  }

  number(key: string, fallback?: number): number {
    return this.#number(key, fallback, "a number", Number.isFinite);
  }

  /** A number from `least` to `most`. */
  within(key: string, least: number, most: number, fallback?: number): number {
    return this.#number(key, fallback, `a number from ${least} to ${most}`, (n) => n >= least && n <= most);
  }

  /** A whole number from `least` to `most`. */
  integer(key: string, least: number, most: number, fallback?: number): number {
    const valid = (n: number) => Number.isInteger(n) && n >= least && n <= most;
    return this.#number(key, fallback, `a whole number from ${least} to ${most}`, valid);
  }

  /** One of a list of numbers, or of words in any case. */
  choice<const T extends string | number>(key: string, choices: readonly T[], fallback?: T): T {
    const text = this.text(key);
    const matches = (choice: T) =>
      typeof choice === "number" ? choice === Number(text) : choice.toLowerCase() === text?.toLowerCase();
    const value = text === undefined ? fallback : choices.find(matches);
    if (value === undefined) throw this.error(key, choices.join(" or "));
    return value;
  }

  /** The time in STT_IMJD, STT_SMJD and STT_OFFS, as PSRFITS and GUPPI headers give it. */
  startTime(): Time {
    return Time.fromMjd(this.integer("STT_IMJD", 0, 1e6), 0)
      .add({ seconds: this.within("STT_SMJD", 0, 86401) })
      .add({ seconds: this.within("STT_OFFS", -86401, 86401, 0) });
  }

  /** Refuses a header that cannot belong to the same recording as `first`. */
  requireSame(first: Keywords, keys: readonly string[]): void {
    for (const key of keys) {
      const [own, other] = [this.text(key), first.text(key)];
      if (own !== other && Number(own) !== Number(other)) {
        throw this.error(key, `${other ?? "none"}, as in ${first.where}, for one recording`);
      }
    }
  }

  #number(
    key: string,
    fallback: number | undefined,
    expected: string,
    valid: (n: number) => boolean,
  ): number {
    const text = this.text(key);
    if (text === undefined && fallback !== undefined) return fallback;
    const value = text !== undefined && DECIMAL.test(text) ? Number(text.replace(/d/i, "e")) : Number.NaN;
    if (!valid(value)) throw this.error(key, expected);
    return value;
  }
}
