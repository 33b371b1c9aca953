import type { BankPlan } from "./plan.js";

/** Each channel's phase as a straight line: its value at row `start`, and its slope up to row `end`. */
export interface Line {
  start: number;
  end: number;
  turns: Float64Array;
  turnsPerRow: Float64Array;
}

/** Which bin each row goes to: the line that holds at a row. */
export type Binning = (row: number) => Line;

/** Even at 200 m/s² and 700 Hz, a chord of this many seconds strays by under 1e-6 turn. */
const KNOT_SECONDS = 0.1;
/** Keeps a row that lies exactly on a bin's lower edge in that bin, whatever the rounding. */
const NUDGE = 2 ** -34;
const CACHED_LINES = 64;

export function phaseBinning(
  phaseAt: (seconds: number, frequency: number) => number,
  { frequency, rowRate, rows, decimation }: BankPlan,
): Binning {
  const spacing = Math.ceil((KNOT_SECONDS * rowRate) / 16) * 16;
  const middle = (decimation >> 1) / decimation;
  const phasesAt = (row: number) => frequency.map((centre) => phaseAt((row + middle) / rowRate, centre));
  const lines = new Map<number, Line>();
  return (row) => {
    const start = Math.floor(row / spacing) * spacing;
    let line = lines.get(start);
    if (!line) {
      const end = Math.min(start + spacing, rows);
      const first = phasesAt(start);
      const turnsPerRow = phasesAt(end - 1).map(
        (turns, i) => (turns - first[i]) / Math.max(1, end - 1 - start),
      );
      line = { start, end, turns: first.map((turns) => turns - Math.floor(turns) + NUDGE), turnsPerRow };
      lines.set(start, line);
      if (lines.size > CACHED_LINES) lines.delete(Math.min(...lines.keys()));
    }
    return line;
  };
}

/** Time bins are a fold of a single turn, from row `start` to row `end`. */
export function timeBinning(start: number, end: number, nchan: number): Binning {
  const step = 1 / (end - start);
  const turns = new Float64Array(nchan).fill(step / 2);
  const line = { start, end, turns, turnsPerRow: new Float64Array(nchan).fill(step) };
  return () => line;
}
