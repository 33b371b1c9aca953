import { FormatError, minute } from "@pkg/core";
import type { FitsFile, Table } from "./fits/table.js";

type Spin = (mjd: number) => number;

/** The spin frequency by the nearest entry of the POLYCO table's last set. */
async function polycoSpin(table: Table): Promise<Spin> {
  const count = (await table.number("NPBLK", table.rows - 1)) || table.rows;
  const entries: { middle: number; f0: number; coefficients: Float64Array }[] = [];
  for (let row = table.rows - 1; row >= 0 && entries.length < Math.max(1, count); row--) {
    const coefficients = (await table.numbers("COEFF", row)).subarray(0, await table.number("NCOEF", row));
    entries.push({
      middle: await table.number("REF_MJD", row),
      f0: await table.number("REF_F0", row),
      coefficients,
    });
  }
  return (mjd) => {
    const nearest = entries.reduce((a, b) => (Math.abs(b.middle - mjd) < Math.abs(a.middle - mjd) ? b : a));
    const minutes = (mjd - nearest.middle) * 1440;
    return (
      nearest.f0 +
      nearest.coefficients.reduceRight((sum, c, i) => (i ? sum * minutes + i * c : sum), 0) / minute
    );
  };
}

/** The period of a file without a POLYCO table or a PERIOD column. */
async function statedPeriod(file: FitsFile): Promise<number> {
  const calibrator = file.primary.number("CAL_FREQ", 0);
  if (calibrator > 0 && file.primary.text("OBS_MODE") !== "PSR") return 1 / calibrator;
  const history = file.table("HISTORY");
  if (!history) return Number.NaN;
  return (await history.number("TBIN", history.rows - 1)) * (await history.number("NBIN", history.rows - 1));
}

/** The period of each sub-integration, and their boundaries in seconds from the header's start time. */
export async function readTiming(
  file: FitsFile,
  subint: Table,
): Promise<{ periods: number[]; edges: Float64Array }> {
  const polyco = file.table("POLYCO");
  const spin = polyco && (await polycoSpin(polyco));
  const { day, fraction } = file.primary.startTime().toMjd();
  const periods: number[] = [];
  const edges = new Float64Array(subint.rows + 1);
  for (let row = 0; row < subint.rows; row++) {
    const [duration, epoch] = [await subint.number("TSUBINT", row), await subint.number("OFFS_SUB", row)];
    if (!(duration >= 0 && duration < 1e10 && Math.abs(epoch) < 1e10)) {
      throw new FormatError(
        `${subint.keywords.where}: row ${row + 1} has TSUBINT ${duration} and OFFS_SUB ${epoch}; expected seconds.`,
      );
    }
    let period = await subint.number("PERIOD", row);
    if (!(period > 0)) period = spin ? 1 / spin(day + fraction + epoch / 86400) : await statedPeriod(file);
    if (!(period > 0 && Number.isFinite(period))) {
      throw new FormatError(
        `${subint.keywords.where}: no PERIOD, POLYCO or HISTORY gives the period of row ${row + 1}.`,
      );
    }
    periods.push(period);
    // An epoch is the start of a turn near the middle; only beyond that does it show a gap.
    // After summing it may be a weighted middle, which must not put data before the header's start.
    const start = Math.max(epoch - duration / 2, epoch >= 0 ? 0 : -Infinity);
    if (Math.abs(start - edges[row]) > period)
      edges[row] = row === 0 ? start : Math.max(start, edges[row - 1]);
    edges[row + 1] = edges[row] + duration;
  }
  return { periods, edges };
}
