const EIGHTHS = " ▁▂▃▄▅▆▇█";
const ROWS = 10;

/** How the values that share a column become one. */
export type Pooling = (values: number[]) => number;

export const mean: Pooling = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const highest: Pooling = (values) => values.reduce((most, value) => Math.max(most, value));

/** One value for each of `columns` equal spans; NaN where a span has none. */
function resample(values: ArrayLike<number>, columns: number, pool: Pooling): number[] {
  const all = Array.from(values);
  return Array.from({ length: columns }, (_, column) => {
    const first = Math.floor((column * all.length) / columns);
    const end = Math.max(first + 1, Math.floor(((column + 1) * all.length) / columns));
    const known = all.slice(first, end).filter(Number.isFinite);
    return known.length ? pool(known) : Number.NaN;
  });
}

const block = (eighths: number) => EIGHTHS[Math.max(0, Math.min(8, Math.round(eighths) || 0))];

/** Counts as one line of at most `columns` bars. */
export function sparkline(counts: readonly number[], columns: number): string {
  const means = resample(counts, Math.min(columns, counts.length), mean);
  const most = Math.max(...means);
  return means.map((count) => block(Math.ceil((8 * count) / most))).join("");
}

/** A curve as rows of bars, from its lowest value to its highest. Where there is no data, there is no bar. */
export function bars(values: ArrayLike<number>, columns: number, pool: Pooling): string[] {
  const pooled = resample(values, columns, pool);
  const known = pooled.filter(Number.isFinite);
  const low = Math.min(...known);
  const range = Math.max(...known) - low || 1;
  const heights = pooled.map((value) => 1 + ((value - low) / range) * (8 * ROWS - 1));
  return Array.from({ length: ROWS }, (_, row) =>
    heights
      .map((height) => block(height - 8 * (ROWS - 1 - row)))
      .join("")
      .trimEnd(),
  );
}

/** A rule with evenly spaced ticks, and their labels below it. */
export function axis(labels: readonly string[], columns: number): string[] {
  const rule = Array.from({ length: columns }, () => "─");
  let line = "";
  labels.forEach((label, i) => {
    const at = Math.min(columns - 1, Math.floor((i * columns) / (labels.length - 1)));
    rule[at] = "┬";
    const from = Math.min(columns - label.length, at - Math.floor(label.length / 2));
    line = `${line && `${line} `}`.padEnd(from) + label;
  });
  return [rule.join(""), line];
}
