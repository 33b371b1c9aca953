import { bytesSource, joinSources } from "@pkg/core";
import { openVdif } from "@pkg/vdif";
import { describe, expect, test } from "vitest";
import {
  altered,
  expectBlock,
  expectSurvivors,
  FILL,
  frame,
  inBursts,
  join,
  noise,
  open,
  recording,
  truth,
  wordsOf,
} from "./recording.js";

const clean = recording({ threads: [5, 0, 3] });
const { frames } = clean;
const single = recording({ threads: [0] });
const flagged = (piece) => altered(piece, (words) => (words[0] |= 1 << 31));
const zeroed = (piece) => altered(piece, (words) => words.fill(0, 0, 8).fill(2 ** 31, 0, 1));
const junk = (piece) =>
  altered(piece, (words) => words.set(wordsOf(noise(32, piece.step)).map((word) => word | (1 << 31))));
const filled = (piece) => altered(piece, (words) => words.fill(FILL));
const replace = (pieces, hit, change) => pieces.map((piece, i) => (hit(piece, i) ? change(piece) : piece));
const late = (seconds) => (piece) => altered(piece, (words) => (words[0] += seconds));

test("a clean file gives no warning in any mode", async () => {
  for (const verify of ["fix", true, false])
    expect((await expectSurvivors(clean, frames, { verify })).codes()).toEqual([]);
});

describe("frames are placed by thread and time", () => {
  test.each([
    [
      "threads in changing order",
      frames.toSorted((a, b) => a.step - b.step || ((a.thread * a.step) % 7) - ((b.thread * b.step) % 7)),
      false,
    ],
    ["bursts", inBursts(frames, 16), false],
    ["one thread after another", inBursts(frames, 70), false],
    ["swapped frames", frames.with(30, frames[48]).with(48, frames[30]), true],
    ["a swap of the first and last frame", frames.with(0, frames.at(-1)).with(-1, frames[0]), true],
    ["repeats", frames.toSpliced(50, 0, frames[49], frames[20]), true],
    ["a repeat of the first frame at the end", [...frames, frames[0]], true],
  ])("%s", async (_, pieces, fault) => {
    expect((await expectSurvivors(clean, pieces)).codes()).toEqual([]);
    const strict = expectSurvivors(clean, pieces, { verify: true });
    if (fault) await expect(strict).rejects.toThrow(/repeated or out of order/);
    else await strict;
  });
});

describe("what is missing has weight 0, and one warning counts it", () => {
  test.each([
    ["single losses", frames.filter((_, i) => i % 31 !== 7), 7],
    ["two lost seconds", frames.filter(({ step }) => step < 22 || step >= 62), 120],
    ["a first step that lacks a thread", frames.slice(1), 1],
    ["a last step that lacks two", frames.slice(0, -2), 2],
    ["a thread that stops", frames.filter(({ thread, step }) => thread !== 3 || step < 10), 60],
    ["a thread that starts late", frames.filter(({ thread, step }) => thread !== 5 || step >= 40), 40],
    ["a drop and a repeat", frames.toSpliced(150, 0, frames[149]).toSpliced(40, 1), 1],
    ["invalid frames", replace(frames, (_, i) => i % 50 === 9, flagged), 5],
    ["invalid frames of zeros", replace(frames, (_, i) => i % 50 === 0, zeroed), 5],
    ["invalid frames of junk", replace(frames, (_, i) => i % 50 === 0, junk), 5],
    [
      "invalid frames with a wrong time",
      replace(
        frames,
        (_, i) => i % 50 === 0,
        (piece) => flagged({ bytes: late(2)(piece) }),
      ),
      5,
    ],
    ["runs of fill", replace(frames, ({ step }) => step >= 25 && step < 35, filled), 30],
    [
      "payloads of fill",
      replace(
        frames,
        ({ step }) => step === 25,
        (piece) => altered(piece, (words) => words.fill(FILL, 8)),
      ),
      3,
    ],
    [
      "flagged fill",
      replace(
        frames,
        ({ step }) => step === 25,
        (piece) => flagged({ bytes: filled(piece) }),
      ),
      3,
    ],
  ])("%s", async (_, pieces, missing) => {
    const { stream, warnings } = await expectSurvivors(clean, pieces);
    await stream.readAt(0, stream.length);
    await stream.close();
    expect(warnings).toEqual([
      { code: "missing-samples", message: expect.stringMatching(`^${missing} of the 210 frames`) },
    ]);
    await expect(expectSurvivors(clean, pieces, { verify: true })).rejects.toMatchObject({
      code: "format",
      option: "verify",
    });
  });

  test("overlapping reads count each frame once, and closing reports what was met", async () => {
    const { stream, warnings } = await open(frames.filter((_, i) => i % 31 !== 7));
    for (let step = 0; step < 30; step += 5) await stream.readAt(256 * step, 256 * 10);
    expect(warnings).toEqual([]);
    await stream.close();
    expect(warnings[0].message).toMatch(/^4 of the 105 frames/);
  });

  test.each([flagged, zeroed, junk, filled])(
    "a stream runs from its first to its last good step: %#",
    async (spoil) => {
      const pieces = replace(frames, ({ step }) => step < 23 || step > 66, spoil);
      expect((await expectSurvivors(clean, pieces)).codes()).toEqual([]);
    },
  );

  test("fill in part of a payload takes out those samples only", async () => {
    const long = recording({ threads: [0], payload: 1024 });
    const spans = { 3: [100, 256], 4: [0, 7], 9: [61, 97] };
    const pieces = replace(
      long.frames,
      ({ step }) => spans[step],
      (piece) =>
        altered(piece, (words) => words.fill(FILL, 8 + spans[piece.step][0], 8 + spans[piece.step][1])),
    );
    const expected = truth(long, long.frames);
    for (const [step, [from, to]] of Object.entries(spans)) {
      for (const array of [expected.data, expected.weight])
        array.fill(0, 4096 * step + 16 * from, 4096 * step + 16 * to);
    }
    expectBlock(await (await open(pieces)).stream.read(), expected, 0);
  });

  test("one word of noise that looks like fill is signal", async () => {
    const pieces = single.frames.with(3, {
      ...single.frames[3],
      bytes: altered(single.frames[3], (words) => words.fill(FILL, 8, 9)),
    });
    expect((await expectSurvivors(single, pieces)).codes()).toEqual([]);
  });
});

