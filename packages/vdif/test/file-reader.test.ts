import { bytesSource } from "@pkg/core";
import { VdifFileReader } from "@pkg/vdif";
import { expect, test } from "vitest";
import { altered, expectBlock, expectSame, FILL, join, noise, recording, truth } from "./recording.js";

const clean = recording({ threads: [7, 1, 4], nchan: 2 });
const { frames } = clean;
const file = (pieces = frames) => new VdifFileReader(bytesSource(join(pieces)));

test("reads a header, then a frame", async () => {
  const reader = file();
  expect(await reader.readHeader()).toMatchObject({
    invalid: false,
    seconds: 1000,
    refEpoch: 40,
    frameNr: 0,
    threadId: 7,
    nchan: 2,
    bps: 2,
    frameNbytes: 96,
    samplesPerFrame: 128,
  });
  expect(reader.tell()).toBe(32);
  reader.seek(64, "current");
  const { header, payload, data } = await reader.readFrame();
  expect([header.threadId, data.shape, reader.offset]).toEqual([1, [128, 2], 192]);
  expectSame(payload, frames[1].bytes.subarray(32));
  expectBlock(data, truth({ ...clean, threads: [1] }, [frames[1]]), 0);
});

test("reads frame sets of all threads or some", async () => {
  const reader = file();
  const all = await reader.readFrameset();
  expect([all.headers.map(({ threadId }) => threadId), all.data.shape]).toEqual([
    [1, 4, 7],
    [128, 3, 2],
  ]);
  expectBlock(all.data, truth(clean, frames), 0);
  const some = await reader.readFrameset({ threadIds: [4], edv: 0 });
  expectBlock(some.data, truth({ ...clean, threads: [4] }, [frames[5]]), 0);
  await expect(reader.readFrameset({ threadIds: [2] })).rejects.toThrow(/no thread 2/);
  await expect(reader.readFrameset({ edv: 3 })).rejects.toThrow(/edv 0, not 3/);
  expect(reader.tell()).toBe(6 * 96);
  reader.seek(-3 * 96, "end");
  expect((await reader.readFrameset()).headers).toHaveLength(3);
  await expect(reader.readFrameset()).rejects.toMatchObject({ code: "coverage" });
});

test("a frame with a junk header has the file's size and no weight", async () => {
  const reader = file(
    frames.with(
      0,
      altered(frames[0], (words) => words.fill(0xffffffff, 0, 8)),
    ),
  );
  const { header, data } = await reader.readFrame();
  expect([header.invalid, reader.tell(), new Set(data.weight)]).toEqual([true, 96, new Set([0])]);
});

test("a frame that the file cannot hold is refused", async () => {
  const reader = file([...frames, frames[0].bytes.subarray(0, 40)]);
  reader.seek(-40, "end");
  await expect(reader.readFrame()).rejects.toThrow(/claims a frame of 96 bytes, but only 40 are left/);
});

test("finds headers both ways", async () => {
  const reader = file([noise(10), ...frames]);
  const find = async (from, options) => {
    reader.seek(from);
    return [(await reader.findHeader(options))?.threadId, reader.tell()];
  };
  const templateHeader = await reader.findHeader();
  for (const options of [{}, { templateHeader }, { frameNbytes: 96, edv: 0 }]) {
    expect(await find(0, options)).toEqual([7, 10]);
    expect(await find(10, options)).toEqual([7, 10]);
    expect(await find(11, options)).toEqual([1, 106]);
    expect(await find(201, { ...options, forward: false })).toEqual([1, 106]);
    expect(await find(10 + 210 * 96, { ...options, forward: false })).toEqual([4, 10 + 209 * 96]);
    expect(await find(11, { ...options, maximum: 94 })).toEqual([undefined, 11]);
    expect(await find(9, { ...options, forward: false })).toEqual([undefined, 9]);
  }
  expect(await find(0, { edv: 3 })).toEqual([undefined, 0]);
  expect(await find(0, { frameNbytes: 104 })).toEqual([undefined, 0]);
});

test("lists headers for an inspector, fill among them, past stray bytes", async () => {
  const reader = file([
    frames[0],
    altered(frames[1], (words) => words.fill(FILL)),
    frames[2],
    noise(5),
    ...frames.slice(3),
  ]);
  const listed = await reader.listHeaders(4);
  expect(listed.map(({ offset, header }) => [offset, header.words[0]])).toEqual([
    [0, 1000],
    [96, FILL],
    [192, 1000],
    [293, 1000],
  ]);
  expect(await reader.listHeaders(1000)).toHaveLength(206);
});

test("the rate, the summary and a temporary offset leave the cursor alone", async () => {
  const reader = file();
  reader.seek(96);
  expect([await reader.getFrameRate(), (await reader.info()).sampleRateHz]).toEqual([20, 2560]);
  expect((await reader.temporaryOffset((own) => own.readHeader())).threadId).toBe(1);
  await expect(reader.temporaryOffset((own) => own.seek(0, "end") && own.readHeader())).rejects.toThrow(
    /ends before/,
  );
  expect(reader.tell()).toBe(96);
  await expect(file(frames.slice(0, 9)).getFrameRate()).rejects.toMatchObject({ option: "sampleRate" });
  await reader.close();
  await expect(reader.readHeader()).rejects.toThrow(/closed/);
});
