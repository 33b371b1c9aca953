import { formatDuration } from "@pkg/pipeline";

export const rounded = (value: number, digits = 3) => Number(value.toPrecision(digits));

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const percent = (share: number) => `${rounded(100 * share)}%`;

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, rounded(bytes))) / 3));
  return `${rounded(bytes / 1000 ** power)} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

/** A wait, no finer than a person cares for. */
export function formatWait(seconds: number): string {
  if (seconds < 99.5) return formatDuration(rounded(seconds, 2));
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** "1-4,7" for ascending whole numbers, which is also how Slurm reads them. */
export function formatRanges(numbers: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
}

/** Rows in columns, which are flush right where `flushRight` says so. */
export function table(
  rows: readonly (readonly string[])[],
  flushRight: (column: number) => boolean = () => false,
): string[] {
  const widths = (rows[0] ?? []).map((_, i) => rows.reduce((most, row) => Math.max(most, row[i].length), 0));
  const pad = (cell: string, i: number) =>
    flushRight(i) ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

export const indented = (lines: readonly string[]) => lines.map((line) => `  ${line}`);
