import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { bytesSource, memorySink, ndarray } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { createNpyWriter, isNpy, isNpz, NpzWriter, openNpy, openNpz, writeNpy, writeNpz } from "@pkg/npy";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { uniform } from "../../../test/support/numeric.js";
import { damaged, expectNoCrash } from "../../../test/support/readers.js";
import { describeWith, python, scratchPath } from "../../../test/support/tools.js";

async function written(write, value) {
  const sink = memorySink();
  await write(sink, value);
  return sink.bytes();
}

const ramp = ndarray(
  "int16",
  [50, 2],
  Array.from({ length: 100 }, (_, i) => i),
);
const deflated = async (array) => zipSync({ "a.npy": await written(writeNpy, array) });

describeWith("numpy", "with NumPy", () => {
  test("it opens every dtype, text and scalars without pickle", async () => {
    const dtypes = "float32 float64 int8 uint8 int16 uint16 int32 uint32".split(" ");
    const path = scratchPath("a.npz");
    const entries = {
      ...Object.fromEntries(dtypes.map((dtype) => [dtype, ndarray(dtype, [2, 1], [1, 2])])),
      complex64: ndarray("complex64", [1], [1, -2]),
      complex128: ndarray("complex128", [0, 3]),
      json: JSON.stringify({ name: "Nançay 🔭" }),
      empty: "",
      dm: 71.02,
      "ß flag": true,
    };
    writeFileSync(path, await written(writeNpz, entries));
    const script = `import sys, json, numpy as np
f = np.load(sys.argv[1], allow_pickle=False)
print(json.dumps({k: [f[k].dtype.name, f[k].shape, str(f[k].tolist())] for k in f.files}))`;
    const seen = python(script, path);
    for (const dtype of dtypes) {
      expect(seen[dtype]).toEqual([dtype, [2, 1], dtype[0] === "f" ? "[[1.0], [2.0]]" : "[[1], [2]]"]);
    }
    expect(seen.complex64).toEqual(["complex64", [1], "[(1-2j)]"]);
    expect(seen.complex128).toEqual(["complex128", [0, 3], "[]"]);
    expect([seen.json[2], seen.empty[2]]).toEqual([entries.json, ""]);
    expect([seen.dm, seen["ß flag"]]).toEqual([
      ["float64", [], "71.02"],
      ["bool", [], "True"],
    ]);
  });

  test.each(["savez", "savez_compressed"])("what %s writes is read", async (save) => {
    const path = scratchPath("a.npz");
    python(
      `import sys, numpy as np
a = np.arange(24).reshape(2, 3, 4)
np.${save}(sys.argv[1], fortran=np.asfortranarray(a * (1 + 2j)), big=a.astype(">f4"), long=-a, text="é🔭",
  ascii=b"abc", n=7, huge=2**53 + 1, pickled=np.array([{}]), half=np.float16(1))`,
      path,
    );
    const file = await openNpz(await fileSource(path));
    const read = async (name) => [...(await (await file.open(name)).read()).data];
    const counting = Array.from({ length: 24 }, (_, i) => i);
    expect(await read("fortran")).toEqual(counting.flatMap((i) => [i, 2 * i]));
    expect(await read("big")).toEqual(counting);
    expect(await read("long")).toEqual(counting.map((i) => 0 - i));
    expect(await (await file.open("text")).readText()).toBe("é🔭");
    expect(await (await file.open("ascii")).readText()).toBe("abc");
    expect(await (await file.open("n")).readNumber()).toBe(7);
    await expect((await file.open("fortran")).readAt(0, 1)).rejects.toThrow("Fortran order");
    await expect(read("huge")).rejects.toThrow("9007199254740993");
    await expect(read("pickled")).rejects.toThrow("pickled objects");
    await expect(read("half")).rejects.toThrow("'descr' is '<f2'");
    await file.verify();
  });

  test("an archive past 4 GiB opens there and here", async () => {
    const path = scratchPath("large.npz");
    const zeros = ndarray("float32", [1, 2 ** 22]);
    const handle = openSync(path, "w");
    let position = 0;
    // Blocks of zeros become holes in the file.
    const write = async (bytes) => {
      if (bytes.buffer !== zeros.data.buffer) writeSync(handle, bytes, 0, bytes.length, position);
      position += bytes.length;
    };
    const writer = new NpzWriter({ write, close: async () => closeSync(handle), abort: async () => {} });
    const entry = await writer.begin("large", { dtype: "float32", shape: [257, 2 ** 22] });
    for (let row = 0; row < 256; row++) await entry.write(zeros);
    await entry.write({ ...zeros, data: zeros.data.map(() => 5) });
    await entry.close();
    await writer.add("after", 42);
    await writer.close();
    const script = `import sys, numpy as np
f = np.load(sys.argv[1])
print([float(f["after"]), f.zip.getinfo("large.npy").file_size, len(f.zip.open("large.npy").read(9))])`;
    expect(python(script, path)).toEqual([42, 257 * 2 ** 24 + 128, 9]);
    const file = await openNpz(await fileSource(path));
    expect(await (await file.open("after")).readNumber()).toBe(42);
    expect([...(await (await file.open("large")).readElements(2 ** 30 - 1, 2)).data]).toEqual([0, 5]);
  });

  test("a streamed .npy is the file that NumPy would write", async () => {
    const path = scratchPath("a.npy");
    python(`import sys, numpy as np; np.save(sys.argv[1], np.arange(100, dtype="i2").reshape(50, 2))`, path);
    const sink = memorySink();
    const writer = await createNpyWriter(sink, ramp);
    await writer.write(ndarray("int16", [3], ramp.data.subarray(0, 3)));
    await writer.write(ndarray("int16", [97], ramp.data.subarray(3)));
    await writer.close();
    expect(Buffer.from(sink.bytes())).toEqual(readFileSync(path));
  });
});

