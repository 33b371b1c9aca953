import { bytesSource, FormatError, IoError, memorySink } from "@pkg/core";
import {
  describeFile,
  mergeParts,
  pieceRunner,
  planJob,
  readPartInfo,
  readResult,
  runJob,
  runShard,
  transferables,
} from "@pkg/pipeline";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { failure, framesOf, outputsOf, run, simulated, watchedSink } from "./support.js";

const scan = await simulated({ subbands: 2, bandwidthHz: 1e6, durationSeconds: 0.3 });
// Some frames are lost, so that the weights are not all whole numbers.
const damaged = new Uint8Array(Buffer.concat(framesOf(scan.data).filter((_, index) => index % 17 !== 9)));
const source = bytesSource(damaged, "scan.vdif");
const fold = { ...scan.fold, nchan: 4, nbin: 32, subintSeconds: 0.07 };
const filterbank = { ...scan.filterbank, nchan: 8, tsampSeconds: 1.08e-4 };

async function partsOf(job, count, input = source) {
  const plan = await planJob(input, job);
  const parts = [];
  for (let index = 1; index <= count; index++) {
    const sink = memorySink();
    await runShard(plan, { index, count }, sink);
    parts.push(bytesSource(sink.bytes(), `part${index}`));
  }
  return parts;
}
const bytesOf = (part) => part.read(0, part.length);

describe("merged shards equal the single run", async () => {
  const whole = await run(source, fold);

  function expectWholeFold({ data, job }) {
    expect(relativeRms(data.profile.data, whole.data.profile.data)).toBeLessThan(1e-7);
    expect(relativeRms(data.weight.data, whole.data.weight.data)).toBeLessThan(1e-14);
    expect({ ...data, profile: 0, weight: 0 }).toEqual({ ...whole.data, profile: 0, weight: 0 });
    expect(job).toEqual(whole.job);
  }

  test.each([1, 2, 3, 7, 300])("a fold in %i, in any order", async (count) => {
    const parts = await partsOf(fold, count);
    const [order] = fc.sample(fc.shuffledSubarray(parts, { minLength: count }), 1);
    const warnings = [];
    expectWholeFold(await mergeParts(order, { onWarning: (warning) => warnings.push(warning) }));
    expect(warnings).toEqual(whole.warnings.filter(({ code }) => code === "missing-samples"));
  });

  test.each([2, 5, 300])("a filterbank in %i, with the same 8-bit scaling", async (count) => {
    const { files } = await outputsOf(source, filterbank, "fil", "npz");
    const outputs = ["fil", "npz"].map((format) => ({ format, sink: memorySink() }));
    await mergeParts((await partsOf(filterbank, count)).reverse(), { outputs });
    expect(Buffer.compare(outputs[0].sink.bytes(), files[0])).toBe(0);
    const [merged, single] = await Promise.all(
      [outputs[1].sink.bytes(), files[1]].map((file) => readResult(bytesSource(file))),
    );
    expect(merged.data.weight).toEqual(single.data.weight);
    expect(
      merged.data.power.data.every((value, i) => Math.abs(value - single.data.power.data[i]) <= 1e-6 * value),
    ).toBe(true);
  });

  test("a fold of detected data", async () => {
    const fil = bytesSource((await outputsOf(source, { ...filterbank, tsampSeconds: 4e-6 }, "fil")).files[0]);
    const job = { kind: "fold", polyco: scan.polyco, nchan: 2, nbin: 16, subintSeconds: 0.11 };
    const { data } = await mergeParts(await partsOf(job, 3, fil));
    const single = await run(fil, job);
    expect(data.weight).toEqual(single.data.weight);
    expect(relativeRms(data.profile.data, single.data.profile.data)).toBeLessThan(1e-7);
  });

  test("pieces done by other threads, which answer out of turn", async () => {
    const plan = await planJob(source, fold);
    const calls = [0, 0, 0];
    const runners = calls.map((_, i) => {
      const runner = pieceRunner(source, structuredClone(plan.job));
      return async (piece) => {
        calls[i]++;
        const reply = await runner(structuredClone(piece));
        await new Promise((resolve) => setTimeout(resolve, i ? 0 : 20));
        return structuredClone(reply, { transfer: transferables(reply) });
      };
    });
    expectWholeFold(await runJob(plan, { runners }));
    expect(Math.min(...calls)).toBeGreaterThan(0);
  });
});

