const EIGHTHS = " ▁▂▃▄▅▆▇█";
const ROWS = 10;

/** The mean of the values in each of `columns` equal spans; NaN where a span has none. */
function resample(values: ArrayLike<number>, columns: number): number[] {
  return Array.from({ length: columns }, (_, column) => {
    const first = Math.floor((column * values.length) / columns);
    const end = Math.max(first + 1, Math.floor(((column + 1) * values.length) / columns));
    let [sum, count] = [0, 0];
    for (let i = first; i < end; i++) {
      if (!Number.isFinite(values[i])) continue;
      sum += values[i];
      count++;
    }
    return sum / count;
  });
}

const block = (eighths: number) => EIGHTHS[Math.max(0, Math.min(8, Math.round(eighths) || 0))];

/** Counts as one line of at most `columns` bars. */
export function sparkline(counts: readonly number[], columns: number): string {
  const means = resample(counts, Math.min(columns, counts.length));
  const most = Math.max(...means);
  return means.map((mean) => block(Math.ceil((8 * mean) / most))).join("");
}

/** A curve as rows of bars, from its lowest value to its highest. Where there is no data, there is no bar. */
export function bars(values: ArrayLike<number>, columns: number): string[] {
  const means = resample(values, columns);
  const known = means.filter(Number.isFinite);
  const low = Math.min(...known);
  const range = Math.max(...known) - low || 1;
  const heights = means.map((mean) => 1 + ((mean - low) / range) * (8 * ROWS - 1));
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
