import { readdirSync, statSync, truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { expectSameFold, FILTERBANK, FOLD, until, withRecording } from "./support.js";

const recorded = withRecording(6);
const INPUTS = ["scan.polyco", "scan.vdif"];
const JOB = `${FOLD} --nchan 16 --nbin 256 --subint 0.35`;
const RESUMABLE = `${JOB} --resume --checkpoint-interval 0 -o a.npz -o a.png`;

let single = null;
/** The job in one run on one thread. */
function expected() {
  const folder = recorded();
  single ??= folder.ok(`${JOB} --threads 1 -o a.npz`).then(() => folder.result("a.npz"));
  return single;
}

const logBytes = (folder) =>
  statSync(folder.at("a.npz.checkpoint/log"), { throwIfNoEntry: false })?.size ?? 0;
const isWriting = (folder) => folder.list().some((name) => name.endsWith(".tmp"));

/** Sends a signal once the condition holds, and expects the run to end by it. */
async function interrupt(run, signal, condition) {
  await until(() => condition() || run.child.exitCode !== null, 1);
  run.child.kill(signal);
  expect(await run.ended).toMatchObject({ signal, stderr: "" });
}

test("two threads give what one gives", async () => {
  const folder = recorded();
  await folder.ok(`${JOB} --threads 2 -o a.npz`);
  expectSameFold(await folder.result("a.npz"), await expected());
});

test("shards merge to the single run in any order, and a wrong set is refused by name", async () => {
  const folder = recorded();
  for (const k of [1, 2, 3]) await folder.ok(`${JOB} --shard ${k}/3 -o part-${k}`);
  await folder.ok(`${JOB} --duration 1 --shard 2/3 -o alien`);
  await folder.ok("merge part-3 part-1 part-2 -o a.npz -o a.svg");
  expectSameFold(await folder.result("a.npz"), await expected());
  expect((await folder.ok("info part-2")).stdout).toContain("2/3 of a fold, complete");

  await folder.refuses(1, /Shard 2\/3 is missing/, "merge part-1 part-3 -o b.npz");
  await folder.refuses(1, /part-1 .*is repeated/, "merge part-1 part-2 part-3 part-1 -o b.npz");
  await folder.refuses(1, /alien .*another job/, "merge part-1 alien part-3 -o b.npz");
  await folder.refuses(2, /not as \.fil/, "merge part-1 part-2 part-3 -o b.fil");
  truncateSync(folder.at("part-3"), 50000);
  await folder.refuses(1, /part-3 .*cut short/, "merge part-1 part-2 part-3 -o b.npz");
});

test("the shards of a filterbank merge to the same file", async () => {
  const folder = recorded();
  const job = `${FILTERBANK} --duration 1`;
  await folder.ok(`${job} -o whole.fil`);
  for (const k of [1, 2]) await folder.ok(`${job} --shard ${k}/2 -o part-${k}`);
  await folder.ok("merge part-2 part-1 -o merged.fil");
  expect(folder.read("merged.fil").equals(folder.read("whole.fil"))).toBe(true);
});

test("after kill -9 at the start, twice on the way and while writing, --resume gives the same result", async () => {
  const folder = recorded();
  const subintBytes = 16 * 256 * 5 * 8;
  const moments = [
    () => folder.has("a.npz.checkpoint"),
    () => logBytes(folder) > 3 * subintBytes,
    () => logBytes(folder) > 9 * subintBytes,
    () => folder.has("a.npz.checkpoint/writing"),
  ];
  for (const moment of moments) {
    await interrupt(folder.start(RESUMABLE), "SIGKILL", moment);
    expect(folder.has("a.npz")).toBe(false);
  }
  await folder.refuses(2, /checkpoint of another job.*--force/, `${RESUMABLE} --dm 24`);
  expect((await folder.ok(RESUMABLE)).stdout).toMatch(/Resumed after 6 s/);
  expectSameFold(await folder.result("a.npz"), await expected());
  expect(folder.list()).toEqual(["a.npz", "a.png", ...INPUTS]);
});

test("a full disk is a clear error that leaves earlier work whole", async () => {
  const folder = recorded();
  await folder.ok(`${JOB} --duration 0.1 -o a.npz`);
  const earlier = folder.read("a.npz");
  const cramped = (line) => folder.shell(`ulimit -f 1000; pulsekit ${line} --force`);
  const failure = { code: 1, stderr: expect.stringMatching(/^error: Cannot .*a\.np.*size limit\.\n$/) };
  expect(await cramped(`${JOB} -o a.npz -o a.png`)).toMatchObject(failure);
  expect(await cramped("export scan.vdif -o a.npy")).toMatchObject(failure);
  expect(folder.list()).toEqual(["a.npz", ...INPUTS]);
  expect(await cramped(RESUMABLE)).toMatchObject(failure);
  expect(folder.read("a.npz").equals(earlier)).toBe(true);
  expect((await folder.ok(`${RESUMABLE} --force`)).stdout).toMatch(/Resumed after 2\.\d s/);
  expectSameFold(await folder.result("a.npz"), await expected());
});

test.each([
  ["SIGINT", `${JOB} --threads 2 -o a.npz -o a.png`],
  ["SIGTERM", `${FILTERBANK} --threads 1 -o a.fil`],
  ["SIGINT", "export scan.vdif -o a.npy -o a.vdif"],
  ["SIGTERM", "simulate --duration 1h -o a.vdif"],
])("%s leaves nothing of: %s", async (signal, line) => {
  const folder = recorded();
  await interrupt(folder.start(line), signal, () => isWriting(folder));
  expect(folder.list()).toEqual(INPUTS);
});

test("Ctrl-C takes the demo's temporary recording with it", async () => {
  const folder = recorded();
  const started = () =>
    readdirSync(folder.path, { recursive: true }).some((name) => /demo-.*tmp$/.test(name));
  await interrupt(folder.start("demo", [], { TMPDIR: folder.path }), "SIGINT", started);
  expect(folder.list()).toEqual(INPUTS);
});

test("a run whose output is redirected outlives its terminal", async () => {
  const folder = recorded();
  const { child, ended } = folder.start(`${JOB} --duration 2 -o a.npz`);
  await until(() => isWriting(folder) || child.exitCode !== null);
  child.kill("SIGHUP");
  expect(await ended).toMatchObject({ code: 0 });
});
