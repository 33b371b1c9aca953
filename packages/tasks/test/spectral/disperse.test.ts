import { CoverageError, isComplex, LimitError, ndarray } from "@pkg/core";
import { fft, ifft, irfft, rfft } from "@pkg/kernels";
import { Dedisperse, Disperse, DispersionMeasure, EmptyStreamGenerator } from "@pkg/tasks";
import { expect, test } from "vitest";
import { relativeRms } from "../../../../test/support/numeric.js";
import { lagOf, noise, peakOf, power, startTime, streamOf, sum, wave } from "./streams.js";

const K = 1e12 / 2.41e-4;

/** Dispersion of one series of 1 MHz by a single FFT, from the formula. */
function dispersedWhole(series, dm, { frequency, sideband }, reference) {
  const n = series.shape[0];
  const complex = isComplex(series.dtype);
  const spectrum = complex ? fft(series) : rfft(series);
  for (let k = 0; k < spectrum.shape[0]; k++) {
    const sky = frequency + (sideband * (complex && 2 * k >= n ? k - n : k) * 1e6) / n;
    const angle = sideband * 2 * Math.PI * K * dm * sky * (1 / reference - 1 / sky) ** 2;
    const [re, im] = [spectrum.data[2 * k], spectrum.data[2 * k + 1]];
    spectrum.data[2 * k] = re * Math.cos(angle) - im * Math.sin(angle);
    spectrum.data[2 * k + 1] = re * Math.sin(angle) + im * Math.cos(angle);
  }
  return complex ? ifft(spectrum) : irfft(spectrum, n);
}

test.each([
  ["complex64", 1],
  ["complex64", -1],
  ["float32", 1],
  ["float64", -1],
])("a narrow-band pulse in %s, sideband %i, arrives at its dispersion delay", async (dtype, sideband) => {
  const pulse = wave(dtype, [20_000], (t) => 0.4 * t);
  const parts = pulse.data.length / 20_000;
  pulse.data.set(
    pulse.data.map((value, i) => value * Math.exp(-(((Math.floor(i / parts) - 1e4) / 100) ** 2))),
  );
  const task = new Disperse(streamOf(pulse, { frequency: 300e6, sideband }), 10, {
    referenceFrequency: 300e6,
  });
  const powers = power(await task.read());
  const arrival = lagOf(task) + sum(powers.map((value, i) => value * i)) / sum(powers);
  expect(arrival - 1e4).toBeCloseTo(1e6 * K * 10 * ((300e6 + sideband * 0.4e6) ** -2 - 300e6 ** -2), 0);
  expect(task.meta.dm).toBe(-10);
});

test.each([undefined, 310e6, 290e6, Infinity])(
  "a dispersed impulse comes back sharp (reference %s)",
  async (referenceFrequency) => {
    const impulse = ndarray("complex64", [200_000, 2]);
    impulse.data.set([1, 0, 1, 0], 4 * 100_000);
    const input = streamOf(impulse, { frequency: [300e6, 301e6], sideband: [1, -1] });
    const smeared = new Disperse(input, new DispersionMeasure(20), { referenceFrequency });
    const task = new Dedisperse(smeared, 20, { referenceFrequency });
    const powers = power(await task.read());
    const peak = peakOf(powers) & ~1;
    expect(lagOf(task) + peak / 2).toBeCloseTo(100_000, 5);
    expect(Math.min(powers[peak], powers[peak + 1])).toBeGreaterThan(0.999);
    expect(task.meta.dm).toBe(0);
    expect(task.referenceFrequency).toBe(referenceFrequency ?? 300.5e6);
  },
);

for (const dtype of ["float32", "complex64"]) {
  test.each([
    [1e-4, 300_000],
    [0.0016, 300_000],
    [0.0032, 140_000],
    [0.013, 300_000],
    [0.013, 4999],
    [3, 300_000],
    [150, 400_000],
  ])(`${dtype} at DM %f, for %i samples, is within a hundredth of one whole FFT`, async (dm, length) => {
    const series = noise(dtype, [length]);
    const band = { frequency: 300e6, sideband: -1 };
    const task = new Dedisperse(streamOf(series, band), dm, { referenceFrequency: 300.5e6 });
    const lag = Math.round(lagOf(task));
    const whole = dispersedWhole(series, -dm, band, 300.5e6).data;
    // With the reference outside the band the output can start before the input, where one FFT wraps around.
    const parts = whole.length / length;
    const expected = ndarray(dtype, task.shape).data.map((_, i) => whole.at(i + parts * lag));
    expect(relativeRms((await task.read()).data, expected)).toBeLessThan(0.01);
    const smear = 1e6 * K * dm * (299.5e6 ** -2 - (dtype === "float32" ? 300e6 : 300.5e6) ** -2);
    expect(task.length).toBeGreaterThan(length - smear - 1027);
  });
}

test("DM 0 changes nothing, even for a band from 0 Hz", async () => {
  const series = noise("float32", [150_001]);
  const task = new Dedisperse(streamOf(series, { frequency: 0, sideband: 1 }), 0);
  expect(task).toMatchObject({ shape: [150_001], startTime });
  expect(relativeRms((await task.read()).data, series.data)).toBeLessThan(1e-6);
});

test("zero edges keep every sample's time, and agree in the middle", async () => {
  const input = streamOf(noise("complex64", [100_000]), { frequency: 300e6, sideband: 1 });
  const options = { referenceFrequency: 302e6 };
  const trimmed = new Dedisperse(input, 5, options);
  const padded = new Dedisperse(input, 5, { ...options, edges: "zero", samplesPerFrame: 30_000 });
  expect(padded).toMatchObject({ shape: [100_000], startTime, samplesPerFrame: 30_000 });
  const { data } = await padded.readAt(Math.round(lagOf(trimmed)) + 5000, 80_000);
  expect(relativeRms(data, (await trimmed.readAt(5000, 80_000)).data)).toBeLessThan(0.01);
});

test("what cannot be done is refused at construction", () => {
  const series = noise("float32", [1000]);
  const band = { frequency: 300e6, sideband: 1 };
  expect(() => new Dedisperse(streamOf(series, { sideband: 1 }), 1)).toThrow(/needs `frequency`/);
  expect(() => new Dedisperse(streamOf(series, { frequency: 3e8 }), 1)).toThrow(/needs `sideband`/);
  expect(() => new Dedisperse(streamOf(series, band), NaN)).toThrow(/`dm`/);
  expect(() => new Dedisperse(streamOf(series, band), 100)).toThrow(CoverageError);
  expect(() => new Dedisperse(streamOf(series, { ...band, frequency: 0 }), 1)).toThrow(/above 0 Hz/);
  expect(() => new Dedisperse(streamOf(series, { ...band, meta: { detected: true } }), 1)).toThrow(
    /voltages/,
  );
  const long = new EmptyStreamGenerator({
    shape: [2 ** 40],
    dtype: "float32",
    startTime,
    sampleRate: 128e6,
    ...band,
  });
  expect(() => new Dedisperse(long, 1000)).toThrow(LimitError);
});
