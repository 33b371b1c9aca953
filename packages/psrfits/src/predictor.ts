import { dispersionDelay, MHz, minute, Time, UsageError } from "@pkg/core";
import type { Column, TableToWrite } from "./fits/encode.js";

/** What is stored of an entry of @pkg/polyco. With DT in minutes from `tmid`, phase = rphase + 60·DT·f0 + Σ cᵢ·DTⁱ. */
export interface PolycoRow {
  tmid: Time;
  /** In seconds. */
  span: number;
  /** Two parts, which are summed. */
  rphase: { int: number; frac: number };
  /** Cycles a second. */
  f0: { cycle: number };
  coefficients: readonly number[];
  /** The sky frequency in Hz at which the phase holds. */
  frequency: number;
  site: string;
  logRms?: number;
}

/** What a fold was aligned on. */
export interface PsrfitsPredictor {
  /**
   * The phase that the fold gave to what arrives at `time` at sky `frequency`, less any whole number of turns.
   * It is asked for within the sub-integrations, at the centre of the band.
   */
  phaseAt(time: Time, frequency: number): number;
  polyco?: readonly PolycoRow[];
  /** The text of a tempo2 ChebyModelSet. */
  chebyshev?: string;
}

/** The coefficients of p(x + by). */
function shifted(coefficients: readonly number[], by: number): number[] {
  const result = [...coefficients];
  for (let i = 0; i < result.length - 1; i++) {
    for (let k = result.length - 2; k >= i; k--) result[k] += by * result[k + 1];
  }
  return result;
}

/**
 * The same phases, told for the centre of the band, where PSRCHIVE aligns channels. REF_MJD is one double,
 * which PSRCHIVE also rounds to ten decimals; a multiple of 1/1024 day survives both, so the polynomial is
 * expanded about the nearest. What REF_PHS cannot hold goes into the first coefficient.
 */
function recentred(row: PolycoRow, dm: number, centre: number) {
  const arrival = row.tmid.add({ seconds: dm && dispersionDelay(dm, centre, row.frequency) });
  const { day, fraction } = arrival.toMjd();
  const steps = Math.round(fraction * 1024);
  const seconds = Time.fromMjd(day, steps / 1024).secondsSince(arrival);
  const coefficients = shifted(row.coefficients.length > 0 ? row.coefficients : [0], seconds / minute);
  const { int: count, frac: rest } = row.rphase;
  const small = rest + seconds * row.f0.cycle + coefficients[0];
  const phase = count + small;
  coefficients[0] = count - phase + small;
  return {
    NSPAN: Math.ceil((row.span + 2 * Math.abs(seconds)) / minute - 1e-6),
    NCOEF: coefficients.length,
    // PSRCHIVE reads it into 8 bytes, the closing zero included.
    NSITE: row.site.slice(0, 7) || "?",
    REF_FREQ: centre / MHz,
    PRED_PHS: 0,
    REF_MJD: day + steps / 1024,
    REF_PHS: phase,
    REF_F0: row.f0.cycle,
    LGFITERR: row.logRms ?? 0,
    COEFF: coefficients,
  };
}

const MAX_SHORT = 2 ** 15 - 1;

export function polycoTable(
  polyco: readonly PolycoRow[],
  dm: number,
  centre: number,
  date: string,
): TableToWrite {
  const rows = polyco.map((row) => recentred(row, dm, centre));
  if (rows.length > MAX_SHORT || rows.some((row) => !(row.NSPAN <= MAX_SHORT))) {
    throw new UsageError(
      `A POLYCO table holds at most ${MAX_SHORT} entries, each of at most as many minutes.`,
    );
  }
  const columns: Column[] = [
    { name: "DATE_PRO", type: "A", repeat: 24 },
    { name: "POLYVER", type: "A", repeat: 16 },
    { name: "NSPAN", type: "I", unit: "min" },
    { name: "NCOEF", type: "I" },
    { name: "NPBLK", type: "I" },
    { name: "NSITE", type: "A", repeat: 8 },
    { name: "REF_FREQ", type: "D", unit: "MHz" },
    ...["PRED_PHS", "REF_MJD", "REF_PHS"].map((name): Column => ({ name, type: "D" })),
    { name: "REF_F0", type: "D", unit: "Hz" },
    { name: "LGFITERR", type: "D" },
    { name: "COEFF", type: "D", repeat: Math.max(15, ...rows.map((row) => row.NCOEF)) },
  ];
  const row = (index: number) => ({
    DATE_PRO: date,
    POLYVER: "pulsekit",
    NPBLK: rows.length,
    ...rows[index],
  });
  return { name: "POLYCO", columns, rows: rows.length, row };
}

export function chebyshevTable(text: string): TableToWrite {
  // Blank lines stay: tempo2 needs one after a row whose length is a multiple of three.
  const lines = text
    .trim()
    .split(/\r\n|[\r\n]/)
    .map((line) => line.trim().replace(/\s+/g, " "));
  // At least one blank ends each line, as room for a reader's closing zero.
  const repeat = lines.reduce((width, line) => Math.max(width, line.length + 1), 128);
  const columns: Column[] = [{ name: "PREDICT", type: "A", repeat }];
  return { name: "T2PREDICT", columns, rows: lines.length, row: (index) => ({ PREDICT: lines[index] }) };
}
