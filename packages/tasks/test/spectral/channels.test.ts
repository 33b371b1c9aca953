import { broadcastLabel, ndarray, sliceRows } from "@pkg/core";
import {
  Channelize,
  Dechannelize,
  InversePolyphaseFilterBank,
  PolyphaseFilterBank,
  Real2Complex,
  SetAttribute,
  Square,
  sincHamming,
} from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../../test/support/numeric.js";
import { lagOf, noise, peakOf, power, startTime, streamOf, wave } from "./streams.js";

describe("Channelize", () => {
  test.each([
    ["float32", 1, 0.2],
    ["float32", -1, 0.2],
    ["complex64", 1, -0.3],
    ["complex128", -1, -0.3],
  ])(
    "a tone in %s, sideband %i, lands in the channel of its sky frequency",
    async (dtype, sideband, cycles) => {
      const input = streamOf(
        wave(dtype, [205], (t) => cycles * t),
        { frequency: 400e6, sideband },
      );
      const channels = new Channelize(input, 50);
      expect(channels.shape).toEqual([4, dtype === "float32" ? 26 : 50]);
      expect(channels.sampleRate).toBe(2e4);
      expect(channels.frequency[peakOf(power(await channels.read(1)))]).toBe(400e6 + sideband * cycles * 1e6);
    },
  );

  test.each([
    ["float32", 64],
    ["float32", 37],
    ["float64", 30],
    ["complex64", 101],
    ["complex64", 1],
    ["float32", 2],
  ])("its inverse restores %s from blocks of %i, labels too", async (dtype, n) => {
    const data = noise(dtype, [5 * n, 3, 2]);
    const labels = { frequency: [[3e8], [4e8], [5e8]], sideband: [[1], [-1], [1]], polarization: ["X", "Y"] };
    const channels = new Channelize(streamOf(data, labels), n);
    const back = channels.inverse(channels);
    expect(back).toMatchObject({ ...labels, dtype, shape: data.shape, sampleRate: 1e6, startTime });
    expect(relativeRms((await back.read()).data, data.data)).toBeLessThan(1e-6);
    expect(back.inverse(back).frequency).toEqual(channels.frequency);
  });

  test("labels may be given, and are not guessed", () => {
    const bare = streamOf(noise("float32", [64, 2]));
    expect(new Channelize(bare, 4).frequency).toBeUndefined();
    expect(new Channelize(bare, 4, { frequency: 1e9, sideband: [1, -1] }).frequency[1]).toEqual([
      1.00025e9, 0.99975e9,
    ]);
    expect(() => new Channelize(bare, 4, { frequency: 1e9 })).toThrow(/needs `sideband`/);
    const labelled = new SetAttribute(bare, { frequency: 1e9, sideband: 1 });
    expect(new Channelize(new Square(labelled), 4).frequency).toBeUndefined();
  });

  test("bad arguments are refused", () => {
    const input = streamOf(noise("float32", [64]), { frequency: 1e9, sideband: 1 });
    const channels = new Channelize(input, 16);
    expect(() => new Channelize(input, 2.5)).toThrow(/`n` must be a whole number/);
    expect(() => new Channelize(input, 65)).toThrow(/65 samples at a time, but its input has 64/);
    expect(() => new Channelize(streamOf(ndarray("int8", [8])), 4)).toThrow(/floating-point/);
    expect(() => new Dechannelize(input)).toThrow(/complex channels/);
    expect(() => new Dechannelize(channels)).toThrow(/Channels of real data need `n`/);
    expect(() => new Dechannelize(channels, 20)).toThrow(/9 channels, but `n` = 20 real samples make 11/);
    expect(new Dechannelize(channels, 16).dtype).toBe("float32");
  });
});

