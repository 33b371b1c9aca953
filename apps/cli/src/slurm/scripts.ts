import { realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Prepared, Running } from "../processing.js";
import { shellLine } from "../shell.js";
import { formatRanges } from "../terminal/text.js";
import type { SlurmSettings } from "./flags.js";
import {
  MERGE_LOG,
  MERGE_SCRIPT,
  MERGED_MARK,
  PREDICTOR_COPY,
  partName,
  SHARD_SCRIPT,
  shardLogName,
  type WorkFolder,
} from "./folder.js";

export type SlurmRunning = Running & { slurm: SlurmSettings };

const TASK = "$SLURM_ARRAY_TASK_ID";
const CORES = `\${SLURM_CPUS_PER_TASK:-\${SLURM_CPUS_ON_NODE:-1}}`;

/** Not `resolve`, which would take "link/.." for the folder that holds the link. */
export const absolute = (path: string) =>
  isAbsolute(path) ? path : `${process.cwd().replace(/\/$/, "")}/${path}`;

/** The Node and the pulsekit that are running now, so that the nodes need neither on their PATH. */
const program = () => shellLine(process.execPath, realpathSync(process.argv[1]));

const continued = (lines: readonly string[]) => lines.filter(Boolean).join(" \\\n  ");

/** The scripts of a cluster run, and the words with which sbatch takes them. */
export class Scripts {
  readonly #prepared: Prepared;
  readonly #running: SlurmRunning;
  readonly #folder: WorkFolder;

  constructor(prepared: Prepared, running: SlurmRunning, folder: WorkFolder) {
    this.#prepared = prepared;
    this.#running = running;
    this.#folder = folder;
  }

  get shard(): string {
    const { plan, predictorFile, words } = this.#prepared;
    const { slurm, checkpointSeconds } = this.#running;
    const interval = checkpointSeconds === undefined ? "" : ` --checkpoint-interval=${checkpointSeconds}`;
    const command = continued([
      `exec ${program()} ${plan.job.kind}`,
      ...plan.paths.map((path) => shellLine(absolute(path))),
      predictorFile ? `--polyco=${PREDICTOR_COPY}` : "",
      shellLine(...words),
      `--threads="${CORES}" --resume${interval} --force`,
      `--shard="${TASK}/${slurm.count}" --output="${partName(TASK)}"`,
    ]);
    return this.#script(shardLogName(TASK), [command]);
  }

  get merge(): string {
    const { slurm, outputs, force } = this.#running;
    const command = continued([
      `${program()} merge ${partName(`{1..${slurm.count}}`)}${force ? " --force" : ""}`,
      ...outputs.map((path) => shellLine(`--output=${absolute(path)}`)),
    ]);
    return this.#script(MERGE_LOG, [command, `touch ${MERGED_MARK}`]);
  }

  arrayWords(shards: readonly number[]): string[] {
    const { slurm, threads } = this.#running;
    const limit = slurm.maxRunning ? `%${slurm.maxRunning}` : "";
    return [
      ...this.#common(this.#prepared.plan.job.kind, shardLogName("%a")),
      ...(threads ? [`--cpus-per-task=${threads}`] : []),
      ...slurm.sbatch,
      `--array=${formatRanges(shards)}${limit}`,
      this.#folder.pathOf(SHARD_SCRIPT),
    ];
  }

  /**
   * Earlier arrays may hold the failures that the new one makes up for, so they need only end. Should a part
   * still be missing then, the merge itself refuses.
   */
  mergeWords(newArray: string | undefined, earlierArrays: readonly string[]): string[] {
    const { sbatch, mergeSbatch } = this.#running.slurm;
    const after = [
      ...(newArray ? [`afterok:${newArray}`] : []),
      ...earlierArrays.map((id) => `afterany:${id}`),
    ];
    return [
      ...this.#common("merge", MERGE_LOG),
      ...sbatch,
      ...mergeSbatch,
      ...(after.length ? [`--dependency=${after.join(",")}`, "--kill-on-invalid-dep=yes"] : []),
      this.#folder.pathOf(MERGE_SCRIPT),
    ];
  }

  /** Slurm fills in no pattern in a path with a backslash, so there the script opens its log itself. */
  get #slurmCanLog(): boolean {
    return !this.#folder.path.includes("\\");
  }

  #common(name: string, logPattern: string): string[] {
    const log = this.#slurmCanLog ? `${this.#folder.path.replaceAll("%", "%%")}/${logPattern}` : "/dev/null";
    return ["--parsable", `--job-name=pulsekit-${name}`, `--output=${log}`];
  }

  #script(log: string, commands: readonly string[]): string {
    const redirect = this.#slurmCanLog ? [] : [`exec >"${log}" 2>&1`];
    return ["#!/bin/bash", "set -eu", shellLine("cd", this.#folder.path), ...redirect, ...commands, ""].join(
      "\n",
    );
  }
}
