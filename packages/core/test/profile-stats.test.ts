import { readFileSync } from "node:fs";
import {
  linearPolarization,
  ndarray,
  profileStats,
  realignFold,
  summarizeFold,
  summarizeSpectrum,
} from "@pkg/core";
import { describe, expect, test } from "vitest";
import { gaussian, uniform } from "../../../test/support/numeric.js";
import { madeFold, madeSpectrum } from "../../../test/support/results.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";

function pulse(nbin, height, sigma, phase, seed) {
  const noise = gaussian(seed);
  return Array.from({ length: nbin }, (_, bin) => {
    const away = (bin + 0.5) / nbin - phase;
    return 7 + noise() + height * Math.exp(-0.5 * ((away - Math.round(away)) / sigma) ** 2);
  });
}

describe("profileStats", () => {
  test.each([0.004, 0.02, 0.08])("measures a Gaussian of sigma %f across phase 0", (sigma) => {
    const stats = profileStats(pulse(1024, 200, sigma, 0.999, 3));
    expect(Math.abs(stats.baseline - 7)).toBeLessThan(0.3);
    expect(stats.snr / 200).toBeCloseTo(1, 0.7);
    expect(stats.width / (2.355 * sigma)).toBeCloseTo(1, 1);
    expect(Math.abs(((stats.peakPhase + 0.5) % 1) - 0.499)).toBeLessThan(sigma / 50);
    // The best boxcar recovers 94% of a Gaussian's matched-filter S/N.
    const matched = 200 * Math.sqrt(1024 * sigma * Math.sqrt(Math.PI));
    expect(stats.integratedSnr / matched).toBeCloseTo(0.94, 0.7);
  });

  test.each([
    [1024, 3],
    [1024, 8],
    [4096, 2],
  ])("a pulse in %i bins that each have S/N %i keeps its width and place", (nbin, height) => {
    for (let seed = 0; seed < 10; seed++) {
      const stats = profileStats(pulse(nbin, height, 0.02, 0.995, seed));
      expect(Math.abs(stats.width / (2.355 * 0.02) - 1)).toBeLessThan(0.25);
      expect(Math.abs(((stats.peakPhase + 0.5) % 1) - 0.495)).toBeLessThan(0.005);
    }
  });

  test("an interpulse does not count as noise", () => {
    const second = pulse(512, 30, 0.01, 0.8, 2);
    const stats = profileStats(pulse(512, 100, 0.01, 0.3, 1).map((value, bin) => value + second[bin]));
    expect(stats.noise / Math.SQRT2).toBeCloseTo(1, 1);
  });

  test.each([1.5, 8])("dips of %f sigma beside the pulse are not taken for the baseline", (depth) => {
    const dips = pulse(512, -depth, 0.07, 0.3, 2);
    const stats = profileStats(pulse(512, 100, 0.015, 0.3, 1).map((value, bin) => value + dips[bin]));
    expect(stats.offPulse.subarray(300).every(Boolean)).toBe(true);
    expect(Math.abs(stats.baseline - 14)).toBeLessThan(0.3);
  });

  test.each([64, 128, 1024])("noise alone in %i bins gives a small S/N", (nbin) => {
    const all = Array.from({ length: 200 }, (_, seed) => profileStats(pulse(nbin, 0, 1, 0, seed)));
    expect(Math.max(...all.map((stats) => Math.max(stats.snr, stats.integratedSnr)))).toBeLessThan(6);
    expect(all.reduce((sum, stats) => sum + stats.noise, 0) / 200).toBeCloseTo(1, 1.5);
  });

  test("a noisy bin of little weight is no peak", () => {
    const profile = pulse(128, 0, 1, 0, 1).with(5, 100);
    expect(
      profileStats(profile, { weight: profile.map((_, bin) => (bin === 5 ? 1e-4 : 1)) }).snr,
    ).toBeLessThan(4);
  });

  test.each([[[5]], [[0.1, 0.1, 0.1, 0.1, 0.1, 0.1]], [[Number.NaN, Number.NaN]]])(
    "%j has no S/N",
    (profile) => {
      expect(profileStats(profile)).toMatchObject({ snr: 0, integratedSnr: 0 });
    },
  );
});

