import { spawnSync } from "node:child_process";

export interface Run {
  seconds: number;
  /** Unknown without GNU time. */
  peakBytes: number | undefined;
  output: string;
}

const PEAK = /peak-kib (\d+)\s*$/;

export function succeeds(command: readonly string[]): boolean {
  return spawnSync(command[0], command.slice(1), { stdio: "ignore" }).status === 0;
}

const timer = ["time", "-f", "peak-kib %M"];
const wrapper = succeeds([...timer, "true"]) ? timer : [];

/** Runs a whole process, start-up included. */
export function measure(command: readonly string[], cwd: string): Run {
  const [program, ...words] = [...wrapper, ...command];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, words, {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed:\n${error?.message ?? stderr.slice(-2000)}`);
  const peak = PEAK.exec(stderr);
  return { seconds, peakBytes: peak ? 1024 * Number(peak[1]) : undefined, output: stdout };
}

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
