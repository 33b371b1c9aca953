import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { bytesSource, IoError } from "@pkg/core";
import { readResult } from "@pkg/pipeline";
import { afterAll, describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
// Workers run built code, so these tests do too.
import { checkOutputs, mergeFiles, planFiles, runFileShard, runFiles } from "../dist/node.js";
import { failure, outputsOf, simulated } from "./support.js";

const root = mkdtempSync(join(tmpdir(), "pulsekit-pipeline-"));
afterAll(() => rmSync(root, { recursive: true }));
const folder = () => mkdtempSync(join(root, "run-"));

const scan = await simulated({ bandwidthHz: 8e6, durationSeconds: 1.1 });
const path = join(root, "a scan.vdif");
writeFileSync(path, scan.data);
const jobs = {
  npz: { ...scan.fold, nbin: 64, subintSeconds: 0.4 },
  fil: { ...scan.filterbank, nchan: 16, tsampSeconds: 1.28e-4 },
};
const single = {
  npz: await outputsOf(scan.source, jobs.npz, "npz"),
  fil: await outputsOf(scan.source, jobs.fil, "fil"),
};

async function expectSingleRun(format, output) {
  const bytes = readFileSync(output);
  if (format === "fil") return expect(Buffer.compare(bytes, single.fil.files[0])).toBe(0);
  const { data } = await readResult(bytesSource(bytes));
  expect(data.weight).toEqual(single.npz.data.weight);
  expect(relativeRms(data.profile.data, single.npz.data.profile.data)).toBeLessThan(1e-7);
}

/** Runs a job with checkpoints in a process of its own, which kills itself past a fraction of the work. */
async function child(format, output, { killAt = 2, shell = "" }) {
  const script = `
    const [url, path, job, output, killAt] = JSON.parse(process.argv[1]);
    const { planFiles, runFiles } = await import(url);
    const onProgress = ({ fraction }) => fraction >= killAt && process.kill(process.pid, "SIGKILL");
    const extras = killAt === "end" ? [{ path: output + ".txt", render: () => process.kill(process.pid, "SIGKILL") }] : [];
    const options = { outputs: [output], extras, checkpoint: output + ".checkpoint", checkpointSeconds: 0, threads: 2, onProgress };
    await runFiles(await planFiles([path], job), options).catch((error) => console.log(error.name, error.message));`;
  const settings = JSON.stringify([
    new URL("../dist/node.js", import.meta.url),
    path,
    jobs[format],
    output,
    killAt,
  ]);
  const process_ = spawn("sh", [
    "-c",
    `${shell}\nexec "$@"`,
    "sh",
    process.execPath,
    "--input-type=module",
    "-e",
    script,
    settings,
  ]);
  const text = process_.stdout.setEncoding("utf8").toArray();
  const [, signal] = await once(process_, "close");
  return { signal, text: (await text).join("") };
}

async function resume(format, output, options = {}) {
  let resumed = 0;
  const onProgress = ({ secondsResumed }) => (resumed = secondsResumed);
  await runFiles(await planFiles([path], jobs[format]), {
    outputs: [output],
    checkpoint: `${output}.checkpoint`,
    onProgress,
    ...options,
  });
  return resumed;
}

async function interrupted(format, output) {
  const stop = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.5 && stop.abort("stop");
  expect(
    await failure(
      resume(format, output, { signal: stop.signal, onProgress, checkpointSeconds: 0, threads: 2 }),
    ),
  ).toBe("stop");
}

describe.each(["npz", "fil"])("to .%s", (format) => {
  test("threads give what one does, however many are asked for", async () => {
    const output = join(folder(), `out.${format}`);
    const workers = [];
    const count = (worker) => workers.push(worker);
    process.on("worker", count);
    await runFiles(await planFiles([path], jobs[format]), { outputs: [output], threads: 1000 });
    process.off("worker", count);
    expect(workers).toHaveLength(1);
    await expectSingleRun(format, output);
  });

  test("shards in files, with or without checkpoints, merge to the single run", async () => {
    const place = folder();
    const plan = await planFiles([path], jobs[format]);
    const parts = ["b", "a"].map((name) => join(place, name));
    await runFileShard(plan, { index: 1, count: 2 }, parts[1]);
    await runFileShard(plan, { index: 2, count: 2 }, parts[0], { checkpoint: join(place, "kept") });
    await mergeFiles(parts, { outputs: [join(place, `out.${format}`)] });
    await expectSingleRun(format, join(place, `out.${format}`));
    expect(readdirSync(place)).toEqual(["a", "b", `out.${format}`]);
  });

  test("after kill -9, twice, the same command goes on and leaves only its output", async () => {
    const place = folder();
    const output = join(place, `out.${format}`);
    for (const killAt of [0.2, 0.6]) expect((await child(format, output, { killAt })).signal).toBe("SIGKILL");
    expect(readdirSync(place)).toEqual([`out.${format}.checkpoint`]);
    expect(await resume(format, output)).toBeGreaterThan(0.6 * 1.09);
    await expectSingleRun(format, output);
    expect(readdirSync(place)).toEqual([`out.${format}`]);
  });

  test("running out of room is a clear error, and earlier work is kept", async () => {
    const output = join(folder(), `out.${format}`);
    const { text } = await child(format, output, { shell: `ulimit -f ${format === "fil" ? 900 : 500}` });
    expect(text).toMatch(/^IoError Cannot keep the checkpoint in .*: the file would pass the size limit/);
    expect(await resume(format, output)).toBeGreaterThan(0.1);
    await expectSingleRun(format, output);
  });

  test("a checkpoint that is torn or damaged loses only the work after the fault", async () => {
    const output = join(folder(), `out.${format}`);
    const log = join(`${output}.checkpoint`, "log");
    await interrupted(format, output);
    truncateSync(log, statSync(log).size - 9);
    await interrupted(format, output);
    const bytes = readFileSync(log);
    bytes[bytes.length - 1000] ^= 1;
    writeFileSync(log, bytes);
    await resume(format, output);
    await expectSingleRun(format, output);
  });
});

test("another job's checkpoint is refused, unless forced", async () => {
  const output = join(folder(), "out.npz");
  await interrupted("npz", output);
  const other = await planFiles([path], { ...jobs.npz, nbin: 32 });
  const options = { outputs: [output], checkpoint: `${output}.checkpoint` };
  expect(await failure(runFiles(other, options))).toMatchObject({ option: "resume" });
  expect((await runFiles(other, { ...options, force: true })).data.profile.shape[3]).toBe(32);
});

test("a failure or a kill at the very end costs no work, and leaves no litter", async () => {
  const place = folder();
  const output = join(place, "out.npz");
  const extras = (render) => [{ path: `${output}.txt`, render }];
  expect(await failure(resume("npz", output, { extras: extras(() => Promise.reject("no figure")) }))).toBe(
    "no figure",
  );
  expect(readdirSync(place)).toEqual(["out.npz.checkpoint"]);
  expect((await child("npz", output, { killAt: "end" })).signal).toBe("SIGKILL");
  expect(readdirSync(place).filter((name) => name.endsWith(".tmp"))).toHaveLength(2);
  expect(
    await resume("npz", output, { extras: extras(async ({ kind }) => Buffer.from(kind)) }),
  ).toBeGreaterThan(1.09);
  expect(readdirSync(place)).toEqual(["out.npz", "out.npz.txt"]);
  expect(readFileSync(`${output}.txt`, "utf8")).toBe("fold");
});

test.each([
  ["an abort", (stop) => stop.abort("stop"), (error) => expect(error).toBe("stop")],
  [
    "a worker's death",
    (_, worker) => worker.emit("error", new Error("out of memory")),
    (error) => expect(error.message).toBe("out of memory"),
  ],
])("%s ends the job and its workers, and leaves nothing", async (_, act, check) => {
  const place = folder();
  const stop = new AbortController();
  const started = once(process, "worker");
  const running = failure(
    runFiles(await planFiles([path], jobs.fil), {
      outputs: [join(place, "out.fil")],
      threads: 2,
      signal: stop.signal,
    }),
  );
  const [worker] = await started;
  const ended = new Promise((resolve) => worker.on("exit", resolve));
  act(stop, worker);
  check(await running);
  await ended;
  expect(readdirSync(place)).toEqual([]);
});

test("an input that only a worker cannot read gives an error of the right class", async () => {
  const plan = Object.assign(await planFiles([path], jobs.npz), { paths: [join(root, "gone.vdif")] });
  const error = await failure(runFiles(plan, { threads: 2 }));
  expect(error).toBeInstanceOf(IoError);
  expect(error.message).toMatch(/gone.vdif: no such file/);
});

test("outputs are refused before any work", async () => {
  const place = folder();
  const at = (name) => join(place, name);
  writeFileSync(at("old.npz"), "kept");
  symlinkSync(path, at("link.npz"));
  const plan = await planFiles([path], jobs.npz);
  const onProgress = () => expect.unreachable();
  for (const [options, message] of [
    [{ outputs: [at("new.npz"), at("old.npz")] }, /old.npz exists/],
    [{ outputs: [at("old.npz")], checkpoint: at("kept") }, /old.npz exists/],
    [{ outputs: [at("no/folder.npz")] }, /no such file or folder/],
    [{ outputs: [at("out.txt")] }, /\.npz, \.fits or \.fil/],
    [{ outputs: [at("link.npz")], force: true }, /also an input/],
    [{ outputs: [at("new.npz"), at("new.npz")] }, /another output/],
    [{ threads: 0 }, /`threads`/],
  ]) {
    expect((await failure(runFiles(plan, { ...options, onProgress }))).message).toMatch(message);
    if (options.outputs) expect((await failure(checkOutputs(plan, options))).message).toMatch(message);
  }
  expect(readdirSync(place)).toEqual(["link.npz", "old.npz"]);
});
