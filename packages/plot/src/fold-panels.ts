import {
  type FoldedData,
  linearPolarization,
  type NdArray,
  type ProfileStats,
  summarizeFold,
} from "@pkg/core";
import { type Axis, axisAround, type ImagePanel, type LinePanel, noiseColors, timeUnit } from "./panels.js";
import { type Cells, channelCells, layRows, MOST_ROWS, PLAIN_SNR, visibleRows } from "./rows.js";

export interface FoldPanels {
  /** Total power, and linear and circular polarisation where the fold has them. */
  profile: LinePanel;
  byChannel: ImagePanel;
  bySubint: ImagePanel;
  stats: ProfileStats;
}

const PHASE: Axis = { label: "Pulse phase (turns)", min: 0, max: 1 };
const MOST_COLUMNS = 1024;
/** The median step between neighbouring samples of unit normal noise. */
const MEDIAN_STEP = 0.953873;

/** The weighted sum of some rows, in units of its own noise, so that strong channels do not hide weak ones. */
function joinRows(
  power: NdArray<"float32">,
  weight: Float32Array,
  first: number,
  end: number,
  columns: number,
) {
  const nbin = power.shape[1];
  const [sums, totals] = [new Float64Array(columns), new Float64Array(columns)];
  for (let i = first * nbin; i < end * nbin; i++) {
    if (!(weight[i] > 0)) continue;
    const column = Math.floor(((i % nbin) * columns) / nbin);
    sums[column] += weight[i] * power.data[i];
    totals[column] += weight[i];
  }
  const row = sums.map((sum, column) => sum / Math.sqrt(totals[column]));
  const filled = row.filter(Number.isFinite);
  const steps = filled.slice(1).map((value, i) => Math.abs(value - filled[i]));
  const noise = steps.sort()[steps.length >> 1] / MEDIAN_STEP || 1;
  // The fold's off-pulse bins are not this row's if the DM is wrong.
  const level = filled.sort()[filled.length >> 1];
  return row.map((value) => (value - level) / noise);
}

/** A pulse that is smeared in the sum, as at a wrong DM, may be plain in each row: then the rows stay apart. */
function phaseImage(
  power: NdArray<"float32">,
  weight: Float32Array,
  cells: Cells,
  fewest: number,
): ImagePanel {
  const columns = Math.min(power.shape[1], MOST_COLUMNS);
  for (let most = Math.min(MOST_ROWS, power.shape[0]); ; most = Math.max(fewest, most / 2)) {
    let lead = 0;
    const { rows, values } = layRows(cells, most, columns, (first, end) => {
      const row = joinRows(power, weight, first, end, columns);
      if (row.some(Number.isFinite)) lead += row.some((value) => value > PLAIN_SNR) ? 1 : -1;
      return row;
    });
    if (lead > 0 || most <= fewest)
      return { x: PHASE, y: cells.axis, color: noiseColors(values), columns, rows, values };
  }
}

function subintCells(seconds: Float64Array): Cells {
  const unit = timeUnit(2 * seconds[seconds.length - 1]);
  const edges = seconds.map((edge) => edge / unit.size);
  return {
    axis: { label: `Time (${unit.name})`, min: edges[0], max: edges[edges.length - 1] },
    low: edges.subarray(0, -1),
    high: edges.subarray(1),
  };
}

/** The profile, phase against frequency and phase against time. */
export function foldPanels(fold: FoldedData): FoldPanels {
  const summary = summarizeFold(fold);
  const { profiles, stats } = summary;
  const linear = linearPolarization(summary);
  const lines: [string, Float64Array][] = [["Total", profiles[0]]];
  if (linear) lines.push(["Linear", linear], ["Circular", profiles[3]]);
  const series = lines.map(([name, values]) => ({
    name,
    values: values.map((value) => value / (stats.noise || 1)),
  }));
  const label = stats.noise ? "Power (off-pulse rms)" : "Power";
  const fewest = visibleRows(stats.snr);
  const channels = channelCells(fold.frequency, fold.channelWidth);
  return {
    profile: {
      x: PHASE,
      y: axisAround(
        label,
        series.map(({ values }) => values),
      ),
      positions: profiles[0].map((_, bin) => (bin + 0.5) / profiles[0].length),
      series,
    },
    byChannel: phaseImage(summary.byChannel, summary.byChannelWeight.data, channels, fewest),
    bySubint: phaseImage(
      summary.bySubint,
      summary.bySubintWeight.data,
      subintCells(fold.subintEdges),
      fewest,
    ),
    stats,
  };
}
