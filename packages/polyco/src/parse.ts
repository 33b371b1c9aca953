import { FormatError, type WarningHandler } from "@pkg/core";
import { ChebyshevPredictor } from "./chebyshev.js";
import { readChebyshev } from "./chebyshev-reader.js";
import { decodeText } from "./decode.js";
import { Polyco } from "./polyco.js";
import { readPolyco } from "./polyco-reader.js";
import { choosePulsar } from "./pulsars.js";
import { Scanner } from "./scanner.js";
import type { SegmentHeader } from "./segment.js";
import { warningsFor } from "./warnings.js";

export interface ParseOptions {
  /** Which pulsar to take from a file that has several. PSR, J and B may be left out. */
  pulsar?: string;
  /** The file's name, for messages. */
  name?: string;
  onWarning?: WarningHandler;
}

const isParFile = (text: string) =>
  /^[ \t]{0,99}PSR[JB]?\s/im.test(text) && /^[ \t]{0,99}[FP]0?\s+[\d.]/im.test(text);

/** Reads a polyco, tempo2's newpolyco.dat or a tempo2 Chebyshev predictor, told apart by content. */
export function parsePredictor(
  input: Uint8Array | string,
  { pulsar, name = "The predictor file", onWarning }: ParseOptions = {},
): Polyco | ChebyshevPredictor {
  const text = decodeText(input, name);
  const scanner = new Scanner(text, name);
  if (!scanner.advance()) throw new FormatError(`${name} is empty; expected a polyco or a tempo2 predictor.`);
  if (isParFile(text)) {
    throw new FormatError(
      `${name} is a timing model (.par), not a predictor. Make a polyco from it with: tempo2 -tempo1 -f FILE.par -polyco "MJD1 MJD2 60 12 12 SITE MHZ", and use the polyco_new.dat that this writes.`,
    );
  }
  const choose = <Item extends SegmentHeader>(items: Item[]) => {
    const chosen = choosePulsar(items, pulsar, name);
    if (onWarning) for (const warning of warningsFor(chosen, name)) onWarning(warning);
    return chosen;
  };
  return /^ChebyModel/i.test(scanner.rest)
    ? new ChebyshevPredictor(choose(readChebyshev(scanner)))
    : new Polyco(choose(readPolyco(scanner)));
}
