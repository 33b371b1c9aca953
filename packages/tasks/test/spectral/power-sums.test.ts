import { ndarray } from "@pkg/core";
import { ArrayStream, Channelize, Integrate, Square } from "@pkg/tasks";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { relativeRms, uniform } from "../../../../test/support/numeric.js";
import { noise, startTime, streamOf, withLosses } from "./streams.js";

/** Random codes as a reader would give them, both packed and decoded. */
function recording({ bits, groups, inner, complex, length, gaps }) {
  const next = uniform(7);
  const levels = Float32Array.from({ length: 2 ** bits }, (_, code) => code ** 1.1 - 2 ** (bits - 1));
  const each = inner * (complex ? 2 : 1);
  const codes = Array.from({ length: groups }, () =>
    Uint8Array.from({ length: Math.ceil((length * each * bits) / 8) }, () => 256 * next()),
  );
  const array = ndarray(complex ? "complex64" : "float32", [length, groups, inner]);
  for (let i = 0; i < array.data.length; i++) {
    const bit = (Math.floor(i / (groups * each)) * each + (i % each)) * bits;
    array.data[i] = levels[(codes[Math.floor(i / each) % groups][bit >> 3] >> (bit & 7)) % 2 ** bits];
  }
  const read = vi.fn(async (offset, count, out) => {
    const [from, to] = [offset, offset + count].map((sample) => (sample * each * bits) / 8);
    for (const [i, group] of codes.entries()) out[i].set(group.subarray(from, to));
    const inside = gaps.filter(([start, end]) => start < offset + count && end > offset);
    return inside.map(([start, end]) => ({ start, end, firstElement: 0, endElement: 1 }));
  });
  class Recording extends ArrayStream {
    get packed() {
      return { groups, bits, levels, read };
    }
  }
  const lost = (row, element) => element === 0 && gaps.some(([start, end]) => row >= start && row < end);
  return new Recording(gaps.length ? withLosses(array, lost) : array, { startTime, sampleRate: 1e6 });
}

/** A subclass takes the long way, through the spectra. */
class PlainChannelize extends Channelize {}

async function expectSameSums(input, n, step) {
  const [fused, plain] = [Channelize, PlainChannelize].map((Task) => new Task(input, n));
  const reads = [fused, plain].map((channels) => vi.spyOn(channels, "readAt"));
  const [actual, expected] = await Promise.all(
    [fused, plain].map((channels) => {
      const task = new Integrate(new Square(channels), step, { start: 1 });
      return task.sumsAt(0, task.length);
    }),
  );
  expect(reads.map((read) => read.mock.calls.length > 0)).toEqual([false, true]);
  expect(relativeRms(actual.sum.data, expected.sum.data)).toBeLessThan(1e-6);
  expect(relativeRms(actual.count.data, expected.count.data)).toBeLessThan(1e-6);
}

test("integrated spectra from codes equal those from samples, for any layout and gaps", () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        bits: fc.constantFrom(1, 2, 4, 8),
        groups: fc.integer({ min: 1, max: 3 }),
        inner: fc.constantFrom(1, 2, 3, 4, 6, 8),
        complex: fc.boolean(),
        gaps: fc.array(
          fc.tuple(fc.nat(1500), fc.nat(60)).map(([start, size]) => [start, start + size + 1]),
          { maxLength: 3 },
        ),
      }),
      fc.constantFrom(2, 8, 10, 16, 40, 64),
      fc.integer({ min: 8, max: 23 }),
      async (layout, n, step) => {
        const input = recording({ ...layout, length: 1600 });
        await expectSameSums(input, n, step);
        expect(input.packed.read.mock.calls.length > 0).toBe(n % 8 === 0);
      },
    ),
    { numRuns: 60 },
  ));

test("bins that span several reads and many thousand spectra stay exact", async () => {
  const gaps = [[262_000, 263_000]];
  await expectSameSums(
    recording({ bits: 8, groups: 1, inner: 2, complex: true, length: 600_000, gaps }),
    16,
    18_001,
  );
  await expectSameSums(streamOf(noise("float32", [400_000, 2])), 2048, { seconds: 0.05 });
});

test("a failed read and a closed stream are errors", async () => {
  const input = recording({ bits: 2, groups: 1, inner: 2, complex: false, length: 1600, gaps: [] });
  const task = new Integrate(new Square(new Channelize(input, 16)), 10);
  input.packed.read.mockRejectedValueOnce(new Error("unplugged"));
  await expect(task.readAt(0, 1)).rejects.toThrow("unplugged");
  await input.close();
  await expect(task.readAt(0, 1)).rejects.toThrow(/closed/);
});
