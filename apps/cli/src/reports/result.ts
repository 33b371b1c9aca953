import { type DynamicSpectrum, type FoldedData, summarizeFold, summarizeSpectrum } from "@pkg/core";
import { formatDuration, formatFrequency, type Result } from "@pkg/pipeline";
import type { Call } from "../command.js";
import { axis, bars, highest, mean, type Pooling } from "../terminal/chart.js";
import { print, printIn } from "../terminal/output.js";
import { indented, rounded } from "../terminal/text.js";

const USUAL_COLUMNS = 64;
const MOST_COLUMNS = 128;
/** Below this, the highest of a thousand bins may well be noise. */
const CLEAR_SNR = 6;

interface View {
  curve: ArrayLike<number>;
  pool: Pooling;
  ticks: string[];
  finding: string;
}

function foldView(fold: FoldedData): View {
  const { profiles, stats } = summarizeFold(fold);
  const peak = `at phase ${stats.peakPhase.toFixed(4)}`;
  const snr = `S/N ${stats.snr.toFixed(1)}`;
  const width = formatDuration(rounded(stats.width * fold.period));
  return {
    curve: profiles[0],
    pool: mean,
    ticks: ["0", "0.25", "0.5", "0.75", "phase 1"],
    finding:
      Math.max(stats.snr, stats.integratedSnr) < CLEAR_SNR
        ? `No clear pulse: the highest bin has ${snr}, ${peak}`
        : `${snr} ${peak}, ${width} wide; integrated S/N ${stats.integratedSnr.toFixed(1)}`,
  };
}

function spectrumView(spectrum: DynamicSpectrum): View {
  const { timeSeries, stats, dm } = summarizeSpectrum(spectrum);
  const timeOf = (samples: number, digits: number) =>
    formatDuration(rounded(samples / spectrum.sampleRate, digits));
  const top = dm ? ` (${formatFrequency(rounded(Math.max(...spectrum.frequency), 7))})` : "";
  const step = `in steps of ${timeOf(1, 4)}`;
  return {
    curve: timeSeries,
    // A burst is far shorter than a column.
    pool: highest,
    ticks: ["0", timeOf(timeSeries.length / 2, 3), timeOf(timeSeries.length, 3)],
    finding: `Highest peak at DM ${dm}, ${step}: S/N ${stats.snr.toFixed(1)} at ${timeOf(stats.peakBin + 0.5, 5)}${top}`,
  };
}

/** Draws a fold's profile or a filterbank's time series, and says what it shows. */
export function showResult(result: Result, { quiet, tell }: Call): void {
  const { curve, pool, ticks, finding } =
    result.kind === "fold" ? foldView(result.data) : spectrumView(result.data);
  const room = process.stdout.columns ? Math.max(32, process.stdout.columns - 4) : USUAL_COLUMNS;
  // A power of two gives each column the same number of phase bins, as a rule.
  const columns = Math.min(MOST_COLUMNS, 2 ** Math.floor(Math.log2(room)));
  if (!quiet) printIn("cyan", ["", ...indented(bars(curve, columns, pool)).map((row) => row.trimEnd())]);
  tell(...indented(axis(ticks, columns)), "");
  print(finding);
}
