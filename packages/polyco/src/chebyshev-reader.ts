import { day } from "@pkg/core";
import { type ChebyshevModel, type ChebyshevSegment, chebyshevSegment } from "./chebyshev.js";
import { MAX_COEFFICIENTS, MAX_F0, MAX_SPAN } from "./entry.js";
import type { Scanner } from "./scanner.js";

const INTEGER = /^\+?\d{1,9}(?=\s|$)/;

/** Reads one line: a keyword, and what `read` takes after it. */
function keywordLine<Value>(scanner: Scanner, keyword: string, read: () => Value): Value {
  scanner.advance();
  scanner.take(new RegExp(String.raw`^${keyword.replace(" ", String.raw`\s+`)}(?=\s|$)`, "i"), keyword);
  const value = read();
  scanner.endLine(`the values of ${keyword}`);
  return value;
}

function readCount(scanner: Scanner, keyword: string, least: number): number {
  const count = keywordLine(scanner, keyword, () => Number(scanner.take(INTEGER, "a whole number")));
  if (count >= least && count <= MAX_COEFFICIENTS) return count;
  return scanner.fail(`expected ${keyword} from ${least} to ${MAX_COEFFICIENTS}, found ${count}`);
}

function readModel(scanner: Scanner): ChebyshevModel {
  keywordLine(scanner, "ChebyModel BEGIN", () => {});
  const source = keywordLine(scanner, "PSRNAME", () => scanner.word("the pulsar's name"));
  const site = keywordLine(scanner, "SITENAME", () => scanner.word("the site"));
  const mjdRange = keywordLine(scanner, "TIME_RANGE", () => [
    scanner.mjd("the start"),
    scanner.mjd("the end"),
  ]);
  const span = (Number(mjdRange[1]) - Number(mjdRange[0])) * day;
  if (!(span >= 1 && span <= MAX_SPAN))
    scanner.fail(`expected a TIME_RANGE of 1 s to 1e9 s, found ${span} s`);
  const mhzRange = keywordLine(scanner, "FREQ_RANGE", () => [
    scanner.phaseDigits("the first frequency in MHz"),
    scanner.phaseDigits("the last frequency in MHz"),
  ]);
  const [first, last] = mhzRange.map(Number);
  if (!(Math.min(first, last) >= 1 && first !== last)) {
    scanner.fail(`expected two different frequencies of at least 1 MHz, found ${first} and ${last}`);
  }
  const dispersionConstant = keywordLine(scanner, "DISPERSION_CONSTANT", () =>
    scanner.phaseDigits("a number"),
  );
  const rows = readCount(scanner, "NCOEFF_TIME", 2);
  const columns = readCount(scanner, "NCOEFF_FREQ", 1);
  const coefficients = Array.from({ length: rows }, (_, i) =>
    keywordLine(scanner, "COEFFS", () =>
      Array.from({ length: columns }, (_, j) => {
        scanner.advance();
        return scanner.phaseDigits(`coefficient ${j + 1} of ${columns} in row ${i + 1} of ${rows}`);
      }),
    ),
  );
  keywordLine(scanner, "ChebyModel END", () => {});
  const f0 = Number(coefficients[1][0]) / span;
  if (!(f0 > 0 && f0 < MAX_F0))
    scanner.fail(`expected the model that ends here to spin at 0 to 1e6 Hz, found ${f0}`);
  return { source, site, mjdRange, mhzRange, dispersionConstant, coefficients };
}

/** Reads sets of models, or bare models, one after another. */
export function readChebyshev(scanner: Scanner): ChebyshevSegment[] {
  const segments: ChebyshevSegment[] = [];
  while (scanner.advance()) {
    let count = 1;
    if (scanner.optional(/^ChebyModelSet(?=\s)/i)) {
      count = Number(scanner.take(/^[1-9]\d{0,8}(?=\s|$)/, "a number of segments above 0"));
      scanner.optional(/^segments?/i);
      scanner.endLine("the number of segments");
    }
    for (let i = 1; i <= count; i++) {
      if (!scanner.advance()) scanner.expected(`segment ${i} of ${count}`);
      segments.push(chebyshevSegment(readModel(scanner)));
    }
  }
  return segments;
}
