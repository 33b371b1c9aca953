import { memorySink } from "@pkg/core";
import { describeFile, planSimulation, SIMULATION_PRESETS, simulate } from "@pkg/pipeline";
import { expect, test } from "vitest";
import { argmax, failure, fitPulse, profileOf, run, simulated, watchedSink } from "./support.js";

test.each([
  { sideband: 1, complexData: false, bits: 8, subbands: 1 },
  { sideband: -1, complexData: false, bits: 4, subbands: 2 },
  { sideband: 1, complexData: true, bits: 8, subbands: 4, bandwidthHz: 5e5 },
  { sideband: -1, complexData: true, bits: 8, subbands: 1 },
])("the pulse has its stated phase, width, height and polarisation: %o", async (settings) => {
  const scan = await simulated({ ...settings, amplitude: 0.5, durationSeconds: 0.5 });
  expect(scan.data.length).toBe(scan.bytes);
  const { data } = await run(scan.source, scan.fold);
  const { phase, sigma, height, base } = fitPulse(profileOf(data));
  expect(Math.abs(phase - 0.3)).toBeLessThan(0.001);
  expect(Math.abs(sigma - 0.015)).toBeLessThan(0.001);
  expect(Math.abs(height / base - 0.5)).toBeLessThan(0.04);
  const onPulse = (product) => {
    const profile = profileOf(data, product);
    const level = product ? 0 : base;
    return profile.reduce(
      (total, value, bin) => total + (Math.abs(bin / profile.length - 0.3) < 0.03 ? value - level : 0),
      0,
    );
  };
  for (const [i, share] of [0.6, 0, 0.3].entries()) expect(onPulse(i + 1) / onPulse(0)).toBeCloseTo(share, 1);
});

test.each([1, 2])("%i-bit data fold too, and the headers carry the sample rate", async (bits) => {
  const scan = await simulated({ bits });
  expect(await describeFile(scan.source)).toMatchObject({
    bits,
    sampleRateHz: 4e6,
    details: { sampleRateFrom: "header" },
  });
  if (bits === 2)
    expect(fitPulse(profileOf((await run(scan.source, scan.fold)).data)).phase).toBeCloseTo(0.3, 2);
  // One bit keeps no total power; the pulse shows in the correlation of L and R.
  else expect(fitPulse(profileOf((await run(scan.source, scan.fold)).data, 1)).phase).toBeCloseTo(0.3, 2);
});

test("a seed decides the recording", async () => {
  const [first, again, other] = await Promise.all(
    [7, 7, 8].map((seed) => simulated({ seed, durationSeconds: 0.02 })),
  );
  expect(Buffer.compare(first.data, again.data)).toBe(0);
  expect(Buffer.compare(first.data, other.data)).not.toBe(0);
});

test("a burst comes once, 0.3 of the way in at the top of the band", async () => {
  const scan = await simulated({ preset: "burst", subbands: 1, dm: 10, amplitude: 3 });
  const { data } = await run(scan.source, { ...scan.filterbank, nchan: 1, tsampSeconds: 2.5e-4 });
  // 10 × 4149.4 × (400⁻² − 401⁻²) s later at the centre of the band.
  expect(Math.abs((argmax(data.power.data) + 0.5) * 2.5e-4 - 0.06 - 0.001292)).toBeLessThan(3e-4);
  expect(data.power.data.filter((value) => value > 1.3 * data.power.data[400]).length).toBeLessThan(16);
});

test.each(Object.keys(SIMULATION_PRESETS))("the %s preset is small, and its jobs suit it", async (preset) => {
  const { job, bytes, filterbank } = await planSimulation({ kind: "simulate", preset });
  expect(job).toMatchObject(SIMULATION_PRESETS[preset]);
  expect(bytes).toBeLessThan(1e7);
  expect(filterbank.nchan).toBeGreaterThanOrEqual(32);
});

test.each([
  [{ dm: 1e5 }, "limit", "dm"],
  [{ durationSeconds: 1e9 }, "limit", "duration"],
  [{ frequencyHz: 3e6 }, "usage", "frequency"],
  [{ bandwidthHz: 1234567 }, "usage", "bandwidth"],
  [{ periodSeconds: 1e-9 }, "usage", "period"],
  [{ startTime: "2024-01-01T00:00:00.3" }, "usage", "startTime"],
  [{ bits: 3 }, "usage", "bits"],
])("refuses %o", async (settings, code, option) => {
  const sink = watchedSink();
  expect(await failure(simulate({ kind: "simulate", ...settings }, sink))).toMatchObject({ code, option });
  expect(sink.state).toBe("aborted");
});

test("an abort from a timer is heard, though nothing waits for input or output", async () => {
  const signal = AbortSignal.timeout(20);
  const error = await failure(
    simulate({ kind: "simulate", durationSeconds: 3000 }, memorySink(), { signal }),
  );
  expect(error.name).toBe("TimeoutError");
});