describe("summarizeFold", () => {
  test("recovers Stokes amplitudes, bandpass and noise", () => {
    const summary = summarizeFold(madeFold({ stokes: [10, 3, -4, -2], nbin: 255 }));
    const expected = [10, 3, -4, -2];
    for (const [pol, profile] of summary.profiles.entries())
      expect(profile[76]).toBeCloseTo(expected[pol], 0);
    expect(linearPolarization(summary)[76]).toBeCloseTo(5, 0);
    expect(summary.stats.peakPhase).toBeCloseTo(0.3, 2);
    expect(summary.stats.noise * 8).toBeCloseTo(1, 0.7);
    expect(summary.stats.baseline).toBeCloseTo(250, 1);
    expect(summary.bandpass[3]).toBeCloseTo(160, 0.7);
  });

  test("empty bins and zapped channels make no features", () => {
    const fold = madeFold({});
    const random = uniform(4);
    for (let i = 0; i < fold.weight.data.length; i++) {
      const [chan, bin] = [Math.floor(i / 128) % 16, i % 128];
      if (chan === 2 || bin === 9 || (chan < 8 && bin > 100) || random() < 0.3) {
        fold.weight.data[i] = 0;
        fold.profile.data[i] = i % 2 ? 0 : Number.NaN;
      }
    }
    const { stats, profiles, byChannel, bandpass } = summarizeFold(fold);
    expect(stats.integratedSnr).toBeLessThan(4.5);
    expect(stats.noise).toBeLessThan(0.2);
    expect([profiles[0][9], byChannel.data[2 * 128], bandpass[2]]).toEqual(Array(3).fill(Number.NaN));
  });
});

test("realignFold sharpens a pulse that was folded at too low a DM", () => {
  const fold = madeFold({ stokes: [10], dmError: 8 });
  const [before, right, wrong] = [10, 18, 2].map((dm) => summarizeFold(realignFold(fold, dm)).stats);
  expect(right.peakPhase).toBeCloseTo(0.3, 2);
  expect(right.width).toBeCloseTo(2.355 * 0.02, 2);
  expect(right.snr).toBeGreaterThan(3 * Math.max(before.snr, wrong.snr));
});

describe("summarizeSpectrum", () => {
  test("adds a burst up at its DM only", () => {
    const spectrum = madeSpectrum({});
    const { stats, timeSeries, bandpass } = summarizeSpectrum(spectrum);
    expect(stats.peakBin).toBe(100);
    expect(timeSeries[100] / (5 * Math.sqrt(32))).toBeCloseTo(1, 0.7);
    expect(bandpass[9] / 500).toBeCloseTo(1, 2);
    expect(summarizeSpectrum(spectrum, 0).stats.snr).toBeLessThan(5);
  });

  test("gaps and dead channels make no burst", () => {
    const spectrum = madeSpectrum({ height: 0 });
    const weight = ndarray("float32", spectrum.power.shape);
    for (let i = 0; i < weight.data.length; i++) {
      weight.data[i] = i > 6400 && i < 9600 ? 0 : 1;
      if (weight.data[i] === 0 || i % 32 === 4) spectrum.power.data[i] = 0;
    }
    expect(summarizeSpectrum({ ...spectrum, weight }).stats.integratedSnr).toBeLessThan(5);
  });
});

function sigproc(name) {
  const bytes = readFileSync(sharedPath("data", "other", name));
  const value = (key) => bytes.readDoubleLE(bytes.indexOf(key) + key.length);
  return { value, body: new Uint8Array(bytes.subarray(bytes.indexOf("HEADER_END") + 10)) };
}

describeShared("real sky", () => {
  test("J1807-0847 peaks in bin 57 of 128 at its published height", () => {
    const { value, body } = sigproc("GBT_J1807-0847.tim");
    const [sums, weight, tsamp] = [Array(128).fill(0), Array(128).fill(0), value("tsamp")];
    for (const [i, sample] of new Float32Array(body.buffer).entries()) {
      const bin = Math.floor((((i * tsamp) / 0.163704) % 1) * 128);
      sums[bin] += sample;
      weight[bin]++;
    }
    const profile = sums.map((sum, bin) => sum / weight[bin]);
    const stats = profileStats(profile, { weight });
    expect(stats.peakBin).toBe(57);
    // The published 275 divides by the median deviation of all bins, which the pulse itself raises.
    const median = (values) => values.toSorted((a, b) => a - b)[64];
    const robust = 1.4826 * median(profile.map((level) => Math.abs(level - median(profile))));
    expect((stats.snr * stats.noise) / robust / 275).toBeCloseTo(1, 1);
    const off = profile.filter((_, bin) => Math.abs(bin - 57) > 8);
    const mean = off.reduce((sum, level) => sum + level) / off.length;
    const rms = Math.sqrt(off.reduce((sum, level) => sum + (level - mean) ** 2, 0) / (off.length - 1));
    expect(stats.snr / ((profile[57] - mean) / rms)).toBeCloseTo(1, 1);
  });

  test("FRB 180417 is at sample 1602 with S/N about 14", () => {
    const { value, body } = sigproc("FRB180417_beam28.fil");
    const nchan = 336;
    const frequency = Float64Array.from(
      { length: nchan },
      (_, i) => 1e6 * (value("fch1") + (nchan - 1 - i) * value("foff")),
    );
    const ascending = Float32Array.from(body, (_, i) => body[i + nchan - 1 - 2 * (i % nchan)]);
    const power = ndarray("float32", [body.length / nchan, nchan], ascending);
    const { stats } = summarizeSpectrum({ power, frequency, sampleRate: 1 / value("tsamp"), dm: 475.284 });
    expect(stats.peakBin).toBe(1602);
    expect(stats.snr / 14).toBeCloseTo(1, 0.7);
  });
});
