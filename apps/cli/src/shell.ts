import { printable } from "./terminal/output.js";

const byteEscapes = (character: string) =>
  Array.from(new TextEncoder().encode(character), (byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join(
    "",
  );

/** One word for bash, on one line and with no control character in it, whatever the text holds. */
function quote(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  const isPlain = (character: string) => printable(character) === character && !"'\\".includes(character);
  return `$'${Array.from(text, (character) => (isPlain(character) ? character : byteEscapes(character))).join("")}'`;
}

/** A command in which every word stays data. */
export const shellLine = (...words: string[]) => words.map(quote).join(" ");

/** The command that started this process. */
export const commandLine = () => shellLine("pulsekit", ...process.argv.slice(2));
