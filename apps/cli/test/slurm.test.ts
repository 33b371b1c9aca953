import { execFileSync } from "node:child_process";
import { mkdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { describeWith, scratchPath } from "../../../test/support/tools.js";
import { expectSameFold, FILTERBANK, FOLD, until, withRecording } from "./support.js";

const recorded = withRecording(3);
const JOB = `${FOLD} --nchan 16 --nbin 256 --subint 0.7`;
const ODD_NAMES = ["a b 'c' \"d\" $HOME `id` $(touch x) 100%a %j\n#SBATCH --hold\r\né", "back\\slash %a"];

const slurm = (program, ...words) => execFileSync(program, words, { encoding: "utf8" }).trim();
const idOf = (what, { stdout }) => new RegExp(`Submitted ${what} as job (\\d+)`).exec(stdout)?.[1];
const tasksOf = (id) => slurm("squeue", "--noheader", "--array", "--format=%K", `--jobs=${id}`).split("\n");

function inFolderNamed(name) {
  const path = scratchPath(name);
  mkdirSync(path);
  return recorded(path);
}

test("--dry-run prints the scripts and the user's options, and needs no Slurm", async () => {
  const folder = recorded();
  const words = ["--sbatch", "-p long --time 2:00:00", "--sbatch=--comment=a b", "--merge-sbatch=--mem=8G"];
  const line = `${JOB} --slurm 8 --threads 4 --max-running 2 --dry-run -o a.npz`;
  const { stdout } = await folder.ok(line, words, { PATH: folder.path });
  const [array, merge] = stdout.match(/^sbatch .*/gm);
  expect(array).toContain("--cpus-per-task=4 -plong --time=2:00:00 '--comment=a b' --array=1-8%2");
  expect(merge).toContain("'--comment=a b' --mem=8G --dependency=afterok:");
  expect(stdout.match(/^#!\/bin\/bash$/gm)).toHaveLength(2);
  expect(folder.list()).toEqual(["scan.polyco", "scan.vdif"]);
  const absent = await folder.run(`${JOB} --slurm 8 -o a.npz`, [], { PATH: folder.path });
  expect(absent).toMatchObject({ code: 1, stderr: expect.stringContaining("Cannot find sbatch") });
});

describeWith("slurm", "on a one-node Slurm", () => {
  const cancelAtEnd = () => onTestFinished(() => slurm("scancel", "--me", "--quiet"));

  test.each(ODD_NAMES)("a fold in a folder named %j equals the single run", async (name) => {
    cancelAtEnd();
    const folder = inFolderNamed(name);
    const words = ["--source", name, "-o", `${name}.npz`];
    const outcome = await folder.ok(`${JOB} --slurm 2 --wait --sbatch=--comment=mine`, words);
    expect(outcome.stdout).toMatch(/S\/N .* at phase 0\.(29|30)/);
    for (const what of ["shards 1-2 of 2", "the merge"]) {
      expect(slurm("scontrol", "show", "job", idOf(what, outcome))).toContain("Comment=mine");
    }
    await folder.ok(`${JOB} -o single.npz`);
    const merged = await folder.result(`${name}.npz`);
    expectSameFold(merged, await folder.result("single.npz"));
    expect(merged.meta.source).toBe(name);
    expect(folder.read(`${name}.npz.slurm/shard-2.log`).toString()).toContain("Wrote part-2");
    expect(folder.list()).toEqual([
      `${name}.npz`,
      `${name}.npz.slurm`,
      "scan.polyco",
      "scan.vdif",
      "single.npz",
    ]);
  });

  test("a shard that is killed is reported, and alone is redone", async () => {
    cancelAtEnd();
    const folder = recorded();
    // Holds shard 2 still once it has begun, so that it can be killed in the middle of its work.
    writeFileSync(
      folder.at("stall.cjs"),
      `const fs = require("node:fs");
      if (process.env.SLURM_ARRAY_TASK_ID === "2") setInterval(() => {
        if (!fs.existsSync("part-2.checkpoint")) return;
        fs.symlinkSync(String(process.pid), "../stalled");
        process.kill(process.pid, "SIGSTOP");
      }, 1).unref();`,
    );
    const line = `${JOB} --slurm 3 --wait -o a.npz`;
    const first = folder.start(line, [], { NODE_OPTIONS: `--require ${folder.at("stall.cjs")}` });
    await until(() => folder.list().includes("stalled") || first.child.exitCode !== null, 50);
    process.kill(Number(readlinkSync(folder.at("stalled"))), "SIGKILL");
    expect(await first.ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Shard 2 of 3 did not.*shard-2\.log/s),
    });
    expect(folder.has("a.npz")).toBe(false);

    const second = await folder.ok(line);
    expect(second.stdout).toMatch(/Already done: shards 1,3\nSubmitted shard 2 of 3/);
    await folder.ok(`${JOB} -o single.npz`);
    expectSameFold(await folder.result("a.npz"), await folder.result("single.npz"));
    await folder.refuses(2, /a\.npz exists/, line);
  });

  test("shards that are queued are not submitted twice, and the merge waits for old and new", async () => {
    cancelAtEnd();
    const folder = recorded();
    const job = `${FILTERBANK} --duration 1`;
    const line = `${job} --slurm 3 -o a.fil`;
    const first = await folder.ok(`${line} --sbatch=--hold`);
    const [array, merge] = [idOf("shards 1-3 of 3", first), idOf("the merge", first)];
    const again = await folder.ok(line);
    expect(again.stdout).toContain(
      `Already queued: shards 1-3, in job ${array}\nThe merge is already queued, as job ${merge}`,
    );
    expect(again.stdout).not.toContain("Submitted");
    await folder.refuses(
      2,
      new RegExp(`another job, which is still queued: scancel .*${array}`),
      `${line} --dm 3 --force`,
    );

    slurm("scancel", `${array}_2`);
    const last = folder.start(`${line} --wait`);
    await until(() => folder.has("a.fil.slurm/part-2") || last.child.exitCode !== null, 50);
    expect(last.text.stdout).toMatch(/Already queued: shards 1,3.*\nSubmitted shard 2 of 3/);
    expect(tasksOf(array).sort()).toEqual(["1", "3"]);
    slurm("scontrol", "release", `${array}_1,${array}_3`);
    expect(await last.ended).toMatchObject({ code: 0 });
    await folder.ok(`${job} -o single.fil`);
    expect(folder.read("a.fil").equals(folder.read("single.fil"))).toBe(true);

    rmSync(folder.at("a.fil"));
    await folder.refuses(2, /this job in 3 shards.*--force/, `${job} --slurm 2 -o a.fil`);
    expect((await folder.ok(`${line} --wait`)).stdout).toMatch(
      /Already done: shards 1-3\nSubmitted the merge/,
    );
    expect(folder.has("a.fil")).toBe(true);
  });

  test("sbatch's refusal is passed on, and Ctrl-C while waiting leaves the jobs queued", async () => {
    cancelAtEnd();
    const folder = recorded();
    const line = `${JOB} --slurm 2 --wait -o a.npz`;
    const refused = await folder.run(`${line} --sbatch=--partition=none`);
    expect(refused).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/sbatch failed.*invalid partition/is),
    });
    const waiting = folder.start(`${line} --sbatch=--hold`);
    await until(() => waiting.text.stdout.includes("logs and parts") || waiting.child.exitCode !== null, 20);
    waiting.child.kill("SIGINT");
    expect(await waiting.ended).toMatchObject({
      signal: "SIGINT",
      stderr: expect.stringContaining("scancel"),
    });
    expect(tasksOf(idOf("shards 1-2 of 2", waiting.text)).sort()).toEqual(["1", "2"]);
  });
});
