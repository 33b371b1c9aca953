import { MHz } from "@pkg/core";
import type { Axis } from "./panels.js";

/** Channels or sub-integrations along an axis, in ascending order. They may differ in size or lie apart. */
export interface Cells {
  axis: Axis;
  low: Float64Array;
  high: Float64Array;
}

export const MOST_ROWS = 256;
/** A pixel of this S/N stands out. */
export const PLAIN_SNR = 4;
/** The rows of an image whose cells fit no coarser grid. */
const FINE_ROWS = 1024;
/** Sub-bands that fill less of their span than this are drawn side by side. */
const SPARSEST = 0.4;

export function channelCells(frequency: Float64Array, channelWidth: number): Cells {
  const [centres, width] = [frequency.map((hz) => hz / MHz), channelWidth / MHz];
  const [min, max] = [centres[0] - width / 2, centres[centres.length - 1] + width / 2];
  if (width > 0 && centres.length * width >= SPARSEST * (max - min)) {
    return {
      axis: { label: min > 0 ? "Frequency (MHz)" : "Baseband frequency (MHz)", min, max },
      low: centres.map((centre) => centre - width / 2),
      high: centres.map((centre) => centre + width / 2),
    };
  }
  const label = `Channel (${+min.toPrecision(6)} to ${+max.toPrecision(6)} MHz)`;
  return {
    axis: { label, min: 0, max: centres.length },
    low: centres.map((_, chan) => chan),
    high: centres.map((_, chan) => chan + 1),
  };
}

/** Joins neighbouring cells into about `most` groups, never across a gap. Each group is [first, end). */
function groupCells({ low, high }: Cells, most: number): [number, number][] {
  const size = Math.ceil(low.length / most);
  const groups: [number, number][] = [];
  for (let cell = 0; cell < low.length; cell++) {
    const last = groups.at(-1);
    const adjoins = cell > 0 && low[cell] - high[cell - 1] < (high[cell] - low[cell]) / 2;
    if (last && adjoins && last[1] - last[0] < size) last[1]++;
    else groups.push([cell, cell + 1]);
  }
  return groups;
}

/** Lays groups of cells on evenly spaced rows, each where it truly lies. `rowOf` gives a group's pixels. */
export function layRows(
  cells: Cells,
  most: number,
  columns: number,
  rowOf: (first: number, end: number) => ArrayLike<number>,
): { rows: number; values: Float32Array } {
  const { axis, low, high } = cells;
  const groups = groupCells(cells, most);
  const share = (place: number) => (place - axis.min) / (axis.max - axis.min);
  const spans = groups.map(([first, end]) => [share(low[first]), share(high[end - 1])]);
  const coarse = Math.round(1 / (spans[0][1] - spans[0][0]));
  const fits = spans.flat().every((edge) => Math.abs(edge * coarse - Math.round(edge * coarse)) < 0.01);
  const rows = fits && coarse <= FINE_ROWS ? coarse : FINE_ROWS;
  const values = new Float32Array(rows * columns).fill(Number.NaN);
  for (const [index, [first, end]] of groups.entries()) {
    const pixels = rowOf(first, end);
    const [from, to] = spans[index].map((edge) => Math.round(edge * rows));
    for (let row = from; row < to; row++) values.set(pixels, row * columns);
  }
  return { rows, values };
}

/** The rows that a signal of this S/N can be spread over and still be seen. */
export function visibleRows(snr: number): number {
  return Math.min(MOST_ROWS, Math.max(16, Math.round((snr / PLAIN_SNR) ** 2)));
}
