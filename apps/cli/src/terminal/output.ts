import { ioError } from "@pkg/core/node";

/** Control characters, and the marks that break lines or reorder text. */
const UNSAFE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const COLOURS = { red: 31, yellow: 33, cyan: 36 };

type Colour = keyof typeof COLOURS;

const hex = (character: string) => character.charCodeAt(0).toString(16).padStart(4, "0");

/** Text that cannot move the cursor or command the terminal, wherever it came from. */
export const printable = (text: string) => text.replace(UNSAFE, (character) => `\\u${hex(character)}`);

const isTerminal = (stream: NodeJS.WriteStream) => stream.isTTY === true && process.env.TERM !== "dumb";

export const isOnTerminal = () => Boolean(process.stdout.isTTY || process.stderr.isTTY);

function paint(stream: NodeJS.WriteStream, colour: Colour, text: string): string {
  return isTerminal(stream) && !process.env.NO_COLOR ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

// A reader that has gone, such as `head`, is no reason to give up the work or its files.
process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || process.exitCode) return;
  complain("error", ioError("Cannot write to standard output", error).message);
  process.exitCode = 1;
});

let statusShown = false;

/** Replaces the passing line on standard error, if that is a terminal. Empty text takes it away. */
export function showStatus(text: string): void {
  if (!isTerminal(process.stderr) || !(text || statusShown)) return;
  process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
  statusShown = text !== "";
}

function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  showStatus("");
  stream.write(lines.map((line) => `${line}\n`).join(""));
}

export function print(...lines: string[]): void {
  write(process.stdout, lines.map(printable));
}

export function printIn(colour: Colour, lines: readonly string[]): void {
  write(
    process.stdout,
    lines.map((line) => paint(process.stdout, colour, printable(line))),
  );
}

export function printJson(value: unknown): void {
  // What `printable` escapes can only lie inside a string, where its escapes are JSON's own.
  write(process.stdout, JSON.stringify(value, null, 2).split("\n").map(printable));
}

export function complain(kind: "error" | "warning", message: string): void {
  const [first, ...rest] = message.split("\n").map(printable);
  const label = paint(process.stderr, kind === "error" ? "red" : "yellow", `${kind}:`);
  write(process.stderr, [`${label} ${first}`, ...rest.map((line) => `  ${line}`)]);
}
