import { FormatError } from "@pkg/core";

export const MANTISSA = String.raw`[+-]?(?:\d{1,60}(?:\.\d{0,200})?|\.\d{1,200})`;
/** Fortran drops the letter from an exponent of three digits. */
export const NUMBER = String.raw`${MANTISSA}(?:[eEdD][+-]?\d{1,3}|(?<=\.\d+)[+-]\d{3})?`;
/** A number ends at a blank, or at the sign of a number that touches it. */
const NUMBER_FIELD = new RegExp(String.raw`^${NUMBER}(?=\s|$|[+-]\d*\.)`);
const WORD = /^[^\s\p{Cc}]{1,100}(?=\s|$)/u;
const MJD = /^\+?\d{5}(?:\.\d*)?(?=\s|$)/;

/** A number's text as JavaScript and `Phase` read it. */
export const plainNumber = (text: string) => text.replace(/[dD]|(?<=\d)(?=[+-])/, "e");

/** Takes fields from lines of text, and knows where it is. Blank lines and `#` comments are passed over. */
export class Scanner {
  /** What is left of the current line. */
  rest = "";
  /** Whether fields may be on later lines. */
  acrossLines = false;
  line = 0;
  private readonly lines: string[];
  private ended = false;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.lines = text.split("\n");
  }

  /** Moves on when the line is used up; false at the end of the file. */
  advance(): boolean {
    for (let next = this.line; this.rest === "" && !this.ended; next++) {
      this.ended = next === this.lines.length;
      const text = this.ended ? "" : this.lines[next].replace(/(?:^|\s)#.*/, "").trim();
      if (text === "") continue;
      this.rest = text;
      this.line = next + 1;
    }
    return !this.ended;
  }

  /** Whether the last field taken was the very last thing in the file, with no line end after it. */
  get atLastByte(): boolean {
    return (
      this.rest === "" && this.line === this.lines.length && /\S/.test(this.lines[this.line - 1].slice(-1))
    );
  }

  optional(pattern: RegExp): string | undefined {
    if (this.acrossLines) this.advance();
    const text = pattern.exec(this.rest)?.[0];
    if (text !== undefined) this.rest = this.rest.slice(text.length).trimStart();
    return text;
  }

  take(pattern: RegExp, what: string): string {
    return this.optional(pattern) ?? this.expected(what);
  }

  word(what: string): string {
    return this.take(WORD, what);
  }

  /** The digits of a number. */
  digits(what: string, pattern = NUMBER_FIELD): string {
    const text = plainNumber(this.take(pattern, what));
    return Number.isFinite(Number(text))
      ? text
      : this.fail(`expected ${what}, found ${text}, which is too large`);
  }

  number(what: string): number {
    return Number(this.digits(what));
  }

  /** The digits of a number that must fit a `Phase`. */
  phaseDigits(what: string, pattern?: RegExp): string {
    const text = this.digits(what, pattern);
    return Math.abs(Number(text)) < 4e15 ? text : this.fail(`expected ${what} below 4e15, found ${text}`);
  }

  mjd(what: string): string {
    return this.take(MJD, `${what}, an MJD such as 58244.9375`);
  }

  endLine(after: string): void {
    if (this.rest !== "") this.expected(`the line to end after ${after}`);
  }

  expected(what: string): never {
    const shown = JSON.stringify(this.rest.slice(0, 40).replace(/\s+/g, " "));
    const found = this.ended ? "the end of the file" : this.rest === "" ? "the end of the line" : shown;
    return this.fail(`expected ${what}, found ${found}`);
  }

  fail(message: string, line = this.line): never {
    throw new FormatError(`${this.file}, line ${line}: ${message}.`);
  }
}
