import { MHz, minute, Time } from "@pkg/core";
import { Phase } from "@pkg/phase";
import { entryFault, MAX_COEFFICIENTS, type PolycoEntry } from "./entry.js";
import { MANTISSA, NUMBER, plainNumber, type Scanner } from "./scanner.js";

/** Opens each entry of tempo2's newpolyco.dat, which has the same fields, one a line. */
const ONE_A_LINE = /^TEMPO2:\s+POLYCO.*/i;
const NAME_TOUCHING_DATE = /^[^\s\p{Cc}]{1,100}?(?=\d\d-[A-Za-z]{3}-\d\d)/u;
/** Only a label, so any spelling will do. */
const DATE = /^\d{1,4}[-/.]\S{1,9}[-/.]\d{1,4}(?=\s|$)/;
const UTC = /^[\d:.]+(?=\s|$)/;
const F0 = new RegExp(String.raw`^${NUMBER}(?=\s|$|[A-Za-z@])`);
/** A frequency of 100000 MHz or more, which stands for infinity, touches the count. */
const COUNT = /^\+?\d{1,3}(?=\s|$|\d{6}\.\d{3}(?:\s|$))/;
/** PINT starts the next entry's name, which may begin with digits, right after a two-digit exponent. */
const BEFORE_NAME = new RegExp(String.raw`^${MANTISSA}[eEdD][+-]\d\d(?=\S{2,100}\s*\d\d?-[A-Za-z]{3}-)`);
const FULL_EXPONENT = /e[+-]\d\d/i;

function readFirstLine(scanner: Scanner) {
  scanner.optional(/^PSR\s+(?=[JB]?\d{4}[+-])/);
  const source = scanner.optional(NAME_TOUCHING_DATE) ?? scanner.word("a pulsar's name");
  scanner.take(DATE, `a date such as 6-MAY-18 after the name "${source}" that starts a polyco entry`);
  scanner.take(UTC, "the UTC as hhmmss.ss");
  const tmid = Time.fromMjd(scanner.mjd("TMID"));
  const dm = scanner.number("the DM");
  const fit =
    scanner.acrossLines || scanner.rest !== ""
      ? {
          doppler: scanner.number("the Doppler shift"),
          logRms: scanner.number("log rms after DM and Doppler shift"),
        }
      : {};
  scanner.endLine("log rms");
  return { source, tmid, dm, ...fit };
}

function readBinaryFields(scanner: Scanner): Pick<PolycoEntry, "binaryPhase" | "orbitsPerDay"> {
  if (!scanner.acrossLines && scanner.rest === "") return {};
  const binaryPhase = scanner.number("the binary phase");
  // A lone number that is no phase is something else that a rewriting program left there.
  if (scanner.rest === "") return Math.abs(binaryPhase) <= 1 ? { binaryPhase } : {};
  const orbitsPerDay = scanner.number("orbits a day");
  return binaryPhase === 0 && orbitsPerDay === 0 ? {} : { binaryPhase, orbitsPerDay };
}

function readSecondLine(scanner: Scanner) {
  scanner.advance();
  const rphase = new Phase(scanner.phaseDigits("the reference phase RPHASE"));
  const f0 = new Phase(scanner.phaseDigits("the spin frequency F0", F0));
  const site = scanner.word("the site");
  const span = scanner.number("the span in minutes") * minute;
  const count = Number(scanner.take(COUNT, "the number of coefficients, after site and span"));
  if (count < 1 || count > MAX_COEFFICIENTS)
    scanner.fail(`expected 1 to ${MAX_COEFFICIENTS} coefficients, found ${count}`);
  const frequency = scanner.number("the observing frequency in MHz") * MHz || Infinity;
  const binary = readBinaryFields(scanner);
  scanner.endLine("the binary phase and orbits a day");
  return { rphase, f0, site, span, count, frequency, ...binary };
}

function readCoefficients(scanner: Scanner, count: number): number[] {
  const texts: string[] = [];
  for (let i = 1; i <= count; i++) {
    scanner.advance();
    const touching = i === count ? scanner.optional(BEFORE_NAME) : undefined;
    texts.push(touching ? plainNumber(touching) : scanner.digits(`coefficient ${i} of ${count}`));
  }
  const last = texts[count - 1];
  const othersFull = count > 1 && texts.slice(0, -1).every((text) => FULL_EXPONENT.test(text));
  if (scanner.atLastByte && othersFull && !FULL_EXPONENT.test(last)) {
    scanner.fail(`expected a last coefficient with a full exponent, found ${last}: the file seems cut short`);
  }
  return texts.map(Number);
}

export function readPolyco(scanner: Scanner): PolycoEntry[] {
  const entries: PolycoEntry[] = [];
  while (scanner.advance()) {
    const { line } = scanner;
    scanner.acrossLines = scanner.optional(ONE_A_LINE) !== undefined;
    const first = readFirstLine(scanner);
    const { count, ...second } = readSecondLine(scanner);
    const entry = { ...first, ...second, coefficients: readCoefficients(scanner, count) };
    const fault = entryFault(entry);
    if (fault) scanner.fail(`in the entry that starts here, ${fault}`, line);
    entries.push(entry);
  }
  return entries;
}
