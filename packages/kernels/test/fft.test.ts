import { LimitError, ndarray, sizeOf, UsageError } from "@pkg/core";
import { fastLen, fft, ifft, irfft, rfft } from "@pkg/kernels";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { gaussian, relativeRms } from "../../../test/support/numeric.js";
import { PlanCache } from "../src/fft/plan-cache.js";

function noise(dtype, shape, seed = 1) {
  const array = ndarray(dtype, shape);
  const next = gaussian(seed);
  for (let i = 0; i < array.data.length; i++) array.data[i] = Math.fround(next());
  return array;
}

/** The defining sum along an axis, for the first `bins` frequencies, of real or complex data. */
function directSum({ data, shape, dtype }, axis, sign, bins = shape[axis]) {
  const [outer, n, inner] = [sizeOf(shape.slice(0, axis)), shape[axis], sizeOf(shape.slice(axis + 1))];
  const complex = dtype.startsWith("complex");
  const cos = Float64Array.from({ length: n }, (_, i) => Math.cos((2 * Math.PI * i) / n));
  const sin = Float64Array.from({ length: n }, (_, i) => sign * Math.sin((2 * Math.PI * i) / n));
  const out = new Float64Array(2 * outer * bins * inner);
  for (let i = 0; i < out.length / 2; i++) {
    const k = Math.floor(i / inner) % bins;
    const start = Math.floor(i / (inner * bins)) * n * inner + (i % inner);
    for (let j = 0; j < n; j++) {
      const at = start + j * inner;
      const re = complex ? data[2 * at] : data[at];
      const im = complex ? data[2 * at + 1] : 0;
      const turn = (j * k) % n;
      out[2 * i] += re * cos[turn] - im * sin[turn];
      out[2 * i + 1] += re * sin[turn] + im * cos[turn];
    }
  }
  return sign > 0 ? out.map((value) => value / n) : out;
}

describe.each([
  { backend: "wasm", real: "float32", complex: "complex64", tolerance: 1e-6 },
  { backend: "js", real: "float32", complex: "complex64", tolerance: 1e-6 },
  { backend: "js", real: "float64", complex: "complex128", tolerance: 1e-13 },
])("$backend back end in $real", ({ backend, real, complex, tolerance }) => {
  function checkAll(shape, axis) {
    const options = { axis, backend };
    const n = shape[axis];
    const bins = Math.floor(n / 2) + 1;
    const z = noise(complex, shape);
    const x = noise(real, shape);
    const spectrum = ndarray(complex, shape.with(axis, bins), directSum(x, axis, -1, bins));
    const errors = [
      relativeRms(fft(z, options).data, directSum(z, axis, -1)),
      relativeRms(ifft(z, options).data, directSum(z, axis, 1)),
      relativeRms(rfft(x, options).data, spectrum.data),
      relativeRms(irfft(spectrum, n, options).data, x.data),
    ];
    expect(Math.max(...errors), `[${shape}] along ${axis}: ${errors}`).toBeLessThan(tolerance);
  }

  test("every length to 72 equals the direct sum, alone and in a batch", () => {
    for (let n = 1; n <= 72; n++) {
      checkAll([n], 0);
      checkAll([n, 5], 0);
    }
  });

  test.each([210, 243, 625, 997, 1000, 1024])("length %i equals the direct sum", (n) => {
    checkAll([n], 0);
    checkAll([n, 3], 0);
  });

  test("any axis of any shape equals the direct sum", () => {
    const lengths = fc.constantFrom(1, 2, 3, 4, 7, 8, 12, 32, 40);
    fc.assert(
      fc.property(fc.array(lengths, { minLength: 1, maxLength: 3 }), fc.nat(), (shape, axis) =>
        checkAll(shape, axis % shape.length),
      ),
    );
  });

  test.each([2 ** 17, 100_000, 3 ** 10, 65_537])("a tone lands in its bin of %i", (n) => {
    const tone = ndarray(complex, [n]);
    for (let i = 0; i < n; i++) {
      const angle = (2 * Math.PI * ((12_345 * i) % n)) / n;
      tone.data.set([Math.cos(angle), Math.sin(angle)], 2 * i);
    }
    const expected = new Float64Array(2 * n);
    expected[2 * 12_345] = n;
    expect(relativeRms(fft(tone, { backend }).data, expected)).toBeLessThan(tolerance);
  });

  test.each([[64], [64, 4], [14, 2]])(
    "irfft ignores imaginary parts at zero and Nyquist (%i)",
    (n, ...rest) => {
      const x = noise(real, [n, ...rest]);
      const spectrum = rfft(x, { backend });
      spectrum.data[1] = 5;
      spectrum.data[spectrum.data.length - 1] = -3;
      expect(relativeRms(irfft(spectrum, n, { backend }).data, x.data)).toBeLessThan(tolerance);
    },
  );

  test.each([60, 61])("`out` may be the input, or overlap it (%i)", (n) => {
    const z = noise(complex, [700, n]);
    const expected = fft(z, { axis: -1, backend }).data;
    const memory = ndarray(complex, [701, n]).data;
    memory.set(z.data);
    const out = ndarray(complex, z.shape, memory.subarray(2 * n));
    fft(ndarray(complex, z.shape, memory.subarray(0, -2 * n)), { axis: 1, backend, out });
    expect(relativeRms(out.data, expected)).toBe(0);
    expect(fft(z, { axis: 1, backend, out: z })).toBe(z);
    expect(relativeRms(z.data, expected)).toBe(0);
  });

  test("a NaN spoils only its own series", () => {
    const z = noise(complex, [16, 6]);
    z.data[2] = NaN;
    const spoilt = Array.from(fft(z, { backend }).data).flatMap((v, i) =>
      Number.isNaN(v) ? [(i >> 1) % 6] : [],
    );
    expect(new Set(spoilt)).toEqual(new Set([1]));
  });
});

