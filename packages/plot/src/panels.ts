/** What a figure shows, apart from how it is drawn: the SVG figures and interactive pages share these. */
export interface Axis {
  /** The quantity and its unit, such as "Frequency (MHz)". */
  label: string;
  min: number;
  max: number;
}

export interface Series {
  name: string;
  /** NaN where there is no data. */
  values: Float64Array;
}

export interface LinePanel {
  x: Axis;
  y: Axis;
  /** Ascending places on the x axis. */
  positions: Float64Array;
  series: Series[];
}

export interface ImagePanel {
  x: Axis;
  y: Axis;
  /** The values at the two ends of the colour map. */
  color: Axis;
  columns: number;
  rows: number;
  /** (rows, columns) from `y.min` up, filling both axes evenly; NaN where there is no data. */
  values: Float32Array;
}

/** An axis that holds all finite values, with a margin. */
export function axisAround(label: string, lists: readonly Float64Array[], lowest = Infinity): Axis {
  let [min, max] = [lowest, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (!Number.isFinite(value)) continue;
      min = Math.min(min, value);
      max = Math.max(max, value);
    }
  }
  if (!(max >= min)) return { label, min: 0, max: 1 };
  const margin = 0.06 * (max - min || Math.abs(max) || 1);
  return { label, min: min === lowest ? min : min - margin, max: max + margin };
}

/** A colour range for values in units of their noise, which a few wild pixels do not stretch. */
export function noiseColors(values: Float32Array): Axis {
  const sorted = values.filter(Number.isFinite).sort();
  const max = Math.max(4, sorted[Math.floor(0.999 * sorted.length)] ?? 0);
  return { label: "S/N per pixel", min: -2, max };
}

/** The unit in which a span of time reads best. */
export function timeUnit(seconds: number): { name: string; size: number } {
  if (seconds < 1e-3) return { name: "µs", size: 1e-6 };
  return seconds < 1 ? { name: "ms", size: 1e-3 } : { name: "s", size: 1 };
}
