import { UsageError } from "@pkg/core";
import { parseCount, readFlags, repeated, type Typed, toggle, unreadable, valued } from "../flags/flag.js";

/** Options of sbatch that would undo the plan, and what to do instead. */
const RESERVED: [RegExp, string][] = [
  [/^(-a|--arr)/, "--slurm sets the array, and --max-running limits it"],
  [/^(-W|--wait$)/, "give --wait to pulsekit itself"],
  [/^--test/, "give --dry-run to pulsekit itself"],
  [/^--wrap/, "pulsekit writes the scripts"],
  [/^(-M|--clusters?(=|$))/, "set SLURM_CLUSTERS, which squeue and scancel read too"],
];

/** One word for each option in "--time=2:00:00 -p long", so that sbatch can take none of it for a script. */
function parseSbatch(text: string, option: string): string[] {
  return text
    .trim()
    .split(/\s+(?=--?[a-z])/i)
    .map((piece) => {
      const [, name, value] = /^(--[a-z][\w-]*(?=$|[=\s])|-[a-z])(?:=|\s+)?(.*)$/is.exec(piece) ?? [];
      if (!name) throw unreadable(text, option, "an option of sbatch, such as --partition=long");
      const bare = value.replace(/^(["'])(.*)\1$/s, "$2");
      const word = name.startsWith("--") && bare ? `${name}=${bare}` : name + bare;
      const advice = RESERVED.find(([pattern]) => pattern.test(word))?.[1];
      if (advice) throw new UsageError(`--${option} cannot pass on ${name}: ${advice}.`);
      return word;
    });
}

const sbatchFlag = (name: string, help: string) => ({
  ...repeated(`${name} <option>`, help, parseSbatch),
  takesFlags: true,
});

export const SLURM_FLAGS = {
  count: valued("slurm <n>", "submit the job to Slurm, as an array of N shards and a merge", parseCount),
  sbatch: sbatchFlag("sbatch", "pass this on to sbatch, such as --sbatch=--time=2:00:00; may repeat"),
  mergeSbatch: sbatchFlag("merge-sbatch", "the same, for the merge alone"),
  maxRunning: valued("max-running <n>", "the most shards that run at once", parseCount),
  wait: toggle("wait", "wait for the Slurm jobs, and show their progress"),
  dryRun: toggle("dry-run", "print the Slurm scripts and submit nothing"),
};

export interface SlurmSettings {
  count: number;
  sbatch: string[];
  mergeSbatch: string[];
  maxRunning?: number;
  wait?: boolean;
  dryRun?: boolean;
}

/** Undefined for a run on this machine. */
export function readSlurmFlags(typed: Typed): SlurmSettings | undefined {
  const { count, sbatch = [], mergeSbatch = [], ...rest } = readFlags(SLURM_FLAGS, typed);
  if (count !== undefined) return { count, sbatch, mergeSbatch, ...rest };
  const stray = Object.values(SLURM_FLAGS).find(({ name }) => typed.has(name));
  if (stray) throw new UsageError(`--${stray.name} needs --slurm, with the number of shards.`);
  return undefined;
}
