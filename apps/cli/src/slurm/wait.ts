import { setTimeout as sleep } from "node:timers/promises";
import { IoError } from "@pkg/core";
import type { Call } from "../command.js";
import { complain, print, showStatus } from "../terminal/output.js";
import { progressBar } from "../terminal/progress.js";
import { formatRanges, formatWait } from "../terminal/text.js";
import { type Queued, squeue } from "./client.js";
import {
  jobIdsOf,
  MERGE_LOG,
  MERGED_MARK,
  partName,
  type Submitted,
  shardLogName,
  type WorkFolder,
} from "./folder.js";

/** A cluster's controller serves many users, so the pauses grow with the wait. */
const FIRST_PAUSE_SECONDS = 1;
const LONGEST_PAUSE_SECONDS = 30;
/** A busy controller may fail to answer now and then. */
const MOST_FAILURES = 5;
/** How long another node's files may take to show here. */
const SETTLING_SECONDS = 5;
const MOST_LOGS = 3;

function status({ count, mergeId }: Submitted, names: Set<string>, queue: readonly Queued[]): string {
  const done = Array.from({ length: count }, (_, i) => partName(i + 1)).filter((name) =>
    names.has(name),
  ).length;
  const shards = queue.filter(({ jobId }) => jobId !== mergeId);
  const waiting = shards.filter(({ state }) => state === "PENDING");
  const why = waiting.length && waiting[0].reason !== "None" ? ` (${waiting[0].reason})` : "";
  const doing = shards.length
    ? `${shards.length - waiting.length} running, ${waiting.length} waiting${why}`
    : "merging";
  return `${progressBar(done / count)}  ${done}/${count} shards done, ${doing}`;
}

async function untilQueueEmpties(call: Call, folder: WorkFolder, jobs: Submitted): Promise<void> {
  const began = performance.now();
  for (let failures = 0; ; ) {
    const queue = await squeue(jobIdsOf(jobs)).catch((error) => {
      if (call.signal.aborted || ++failures >= MOST_FAILURES) throw error;
    });
    const seconds = (performance.now() - began) / 1000;
    if (queue) {
      failures = 0;
      if (queue.every(({ reason }) => reason === "DependencyNeverSatisfied")) return;
      const line = status(jobs, await folder.names(), queue);
      if (!call.quiet) showStatus(`${line}, ${formatWait(Math.round(seconds))}`);
    }
    const pause = Math.min(LONGEST_PAUSE_SECONDS, FIRST_PAUSE_SECONDS + seconds / 20);
    await sleep(1000 * pause, undefined, { signal: call.signal });
  }
}

async function lastWords(folder: WorkFolder, log: string): Promise<string> {
  const line = (await folder.text(log))?.trim().split("\n").at(-1);
  return `${folder.pathOf(log)}${line ? ` ends: ${line.trim()}` : " is empty or absent."}`;
}

async function failure(folder: WorkFolder, jobs: Submitted): Promise<IoError> {
  const finished = await folder.finished(jobs);
  const failed = Array.from({ length: jobs.count }, (_, i) => i + 1).filter((shard) => !finished.has(shard));
  const logs = failed.length ? failed.slice(0, MOST_LOGS).map(shardLogName) : [MERGE_LOG];
  const what = failed.length
    ? `Shard${failed.length > 1 ? "s" : ""} ${formatRanges(failed)} of ${jobs.count}`
    : "The merge";
  const lines = await Promise.all(logs.map((log) => lastWords(folder, log)));
  return new IoError(
    [`${what} did not finish. The same command submits only what is left.`, ...lines].join("\n"),
  );
}

/** Follows the jobs to their end, then shows what the merge printed, or says what failed. */
export async function waitForJobs(call: Call, folder: WorkFolder, jobs: Submitted): Promise<void> {
  const { signal } = call;
  const leave = () => complain("warning", `The jobs go on; scancel ${jobIdsOf(jobs).join(" ")} ends them.`);
  signal.addEventListener("abort", leave);
  await untilQueueEmpties(call, folder, jobs);
  signal.removeEventListener("abort", leave);
  for (let waited = 0; !(await folder.names()).has(MERGED_MARK); waited++) {
    if (waited >= SETTLING_SECONDS) throw await failure(folder, jobs);
    await sleep(1000, undefined, { signal });
  }
  for (const line of ((await folder.text(MERGE_LOG)) ?? "The merge is done").trimEnd().split("\n")) {
    if (line.startsWith("warning: ")) complain("warning", line.slice("warning: ".length));
    else if (!call.quiet || line.includes("S/N")) print(line);
  }
}
