import {
  closeSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { blobSource, bytesSource, joinSources, memorySink } from "@pkg/core";
import { fileSink, fileSource } from "@pkg/core/node";
import fc from "fast-check";
import { afterEach, beforeEach, expect, test } from "vitest";

let folder = "";
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "pulsekit-"));
});
afterEach(() => rmSync(folder, { recursive: true }));

test("joined sources of any kind read as their concatenation", async () => {
  const pieces = fc.array(fc.uint8Array({ maxLength: 9 }), { minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(pieces, fc.nat(30), fc.nat(30), fc.nat(40), async (parts, offset, length, room) => {
      const sources = parts.map((bytes, i) => {
        writeFileSync(join(folder, `${i}`), bytes);
        return [bytesSource(bytes), blobSource(new Blob([bytes])), fileSource(join(folder, `${i}`))][i % 3];
      });
      const read = await joinSources(await Promise.all(sources)).read(offset, length, new Uint8Array(room));
      expect([...read]).toEqual(parts.flatMap((part) => [...part]).slice(offset, offset + length));
    }),
  );
});

test("file offsets pass 2^32, and a file that shrinks is an error", async () => {
  const path = join(folder, "sparse");
  const descriptor = openSync(path, "w");
  writeSync(descriptor, Uint8Array.of(7, 8), 0, 2, 2 ** 32 + 5);
  closeSync(descriptor);
  const source = await fileSource(path);
  expect([...(await source.read(2 ** 32 + 4, 10))]).toEqual([0, 7, 8]);
  truncateSync(path, 10);
  await expect(source.read(0, 20)).rejects.toThrow(/ends before byte 10/);
});

test("an unreadable path names the cause", async () => {
  await expect(fileSource(join(folder, "absent"))).rejects.toThrow(/absent: no such file/);
  await expect(fileSource(folder)).rejects.toThrow(/it is a folder/);
});

test("a file appears whole on close, and not before", async () => {
  const path = join(folder, "out");
  const sink = await fileSink(path);
  await Promise.all([sink.write(Uint8Array.of(1)), sink.write(Uint8Array.of(2, 3))]);
  expect(readdirSync(folder)).not.toContain("out");
  await sink.close();
  await sink.abort();
  expect(readdirSync(folder)).toEqual(["out"]);
  expect([...readFileSync(path)]).toEqual([1, 2, 3]);
});

test("an existing file survives a refusal and an aborted replacement", async () => {
  const path = join(folder, "out");
  writeFileSync(path, "old");
  await expect(fileSink(path)).rejects.toThrow(/exists; `force`/);
  await expect(fileSink(join(folder, "absent", "out"))).rejects.toThrow(/no such file or folder/);
  const sink = await fileSink(path, { force: true });
  await sink.write(Uint8Array.of(1));
  await sink.abort();
  await expect(sink.close()).rejects.toThrow(/aborted/);
  expect(readdirSync(folder)).toEqual(["out"]);
  expect(readFileSync(path, "utf8")).toBe("old");
});

test("a memory sink copies what it is given", async () => {
  const sink = memorySink();
  const bytes = Buffer.from([1, 2]);
  await sink.write(bytes);
  await sink.write(bytes.fill(3));
  expect([...sink.bytes()]).toEqual([1, 2, 3, 3]);
});