describe("writing", () => {
  test.each([
    ["too few elements", (writer) => writer.close(), "100 elements, not 0"],
    ["too many", (writer) => writer.write(ndarray("int16", [101])), "100 elements, not 101"],
    ["another dtype", (writer) => writer.write(ndarray("int8", [2])), "int8 block"],
  ])("%s leaves no output", async (_, misuse, message) => {
    const sink = memorySink();
    await expect(misuse(await createNpyWriter(sink, ramp))).rejects.toThrow(message);
    expect(sink.bytes().length).toBe(0);
  });

  test("entries are unique, plainly named and written in turn", async () => {
    await expect(written(writeNpz, { "../a": 1 })).rejects.toThrow("no slash");
    const twice = new NpzWriter(memorySink());
    await twice.add("a", 1);
    await expect(twice.add("a", 2)).rejects.toThrow("already");
    const open = new NpzWriter(memorySink());
    await open.begin("a", ramp);
    await expect(open.close()).rejects.toThrow('"a" is still being written');
  });
});

describe("reading", () => {
  test("formats are told by content", async () => {
    const [npy, npz] = [await written(writeNpy, 1), await written(writeNpz, { a: 1 })];
    expect([isNpy(npy), isNpz(npy), isNpy(npz), isNpz(npz)]).toEqual([true, false, false, true]);
    expect(isNpz(zipSync({ "a.txt": npy }))).toBe(false);
  });

  test("a few rows cost only their bytes", async () => {
    const source = bytesSource(await written(writeNpz, { a: ndarray("float64", [1000, 1000]) }));
    let bytes = 0;
    const read = (offset, length) => {
      bytes += length;
      return source.read(offset, length);
    };
    const array = await (await openNpz({ ...source, read })).open("a");
    expect((await array.readAt(900, 2, "float64")).shape).toEqual([2, 1000]);
    expect(bytes).toBeLessThan(100_000);
    await expect(array.readAt(999, 2)).rejects.toThrow("Rows 999 to 1001");
    await expect(array.read("float32")).rejects.toThrow("holds float64");
  });

  test("compressed rows come right in any order, and at once", async () => {
    const next = uniform(1);
    const values = Uint16Array.from({ length: 300_000 }, () => 1000 * next());
    const array = await (
      await openNpz(bytesSource(await deflated(ndarray("uint16", [300_000], values))))
    ).open("a");
    const ranges = fc.array(fc.tuple(fc.nat(200_000), fc.nat(100_000)), { maxLength: 4 });
    const check = async ([at, count]) =>
      expect((await array.readAt(at, count)).data.every((value, i) => value === values[at + i])).toBe(true);
    await fc.assert(
      fc.asyncProperty(ranges, async (list) => void (await Promise.all(list.map(check)))),
      { numRuns: 20 },
    );
  });

  test("a changed bit fails the CRC, read whole, in pieces or verified", async () => {
    const bytes = await written(writeNpz, { a: ramp });
    bytes[200] ^= 1;
    const file = await openNpz(bytesSource(bytes));
    await expect((await file.open("a")).read()).rejects.toThrow("CRC");
    await expect(file.verify()).rejects.toThrow("a.npy in bytes is damaged");
    const array = await file.open("a");
    await array.readAt(0, 30);
    await expect(array.readAt(30, 20)).rejects.toThrow("CRC");
    await expect(file.open("b")).rejects.toThrow('no entry "b"; it has a');
  });

  test("a file cut anywhere is refused", async () => {
    const [npy, npz] = [await written(writeNpy, ramp), await written(writeNpz, { a: ramp })];
    for (const [bytes, open] of [
      [npy, openNpy],
      [npz, openNpz],
    ]) {
      for (let end = 12; end < bytes.length; end++) {
        await expect(open(bytesSource(bytes.subarray(0, end)))).rejects.toThrow("cut short");
      }
    }
  });

  test("a damaged archive gives the right array or an error", async () => {
    for (const sound of [await written(writeNpz, { a: ramp }), await deflated(ramp)]) {
      await expectNoCrash(damaged(sound), async (source) => {
        expect(await (await (await openNpz(source)).open("a")).read()).toEqual(ramp);
      });
    }
  });

  test("a damaged .npy never crashes the reader", async () => {
    await expectNoCrash(damaged(await written(writeNpy, ramp), 80), async (source) =>
      (await openNpy(source)).read(),
    );
  });
});
