import { memorySink, ndarray, sliceRows, Time } from "@pkg/core";
import { createSigprocWriter, openSigproc } from "@pkg/sigproc";
import { expect, test } from "vitest";
import { gaussian } from "../../../test/support/numeric.js";
import { files, listening } from "../../../test/support/readers.js";
import { sigproc } from "./files.js";

const description = {
  frequency: [1399.5e6, 1400e6],
  channelWidth: 0.5e6,
  startTime: Time.fromMjd("58000.5"),
  sampleRate: 1000,
};

async function written(power, { weight, rows = power.shape[0], meta, ...options } = {}) {
  const sink = memorySink();
  const writer = await createSigprocWriter(sink, { ...description, meta }, options);
  for (let at = 0; at < power.shape[0]; at += rows) {
    const end = Math.min(power.shape[0], at + rows);
    await writer.write({ ...sliceRows(power, at, end), weight: weight?.subarray(2 * at, 2 * end) });
  }
  await writer.close();
  return sink.bytes();
}

/** Two channels whose levels differ a million times. */
function noise(rows) {
  const next = gaussian(3);
  return ndarray(
    "float32",
    [rows, 2],
    Array.from({ length: 2 * rows }, (_, i) => (10 + next()) * (i % 2 ? 1e3 : 1e-3)),
  );
}

async function channel(bytes, index, start, end) {
  const { data } = await (await openSigproc(files(bytes))).readAt(start, end - start);
  const values = data.filter((_, i) => i % 2 === index);
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return {
    mean,
    sigma: Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length),
  };
}

test("floats are written with the highest channel first", async () => {
  const meta = { source: "Nançay", telescope: "gbt", rightAscension: "18:07:38", declination: "-00:47:43.5" };
  const bytes = await written(ndarray("float32", [2, 2], [1, 2, 3, 4]), { bps: 32, meta });
  const keywords = {
    nbits: 32,
    nifs: 1,
    source_name: "Nan?ay",
    telescope_id: 6,
    src_raj: 180738,
    src_dej: -4743.5,
  };
  const expected = await openSigproc(files(sigproc(keywords, Float32Array.of(2, 1, 4, 3))));
  const stream = await openSigproc(files(bytes));
  expect(stream.header0).toMatchObject(expected.header0);
  expect(await stream.read()).toEqual(await expected.read());
});

test("8 bits scale each channel to 64 ± 12, however writes are cut", async () => {
  const power = noise(40_000);
  const bytes = await written(power);
  for (const index of [0, 1]) {
    const { mean, sigma } = await channel(bytes, index, 0, 40_000);
    expect(Math.abs(mean - 64)).toBeLessThan(0.3);
    expect(Math.abs(sigma - 12)).toBeLessThan(0.3);
  }
  expect(Buffer.compare(await written(power, { rows: 777 }), bytes)).toBe(0);
});

test("missing samples get the mean, and a channel that starts late is still scaled", async () => {
  const power = noise(40_000);
  const weight = power.data.map((_, i) => (i % 2 === 1 && i < 2 * 16_382 ? 0 : 1));
  const bytes = await written(power, { weight });
  expect(await channel(bytes, 0, 0, 16_382)).toEqual({ mean: 64, sigma: 0 });
  expect(Math.abs((await channel(bytes, 0, 16_384, 40_000)).sigma - 12)).toBeLessThan(0.3);
  const floats = await written(ndarray("float32", [3, 2], [1, 5, 0, Number.NaN, 3, 7]), {
    weight: Float32Array.of(1, 1, 0, 1, 0.5, 1),
    bps: 32,
  });
  expect([...(await (await openSigproc(files(floats))).read()).data]).toEqual([5, 1, 6, 2, 7, 3]);
});

test("a level that leaves the 8-bit range saturates, with a warning", async () => {
  const power = noise(20_000);
  power.data.fill(1e9, 2 * 19_000);
  const options = listening();
  expect((await channel(await written(power, options), 0, 19_000, 20_000)).mean).toBe(255);
  expect(options.codes).toEqual(["clipped"]);
});

test.each([
  [{ frequency: [1e6, 2e6, 4e6] }, "evenly spaced"],
  [{ frequency: [2e6, 1e6] }, "ascending"],
  [{ frequency: [] }, "ascending"],
  [{ meta: { declination: "91:00:00" } }, "`declination`"],
])("%o is refused at once", async (change, message) => {
  await expect(createSigprocWriter(memorySink(), { ...description, ...change })).rejects.toThrow(message);
});

test("a block of the wrong shape leaves no output", async () => {
  const sink = memorySink();
  const writer = await createSigprocWriter(sink, description);
  await expect(writer.write(ndarray("float32", [2, 3]))).rejects.toThrow("[time, 2]");
  expect(sink.bytes().length).toBe(0);
});
