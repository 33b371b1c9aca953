import { UsageError } from "@pkg/core";
import { describePlan, type Shard } from "@pkg/pipeline";
import type { FilePlan } from "@pkg/pipeline/node";
import type { Call } from "./command.js";
import { FIGURE_EXTENSIONS, isFigure, sortOutputs } from "./figures.js";
import { readFlags, type Typed } from "./flags/flag.js";
import { LONG_RUN_FLAGS, outputFlags, THREAD_FLAGS } from "./flags/running.js";
import { checkExtensions, probeOutputs, wrote } from "./outputs.js";
import type { PredictorFile } from "./predictor-file.js";
import { showResult } from "./reports/result.js";
import { commandLine } from "./shell.js";
import { allowRelaxedSimd } from "./simd.js";
import { readSlurmFlags, type SlurmSettings } from "./slurm/flags.js";
import { runOnSlurm } from "./slurm/run.js";
import { Meter } from "./terminal/progress.js";

export const RESULT_EXTENSIONS = {
  fold: [".npz", ".fits", ".sf", ".ar", ".psrfits", ...FIGURE_EXTENSIONS],
  filterbank: [".fil", ".npz", ...FIGURE_EXTENSIONS],
};

/** Where a fold or a filterbank runs and is written. None of it bears on the numbers. */
export interface Running {
  outputs: string[];
  force: boolean;
  threads?: number;
  shard?: Shard;
  checkpoint?: string;
  checkpointSeconds?: number;
  slurm?: SlurmSettings;
}

/** A job that is ready to run. */
export interface Prepared {
  plan: FilePlan;
  predictorFile?: PredictorFile;
  /** The flags that make the same job elsewhere, but for --polyco. */
  words: string[];
}

export function readRunning(kind: keyof typeof RESULT_EXTENSIONS, typed: Typed): Running {
  const flags = { ...outputFlags(""), ...THREAD_FLAGS, ...LONG_RUN_FLAGS };
  const { outputs = [], force = false, resume, ...rest } = readFlags(flags, typed);
  const { shard, checkpointSeconds } = rest;
  const slurm = readSlurmFlags(typed);
  if (shard && slurm)
    throw new UsageError("Give --shard or --slurm, which makes the shards itself, not both.");
  if (shard && (outputs.length !== 1 || isFigure(outputs[0]))) {
    throw new UsageError(
      "With --shard, give one -o for the part, such as -o part-1. Results and figures come from pulsekit merge.",
    );
  }
  if (!shard) checkExtensions(outputs, RESULT_EXTENSIONS[kind]);
  if ((resume || slurm) && outputs.length === 0) {
    throw new UsageError(
      `${slurm ? "--slurm" : "--resume"} keeps its work beside the output: give one with -o.`,
    );
  }
  if (checkpointSeconds !== undefined && !(resume || slurm)) {
    throw new UsageError("--checkpoint-interval needs --resume or --slurm.");
  }
  if (checkpointSeconds !== undefined && checkpointSeconds < 0) {
    throw new UsageError(`--checkpoint-interval must be 0 s or more, not ${checkpointSeconds}.`);
  }
  return { ...rest, outputs, force, slurm, checkpoint: resume ? `${outputs[0]}.checkpoint` : undefined };
}

/** The pipeline's Node side, with the kernels set to run at their best. */
export async function loadPipeline() {
  const pipeline = await import("@pkg/pipeline/node");
  await allowRelaxedSimd();
  return pipeline;
}

/** Runs a planned job here or on a cluster, whole or one shard of it, and reports. */
export async function runPlan(call: Call, prepared: Prepared, running: Running): Promise<void> {
  const { plan, predictorFile } = prepared;
  const { outputs, shard, slurm, ...options } = running;
  // The pipeline guards the recording itself, but never saw the predictor's file.
  if (predictorFile) await probeOutputs({ outputs, inputs: [predictorFile.path], force: true });
  if (slurm) return runOnSlurm(call, prepared, { ...running, slurm });
  call.tell(...describePlan(plan));
  const { runFileShard, runFiles } = await loadPipeline();
  const meter = new Meter(call, shard ? `Shard ${shard.index}/${shard.count}` : "Working");
  const { watch } = meter;
  if (shard) await runFileShard(plan, shard, outputs[0], { ...options, ...watch });
  else
    showResult(
      await runFiles(plan, { ...options, ...watch, ...sortOutputs(outputs), command: commandLine() }),
      call,
    );
  call.tell(...meter.summary(), ...wrote(outputs));
}