describe("the reader finds its step again", () => {
  const text = new TextEncoder().encode("RECORDER v1\nscan: no0001\n".padEnd(4099, " "));
  test.each([
    ["a start in mid-frame", [frames[0].bytes.subarray(21), ...frames.slice(1)]],
    ["an end in mid-payload", [...frames.slice(0, -1), frames.at(-1).bytes.subarray(0, 70)]],
    ["an end in mid-header", [...frames, frames[0].bytes.subarray(0, 9)]],
    ["stray bytes", frames.toSpliced(100, 0, noise(13)).toSpliced(20, 0, noise(1001))],
    ["stray bytes after every frame", frames.flatMap((piece, i) => [piece, noise(1 + (i % 23), i)])],
    ["a frame cut short", frames.with(77, frames[77].bytes.subarray(0, 61))],
    ["a recorder's file header", [text, ...frames]],
    ["a file header as long as two frames", [text.subarray(0, 192), ...frames]],
    [
      "a thread of another kind",
      frames.flatMap((piece) => (piece.thread === 3 ? [piece, frame({ bps: 8 }, 9, piece.step)] : [piece])),
    ],
    [
      "a change of mode",
      [...frames, ...recording({ bps: 8, steps: 5, seconds: 1004 }).frames.map(({ bytes }) => bytes)],
    ],
    ["a file header of megabytes", [new Uint8Array(3e6 + 1), ...frames]],
  ])("%s", async (name, pieces) => {
    expect(
      (await expectSurvivors(clean, pieces)).codes().filter((code) => code !== "missing-samples"),
    ).toEqual(name === "a thread of another kind" ? ["stray-bytes", "dead-thread"] : ["stray-bytes"]);
    await expect(expectSurvivors(clean, pieces, { verify: true })).rejects.toThrow(/bytes/);
  });

  test.each(["fix", true, false])("sequence numbers are no damage: verify %s", async (verify) => {
    const pieces = frames.flatMap((piece, i) => [new Uint8Array(BigUint64Array.of(BigInt(i)).buffer), piece]);
    const { stream, codes } = await expectSurvivors(clean, pieces, { verify });
    expect([stream.info.sequenceNumbers, codes()]).toEqual([true, []]);
  });
});

