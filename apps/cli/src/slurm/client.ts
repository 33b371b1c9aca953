import { execFile } from "node:child_process";
import { IoError } from "@pkg/core";

/** A job, or one task of an array, that Slurm has not finished with. */
export interface Queued {
  jobId: string;
  /** The task's index; NaN outside an array. */
  shard: number;
  state: string;
  reason: string;
}

/** Runs one of Slurm's programs, with no shell in between. */
function slurm(program: string, words: readonly string[]): Promise<string> {
  // The user's own defaults for squeue and scancel could hide jobs from us.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^S(QUEUE|CANCEL)_/.test(key)),
  );
  return new Promise((resolve, reject) => {
    execFile(program, words, { env, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const message =
        error.code === "ENOENT"
          ? `Cannot find ${program}: --slurm has to run where Slurm does, such as a cluster's login node. --dry-run only prints the scripts.`
          : `${program} failed:\n${stderr.trim() || error.message}`;
      reject(new IoError(message, { cause: error }));
    });
  });
}

/** Gives the job's id. */
export async function sbatch(words: readonly string[]): Promise<string> {
  const reply = await slurm("sbatch", words);
  const jobId = /^(\d+)(;.*)?$/m.exec(reply)?.[1];
  if (!jobId) throw new IoError(`Expected a job id from sbatch, but it said: ${reply.trim() || "nothing"}`);
  return jobId;
}

export async function scancel(jobId: string): Promise<void> {
  await slurm("scancel", ["--quiet", jobId]);
}

/** What is left of these jobs. It asks by user, as asking for an id that Slurm has forgotten is an error. */
export async function squeue(jobIds: readonly string[]): Promise<Queued[]> {
  if (jobIds.length === 0) return [];
  const reply = await slurm("squeue", ["--me", "--all", "--array", "--noheader", "--format=%F %K %T %r"]);
  return reply.split("\n").flatMap((line) => {
    const [jobId, shard, state, reason] = line.trim().split(/\s+/);
    return jobIds.includes(jobId) ? [{ jobId, shard: Number(shard), state, reason }] : [];
  });
}
