import { type DynamicSpectrum, type ProfileStats, type SpectrumSummary, summarizeSpectrum } from "@pkg/core";
import { type Axis, axisAround, type ImagePanel, type LinePanel, noiseColors, timeUnit } from "./panels.js";
import { type Cells, channelCells, layRows, MOST_ROWS, visibleRows } from "./rows.js";

export interface SpectrumView {
  timeSeries: LinePanel;
  image: ImagePanel;
}

export interface SpectrumPanels extends SpectrumView {
  bandpass: LinePanel;
  /** A closer look at the brightest event, where one stands out and the whole is too long to show it. */
  burst?: SpectrumView;
  /** Of the time series, at full resolution. */
  stats: ProfileStats;
}

const MOST_COLUMNS = 512;
const MOST_POINTS = 8192;
/** Noise does not reach this S/N even in a long time series. */
const BURST_SNR = 7;

/** Samples `from` to `to` of channels `first` to `end`, summed into columns of unit noise. */
function joinChannels(
  summary: SpectrumSummary,
  [from, to]: number[],
  first: number,
  end: number,
  columns: number,
) {
  const { data, shape } = summary.dedispersed;
  const [sums, counts] = [new Float64Array(columns), new Float64Array(columns)];
  for (let time = from; time < to; time++) {
    const column = Math.floor(((time - from + 0.5) * columns) / (to - from));
    for (let i = time * shape[1] + first; i < time * shape[1] + end; i++) {
      if (Number.isNaN(data[i])) continue;
      sums[column] += data[i];
      counts[column]++;
    }
  }
  return sums.map((sum, column) => sum / Math.sqrt(counts[column]));
}

/** The samples to draw: all, or the lowest and highest of each stretch, so that no spike is lost. */
function extremes(values: Float64Array): number[] {
  if (values.length <= MOST_POINTS) return Array.from(values.keys());
  const size = Math.ceil((2 * values.length) / MOST_POINTS);
  const kept: number[] = [];
  for (let start = 0; start < values.length; start += size) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(start + size, values.length); i++) {
      if (values[i] < values[low] || Number.isNaN(values[low])) low = i;
      if (values[i] > values[high] || Number.isNaN(values[high])) high = i;
    }
    kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return kept;
}

function view(
  summary: SpectrumSummary,
  cells: Cells,
  x: Axis,
  span: number[],
  step: number,
  most: number,
): SpectrumView {
  const [from, to] = span;
  const columns = Math.ceil((to - from) / step);
  const { rows, values } = layRows(cells, most, columns, (first, end) =>
    joinChannels(summary, span, first, end, columns),
  );
  const samples = summary.timeSeries.subarray(from, to);
  const kept = extremes(samples);
  return {
    image: { x, y: cells.axis, color: noiseColors(values), columns, rows, values },
    timeSeries: {
      x,
      y: axisAround("S/N", [summary.timeSeries]),
      positions: Float64Array.from(kept, (i) => x.min + ((i + 0.5) / samples.length) * (x.max - x.min)),
      series: [{ name: "S/N", values: Float64Array.from(kept, (i) => samples[i]) }],
    },
  };
}

function burstView(summary: SpectrumSummary, cells: Cells, sampleRate: number): SpectrumView | undefined {
  const { snr, peakBin, width } = summary.stats;
  const ntime = summary.timeSeries.length;
  const step = Math.max(1, Math.round((width * ntime) / 1.5));
  const reach = 24 * step;
  if (snr < BURST_SNR || 8 * reach > ntime) return undefined;
  // Columns are cut so that the peak lies in the middle of one.
  const from = Math.min(Math.max(0, peakBin - reach - (step >> 1)), ntime - 2 * reach);
  const unit = timeUnit(reach / sampleRate);
  const [min, max] = [from, from + 2 * reach].map(
    (sample) => (sample - peakBin - 0.5) / sampleRate / unit.size,
  );
  const x = { label: `From the peak (${unit.name})`, min, max };
  return view(summary, cells, x, [from, from + 2 * reach], step, visibleRows(snr * Math.sqrt(step)));
}

/** Mean power against frequency, with a break between sub-bands that lie apart. */
function bandpassPanel(bandpass: Float64Array, { axis, low, high }: Cells): LinePanel {
  const points = Array.from(bandpass).flatMap((power, chan) => {
    const point = [(low[chan] + high[chan]) / 2, power];
    const apart = low[chan + 1] - high[chan] > (high[chan] - low[chan]) / 2;
    return apart ? [point, [high[chan], Number.NaN]] : [point];
  });
  return {
    x: axis,
    y: axisAround("Mean power", [bandpass], bandpass.some((power) => power < 0) ? Infinity : 0),
    positions: Float64Array.from(points, ([place]) => place),
    series: [{ name: "Mean power", values: Float64Array.from(points, ([, power]) => power) }],
  };
}

/** The dynamic spectrum dedispersed at its `dm`, with its time series and bandpass. */
export function spectrumPanels(spectrum: DynamicSpectrum): SpectrumPanels {
  const summary = summarizeSpectrum(spectrum);
  const ntime = summary.timeSeries.length;
  const cells = channelCells(spectrum.frequency, spectrum.channelWidth);
  const unit = timeUnit(ntime / spectrum.sampleRate);
  const label = `${spectrum.dm ? "Time in the top channel" : "Time"} (${unit.name})`;
  const x = { label, min: 0, max: ntime / spectrum.sampleRate / unit.size };
  return {
    ...view(summary, cells, x, [0, ntime], Math.ceil(ntime / MOST_COLUMNS), MOST_ROWS),
    bandpass: bandpassPanel(summary.bandpass, cells),
    burst: burstView(summary, cells, spectrum.sampleRate),
    stats: summary.stats,
  };
}
