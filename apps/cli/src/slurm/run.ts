import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "@pkg/core";
import { describePlan, parseShard } from "@pkg/pipeline";
import type { Call } from "../command.js";
import { sortOutputs } from "../figures.js";
import type { Prepared } from "../processing.js";
import { shellLine } from "../shell.js";
import { print } from "../terminal/output.js";
import { formatRanges } from "../terminal/text.js";
import { type Queued, sbatch, scancel, squeue } from "./client.js";
import {
  jobIdsOf,
  MERGE_LOG,
  MERGE_SCRIPT,
  MERGED_MARK,
  PREDICTOR_COPY,
  partName,
  SHARD_SCRIPT,
  type Submitted,
  WorkFolder,
} from "./folder.js";
import { absolute, Scripts, type SlurmRunning } from "./scripts.js";
import { waitForJobs } from "./wait.js";

/** Slurm gives a cancelled job 30 s to end, unless a site says otherwise. */
const COMPLETING_SECONDS = 60;

/** What a run finds, and so what it has to submit. */
interface Survey {
  submitted: Submitted;
  done: number[];
  queued: number[];
  wanted: number[];
  /** A merge that is queued, and whether it will do as it is. */
  merge?: { jobId: string; keep: boolean };
}

const shardList = (shards: readonly number[]) =>
  `shard${shards.length > 1 ? "s" : ""} ${formatRanges(shards)}`;

/** A job that is on its way out has neither failed nor succeeded yet. */
async function settledQueue(jobIds: readonly string[], signal: AbortSignal): Promise<Queued[]> {
  for (let waited = 0; ; waited++) {
    const queue = await squeue(jobIds);
    if (waited >= COMPLETING_SECONDS || !queue.some(({ state }) => state === "COMPLETING")) return queue;
    await sleep(1000, undefined, { signal });
  }
}

async function survey(
  folder: WorkFolder,
  job: Pick<Submitted, "fingerprint" | "count">,
  mergeScript: string,
  { force, signal }: { force: boolean; signal: AbortSignal },
): Promise<Survey> {
  const earlier = await folder.submitted();
  // The queue comes before the parts: a shard that ends in between is then seen twice, not missed.
  const queue = await settledQueue(earlier ? jobIdsOf(earlier) : [], signal);
  const jobIds = [...new Set(queue.map(({ jobId }) => jobId))];
  if (earlier && (earlier.fingerprint !== job.fingerprint || earlier.count !== job.count)) {
    const other =
      earlier.fingerprint === job.fingerprint ? `this job in ${earlier.count} shards` : "another job";
    const found = `${folder.path} holds the work of ${other}`;
    if (queue.length)
      throw new UsageError(`${found}, which is still queued: scancel ${jobIds.join(" ")} ends it.`);
    if (!force) throw new UsageError(`${found}. Run that command to finish it, or start anew with --force.`);
  }
  const merging = queue.find(({ jobId }) => jobId === earlier?.mergeId);
  const submitted = {
    ...job,
    arrayIds: jobIds.filter((id) => id !== merging?.jobId),
    mergeId: merging?.jobId,
  };
  const finished = await folder.finished(submitted);
  const active = new Set(queue.map(({ shard }) => shard));
  const open = Array.from({ length: job.count }, (_, i) => i + 1).filter((shard) => !finished.has(shard));
  const wanted = open.filter((shard) => !active.has(shard));
  const keep =
    wanted.length === 0 &&
    merging?.reason !== "DependencyNeverSatisfied" &&
    (await folder.text(MERGE_SCRIPT)) === mergeScript;
  return {
    submitted,
    done: [...finished],
    queued: open.filter((shard) => active.has(shard)),
    wanted,
    merge: merging && { jobId: merging.jobId, keep },
  };
}

function printScripts(folder: WorkFolder, scripts: Scripts, { submitted, wanted, merge }: Survey): void {
  const show = (name: string, text: string, words: string[]) =>
    print(
      "",
      `# ${folder.pathOf(name)}`,
      ...text.split("\n"),
      "# Submitted with:",
      shellLine("sbatch", ...words),
    );
  if (wanted.length) show(SHARD_SCRIPT, scripts.shard, scripts.arrayWords(wanted));
  const array = wanted.length ? "ARRAY_JOB_ID" : undefined;
  if (!merge?.keep) show(MERGE_SCRIPT, scripts.merge, scripts.mergeWords(array, submitted.arrayIds));
}

/** Each id is recorded as soon as it is known, so that a failure halfway leads to no second submission. */
async function submit(folder: WorkFolder, scripts: Scripts, found: Survey): Promise<Submitted> {
  const { wanted, merge } = found;
  let { submitted } = found;
  if (merge?.keep) {
    print(`The merge is already queued, as job ${merge.jobId}`);
    return submitted;
  }
  if (merge) await scancel(merge.jobId);
  const earlierArrays = submitted.arrayIds;
  for (const name of [MERGED_MARK, MERGE_LOG, ...wanted.map(partName)]) await folder.remove(name);
  await folder.write(SHARD_SCRIPT, scripts.shard);
  await folder.write(MERGE_SCRIPT, scripts.merge);
  const array = wanted.length ? await sbatch(scripts.arrayWords(wanted)) : undefined;
  if (array) {
    print(`Submitted ${shardList(wanted)} of ${submitted.count} as job ${array}`);
    submitted = { ...submitted, arrayIds: [...earlierArrays, array] };
    await folder.record(submitted);
  }
  const mergeId = await sbatch(scripts.mergeWords(array, earlierArrays));
  print(`Submitted the merge as job ${mergeId}`);
  submitted = { ...submitted, mergeId };
  await folder.record(submitted);
  return submitted;
}

/** Submits the shards that are neither done nor queued, and a merge that waits for them. */
export async function runOnSlurm(call: Call, prepared: Prepared, running: SlurmRunning): Promise<void> {
  const { plan, predictorFile } = prepared;
  const { outputs, force, slurm } = running;
  const { count } = parseShard(`1/${slurm.count}`);
  await (await import("@pkg/pipeline/node")).checkOutputs(plan, { ...sortOutputs(outputs), force });
  const folder = new WorkFolder(absolute(`${outputs[0]}.slurm`));
  const scripts = new Scripts(prepared, running, folder);
  const job = { fingerprint: await plan.fingerprint(), count };
  const found = await survey(folder, job, scripts.merge, { force, signal: call.signal });
  const { done, queued, submitted } = found;
  const comment = (line: string) => (slurm.dryRun ? `# ${line}` : line);
  call.tell(...describePlan(plan).map(comment));
  if (done.length) print(comment(`Already done: ${shardList(done)}`));
  if (queued.length)
    print(comment(`Already queued: ${shardList(queued)}, in job ${submitted.arrayIds.join(", ")}`));
  if (slurm.dryRun) return printScripts(folder, scripts, found);

  call.signal.throwIfAborted();
  // The jobs read a copy, since the next polyco that tempo2 makes takes the name of the last.
  if (predictorFile) await folder.write(PREDICTOR_COPY, predictorFile.bytes);
  const jobs = await submit(folder, scripts, found);
  call.tell(`Scripts, logs and parts are in ${folder.path}`);
  if (slurm.wait) await waitForJobs(call, folder, jobs);
}