describe("PolyphaseFilterBank", () => {
  test("keeps a tone between two channels out of the others", async () => {
    const input = streamOf(wave("complex64", [1024], (t) => (10.5 * t) / 64));
    const leakOf = async (task) => {
      const spectrum = power(await task.read(1));
      return spectrum[14] / spectrum[10];
    };
    expect(await leakOf(new Channelize(input, 64))).toBeGreaterThan(1e-2);
    expect(await leakOf(new PolyphaseFilterBank(input, sincHamming(4, 64)))).toBeLessThan(1e-5);
  });

  test("a spectrum is dated by the middle of its taps", async () => {
    const impulse = ndarray("float32", [1000]);
    impulse.data[505] = 1;
    const bank = new PolyphaseFilterBank(streamOf(impulse), sincHamming(5, 10));
    const row = Math.floor(peakOf(power(await bank.read())) / 6);
    expect(lagOf(bank) + 10 * row).toBeCloseTo(500, 6);
  });

  test.each([
    ["float32", 4],
    ["complex64", 5],
    ["float64", 3],
  ])("its inverse gives back %s through %i taps, at the right times", async (dtype, taps) => {
    const data = noise(dtype, [32 * 1500, 2]);
    const response = sincHamming(taps, 32);
    const labels = { frequency: 8e8, sideband: -1, polarization: ["X", "Y"] };
    const bank = new PolyphaseFilterBank(streamOf(data, labels), response);
    const back = new InversePolyphaseFilterBank(bank, response, 1000, { samplesPerFrame: 32 * 500 });
    expect(back).toMatchObject({ ...labels, dtype, sampleRate: 1e6 });
    const lag = Math.round(lagOf(back));
    expect(lagOf(back)).toBeCloseTo(lag, 6);
    const { data: actual } = await back.read();
    const expected = sliceRows(data, lag, lag + back.length).data;
    // The filter has a null where its taps lie evenly about the centre, which no deconvolution brings back.
    const away = (_, i) =>
      Math.abs(((Math.floor(i / (actual.length / back.length)) + 16 * taps) % 32) - 16) > 2;
    expect(relativeRms(actual.filter(away), expected.filter(away))).toBeLessThan(1e-3);
    expect(relativeRms(actual, expected)).toBeLessThan(0.05);
  });

  test("bad arguments are refused", () => {
    const input = streamOf(noise("float32", [640]));
    const response = sincHamming(4, 16);
    const bank = new PolyphaseFilterBank(input, response);
    expect(() => new PolyphaseFilterBank(input, [1, 2])).toThrow(/shape \[taps, n\]/);
    expect(() => new InversePolyphaseFilterBank(bank, response, 0)).toThrow(/`sn` must be above 0/);
    expect(() => new InversePolyphaseFilterBank(bank, response, 10)).toThrow(/needs at least 260 samples/);
  });
});

describe("Real2Complex", () => {
  test.each([
    [1, {}, 1e-3],
    [-1, {}, 1e-3],
    [1, { samplesPerFrame: 1001, pad: 1000 }, 1e-3],
  ])(
    "a tone keeps its sky frequency and phase across frames (%i, %j)",
    async (sideband, options, tolerance) => {
      const cycles = 0.3123;
      const input = streamOf(
        wave("float32", [300_001], (t) => cycles * t + 0.1),
        { frequency: 300e6, sideband },
      );
      const task = new Real2Complex(input, options);
      expect(task).toMatchObject({
        shape: [150_000],
        sampleRate: 5e5,
        dtype: "complex64",
        sideband,
        startTime,
      });
      expect(broadcastLabel(task.frequency, [])).toEqual([300e6 + sideband * 0.25e6]);
      const expected = wave("complex64", [140_000], (t) => (cycles - 0.25) * 2 * (t + 5000) + 0.1).data;
      const { data } = await task.readAt(5000, 140_000);
      expect(
        data.reduce((worst, value, i) => Math.max(worst, Math.abs(value - expected[i])), 0),
      ).toBeLessThan(tolerance);
    },
  );

  test("complex data are refused", () => {
    expect(() => new Real2Complex(streamOf(noise("complex64", [8])))).toThrow(/needs real data/);
  });
});