describe("wrong times", () => {
  const skewed = (thread, seconds) =>
    replace(
      frames,
      (piece) => piece.thread === thread,
      (piece) => ({ ...piece, bytes: late(seconds)(piece) }),
    );

  test.each([
    [5, 1],
    [0, -1],
    [3, 37],
    [5, -1000],
    [0, 86400],
  ])("thread %i off by %i s is read with the rest", async (thread, seconds) => {
    const { warnings } = await expectSurvivors(clean, skewed(thread, seconds));
    expect(warnings).toEqual([
      { code: "thread-seconds", message: expect.stringContaining(`thread ${thread} is off by ${seconds} `) },
    ]);
  });

  test("seconds cut to 16 bits are right across their wrap", async () => {
    const wrapping = recording({ seconds: 3 * 65536 - 2 });
    const pieces = replace(
      wrapping.frames,
      ({ thread }) => thread === 0,
      (piece) => altered(piece, (words) => (words[0] &= 0xffff)),
    );
    const { stream } = await open(pieces);
    expect(stream.startTime.toIso(0)).toBe("2020-01-03T06:36:46");
    expectBlock(await stream.read(), truth(wrapping, wrapping.frames), 0);
  });

  test("a thread that is only written a second late keeps its own time", async () => {
    const delay = ({ thread, step }) => step + (thread === 3 ? 20 : 0);
    expect(
      (
        await expectSurvivors(
          clean,
          frames.toSorted((a, b) => delay(a) - delay(b)),
        )
      ).codes(),
    ).toEqual([]);
  });

  describe.each([
    ["three threads", clean],
    ["one thread", single],
  ])("one wild frame in %s is dropped", (_, base) => {
    const cases = [0, 1, 33, -2, -1].flatMap((at) =>
      [1e8, 5000, 10, -10, -900].map((seconds) => [at, seconds]),
    );
    test.each(cases)("frame %i, %i s off", async (at, seconds) => {
      const { codes } = await expectSurvivors(base, base.frames.with(at, late(seconds)(base.frames.at(at))));
      expect(codes()).toContain("wild-frames");
    });

    test.each([0, 33, -1])("frame %i with a wild number", async (at) => {
      await expectSurvivors(
        base,
        base.frames.with(
          at,
          altered(base.frames.at(at), (words) => (words[1] |= 0xabcde)),
        ),
      );
    });

    test.each([1, -1])("a time %i s off does not push out the frame that has it", async (seconds) => {
      await expectSurvivors(
        base,
        replace(base.frames, ({ step, thread }) => step === 33 && thread === 0, late(seconds)),
      );
    });
  });

  test("one time step after two lost seconds is not wild", async () => {
    await expectSurvivors(
      clean,
      frames.filter(({ step }) => step < 29 || step === 69),
      { sampleRate: clean.sampleRate },
    );
  });

  test("long bursts cut off at both ends are no wrong clock", async () => {
    const two = recording({ steps: 120 });
    const { codes } = await expectSurvivors(two, inBursts(two.frames, 30).slice(20, -20));
    expect(codes()).toEqual(["missing-samples"]);
  });

  test("a corrupt thread number makes no thread", async () => {
    const { codes } = await expectSurvivors(clean, frames.with(9, frame(clean, 700, 3)));
    expect(codes()).toContain("unknown-thread");
  });

  test("a new reference epoch in mid-file is the same clock", async () => {
    const before = recording({ epoch: 39, seconds: 184 * 86400 + 1000 });
    const after = recording();
    await expectSurvivors(after, [...before.frames.slice(0, 90), ...after.frames.slice(90)]);
  });
});

describe("a scan in many files", () => {
  const bytes = join(frames);
  const split = (edges) =>
    edges.slice(1).map((end, i) => bytesSource(bytes.subarray(edges[i], end), `part${i}`));
  const read = async (parts, onWarning) =>
    (await openVdif(joinSources(parts), { squeeze: false, onWarning })).read();

  test("is one stream, wherever it was cut", async () => {
    expectBlock(await read(split([0, 7, 7, 1000, 9600, bytes.length])), truth(clean, frames), 0);
  });

  test.each([[[0, 2, 3, 1]], [[1, 0, 2, 3]], [[2, 3, 1, 0]]])(
    "is put in order from %j though cut in mid-frame",
    async (order) => {
      const parts = split([0, 6001, 13_007, bytes.length - 50, bytes.length]);
      const source = joinSources(order.map((i) => parts[i]));
      const codes = [];
      const onWarning = ({ code }) => codes.push(code);
      const stream = await openVdif(source, { squeeze: false, searchBytes: 4096, onWarning });
      expectBlock(await stream.read(), truth(clean, frames), 0);
      expect(codes).toEqual(["file-order"]);
    },
  );

  test("is put in order of time", async () => {
    const codes = [];
    const [a, b, c] = split([0, 96 * 60, 96 * 130, bytes.length]);
    expectBlock(await read([c, a, b], ({ code }) => codes.push(code)), truth(clean, frames), 0);
    expect(codes).toEqual(["file-order"]);
  });
});

test.each([
  ["flagged", flagged],
  ["zeroed", zeroed],
])("a thread whose frames are all %s is reported", async (_, spoil) => {
  const dead = await open(frames.map((piece) => (piece.thread === 3 ? spoil(piece) : piece)));
  expect([dead.stream.shape[1], dead.codes()]).toEqual([2, ["dead-thread"]]);
  const ailing = await open(frames.map((piece, i) => (i % 2 ? spoil(piece) : piece)));
  expect([ailing.stream.shape[1], ailing.codes()]).toEqual([3, []]);
});

test("without verification, frames count by position", async () => {
  const pieces = single.frames.with(30, late(5)(single.frames[30])).with(40, flagged(single.frames[40]));
  const { stream } = await open(pieces, { verify: false });
  expectBlock(await stream.read(), truth(single, single.frames.toSpliced(40, 1)), 0);
});

test("strict reading gets as far as the fault", async () => {
  const { stream } = await open(single.frames.toSpliced(40, 1), { verify: true });
  expectBlock(await stream.read(40 * 256), truth(single, single.frames), 0);
  await expect(stream.read(1)).rejects.toThrow("thread 0 at 2020-01-01T00:16:42.000000000 is missing");
});