test("a worker's error keeps its class, and ends the job though another never answers", async () => {
  const plan = await planJob(source, fold);
  const broken = pieceRunner(
    { ...source, read: () => Promise.reject(new IoError("Gone.", { option: "x" })) },
    plan.job,
  );
  const runners = [() => new Promise(() => {}), async (piece) => structuredClone(await broken(piece))];
  const sink = watchedSink();
  const error = await failure(runJob(plan, { runners, outputs: [{ format: "npz", sink }] }));
  expect(error).toBeInstanceOf(IoError);
  expect([error.message, error.option, sink.state]).toEqual(["Gone.", "x", "aborted"]);
});

test("a fingerprint follows the job and the content, not the name", async () => {
  const print = async (input, job) => (await planJob(input, job)).fingerprint();
  const own = await print(source, fold);
  expect(
    await print(bytesSource(damaged, "elsewhere"), Object.fromEntries(Object.entries(fold).reverse())),
  ).toBe(own);
  expect(await print(source, { ...fold, dm: 25 })).toBe(own);
  expect(await print(source, { ...fold, dm: 25.01 })).not.toBe(own);
  expect(await print(bytesSource(damaged.with(5000, damaged[5000] ^ 1)), fold)).not.toBe(own);
  const [, second] = await partsOf(fold, 2);
  const info = { job: "fold", shard: { index: 2, count: 2 }, fingerprint: own, complete: true };
  expect(await readPartInfo(second)).toEqual(info);
  expect(await describeFile(second)).toMatchObject({ kind: "part", ...info });
});

describe("merge refuses, and says which", async () => {
  const [one, two, three] = await partsOf(fold, 3);
  const bytes = await bytesOf(two);
  const changed = (data) => bytesSource(data, "changed");
  const other = await simulated({ subbands: 2, bandwidthHz: 1e6, durationSeconds: 0.3, seed: 9 });

  test.each([
    ["missing parts", [two], /Shards 1\/3, 3\/3 are missing/],
    ["a repeated part", [one, two, changed(bytes), three], /changed \(shard 2\/3\) is repeated: part2/],
    [
      "a part cut short",
      [one, changed(bytes.subarray(0, -100)), three],
      /changed \(shard 2\/3\) is cut short/,
    ],
    ["an empty file", [one, changed(new Uint8Array()), three], /changed has only 0 bytes/],
    ["a recording", [one, source], /scan.vdif is not a part/],
    ["a newer version", [changed(bytes.with(14, "2".charCodeAt(0)))], /format version 2.*reads version 1/],
    [
      "other settings",
      [(await partsOf({ ...fold, nbin: 16 }, 3))[0], two, three],
      /part1 .* another job .* differ in nbin/,
    ],
    [
      "another input",
      [(await partsOf(fold, 3, other.source))[0], two, three],
      /part1 .* another job .* input files/,
    ],
    ["another cut", [one, two, three, (await partsOf(fold, 2))[0]], /cut in 2, not 3/],
  ])("%s", async (_, parts, message) => {
    const sink = watchedSink();
    const error = await failure(mergeParts(parts, { outputs: [{ format: "npz", sink }] }));
    expect(error).toBeInstanceOf(FormatError);
    expect([error.message, sink.state]).toEqual([expect.stringMatching(message), "aborted"]);
  });

  test("any changed bit, and any cut", async () => {
    const place = fc.nat(bytes.length - 1);
    const flipped = fc.tuple(place, fc.nat(7)).map(([at, bit]) => bytes.with(at, bytes[at] ^ (1 << bit)));
    await fc.assert(
      fc.asyncProperty(
        fc.oneof(
          flipped,
          place.map((at) => bytes.subarray(0, at)),
        ),
        async (data) => {
          const error = await failure(mergeParts([one, changed(data), three]));
          expect(error).toMatchObject({ code: "format", message: expect.stringContaining("changed") });
        },
      ),
    );
  });
});