describe("WebAssembly against fft.js", () => {
  test.each([
    [[2 ** 20], 0],
    [[2, 2 ** 16, 2], 1],
    [[2 ** 14, 6], 0],
    [[90, 1000, 3], 1],
    [[1024, 4099], 0],
  ])("shape %j along %i", (shape, axis) => {
    const x = noise("float32", shape);
    const spectrum = rfft(x, { axis, backend: "js" });
    expect(relativeRms(rfft(x, { axis }).data, spectrum.data)).toBeLessThan(1e-6);
    expect(relativeRms(irfft(spectrum, shape[axis], { axis }).data, x.data)).toBeLessThan(1e-6);
  });
});

describe("without WebAssembly", () => {
  afterEach(() => vi.unstubAllGlobals());

  test("float32 falls back on JavaScript", async () => {
    vi.resetModules();
    vi.stubGlobal("WebAssembly", undefined);
    const bare = await import("@pkg/kernels");
    const z = noise("complex64", [48, 2]);
    expect(relativeRms(bare.fft(z).data, directSum(z, 0, -1))).toBeLessThan(1e-6);
    expect(() => bare.fft(z, { backend: "wasm" })).toThrow(/SIMD/);
  });
});

test("bad arguments are refused by name", () => {
  const z = ndarray("complex64", [8, 2]);
  expect(() => fft(ndarray("float32", [8]))).toThrow(/complex64 or complex128 data, not float32/);
  expect(() => rfft(z)).toThrow(UsageError);
  expect(() => fft(z, { axis: 2 })).toThrow(/no `axis` 2/);
  expect(() => fft(ndarray("complex64", [0]))).toThrow(/from 1, not 0/);
  expect(() => fft(z, { out: ndarray("complex64", [8]) })).toThrow(/`out` is complex64 \[8\]/);
  expect(() => fft({ ...z, data: new Float32Array(3) })).toThrow(/needs 32 numbers/);
  expect(() => irfft(z, 8)).toThrow(/has 5 frequencies, not 8/);
  expect(() => irfft(z, 2 ** 27)).toThrow(LimitError);
  expect(() => fft(ndarray("complex128", [8]), { backend: "wasm" })).toThrow(/`backend`/);
  expect(fft(ndarray("complex64", [8, 0])).shape).toEqual([8, 0]);
});

test("fastLen finds the nearest length made of 2, 3 and 5", () => {
  const fast = (n) => 30n ** 20n % BigInt(n) === 0n;
  for (let n = 1; n < 700; n++) {
    let [up, down] = [n, n];
    while (!fast(up)) up++;
    while (!fast(down)) down--;
    expect([fastLen(n), fastLen(n, "down")]).toEqual([up, down]);
  }
  expect(fastLen(2 ** 40 - 1)).toBe(2 ** 40);
  for (const bad of [0, 1.5, NaN, Infinity]) expect(() => fastLen(bad)).toThrow(UsageError);
});

test.each([
  [1, 24],
  [2 ** 26, 4],
  [2 ** 30, 2],
])("a cache of plans of %i bytes keeps the last %i", (bytes, kept) => {
  const cache = new PlanCache();
  const make = vi.fn(() => ({ bytes }));
  for (let i = 0; i < 100; i++) cache.get(`${i}`, make);
  for (let i = 100 - kept; i < 100; i++) cache.get(`${i}`, make);
  expect(make).toHaveBeenCalledTimes(100);
  cache.get(`${99 - kept}`, make);
  expect(make).toHaveBeenCalledTimes(101);
});
