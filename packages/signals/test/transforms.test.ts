import { dispersionDelay, ndarray } from "@pkg/core";
import { dispersionChirps, filter } from "@pkg/kernels";
import {
  BasebandSignal,
  coherentDedispersion,
  concatenate,
  DualPolarizationSignal,
  fastLen,
  fold,
  freqShift,
  IntensitySignal,
  incoherentDedispersion,
  istft,
  Signal,
  snippet,
  stft,
  timeShift,
} from "@pkg/signals";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { at, BAND, dual, noise, ramp, START, tones, values } from "./signals";

const peak = (numbers) => numbers.indexOf(numbers.reduce((a, b) => Math.max(a, b)));

describe("dedispersion", () => {
  test.each([4000, 100_000])(
    "a pulse that sweeps down through a band of %i samples comes back sharp",
    (length) => {
      // Each channel is a chirp whose frequency at each moment is the one that arrives then.
      const [dm, arrival] = [4, length / 2];
      const arrives = (frequency) => arrival + dispersionDelay(dm, frequency, 400e6) * 1e6;
      const array = ndarray("complex64", [length, 2]);
      for (const [channel, centre] of [399.5e6, 400.5e6].entries()) {
        let turns = 0;
        for (let t = Math.ceil(arrives(centre + 0.45e6)); t < arrives(centre - 0.45e6); t++) {
          array.data.set([Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)], 4 * t + 2 * channel);
          turns +=
            (((t + 0.5 - arrival) / 1e6 / dispersionDelay(dm, 1) + 400e6 ** -2) ** -0.5 - centre) / 1e6;
        }
      }
      const result = coherentDedispersion(new BasebandSignal(array, BAND), dm);
      for (const channel of [0, 1]) {
        const power = values(result.toIntensity().slice({}, channel));
        expect(result.startTime.addSamples(peak(power), 1e6).equals(at(arrival))).toBe(true);
        expect(power[peak(power)] / power.reduce((a, b) => a + b)).toBeGreaterThan(0.85);
      }
      expect(result.meta.dm).toBe(dm);
    },
  );

  test.each([0.001, 30])("a long signal stays within 1% of one whole FFT, at DM %d", (dm) => {
    const z = new BasebandSignal(noise("complex64", [2 ** 18, 2]), BAND);
    const result = coherentDedispersion(z, dm, { referenceFrequency: 403e6 });
    const bands = z.channelFreqs.map((frequency) => ({ frequency, sideband: 1, referenceFrequency: 403e6 }));
    const whole = BasebandSignal.like(z, filter(z.data, dispersionChirps(z, -dm, bands)));
    const expected = whole.slice({ start: result.startTime, stop: result.stopTime });
    expect(relativeRms(result.data.data, expected.data.data)).toBeLessThan(0.01);
  });

  test("a gap lowers the weights where its power went, so the level stays true", () => {
    const array = noise("complex64", [30_000, 2]);
    const weight = new Float32Array(60_000).fill(1).fill(0, 20_000, 22_000);
    const power = coherentDedispersion(new BasebandSignal({ ...array, weight }, BAND), 30).toIntensity();
    for (const channel of [0, 1]) {
      const { data, weight: shares } = power.slice({}, channel).data;
      const sum = (numbers) => numbers.reduce((total, value, i) => total + (shares[i] < 0.9 ? value : 0), 0);
      expect(sum(data) / sum(shares)).toBeCloseTo(2, 0.7);
    }
  });

  test("refuses a sweep longer than the signal, and the wrong class", () => {
    expect(() => coherentDedispersion(dual(100), 10)).toThrow(/sweeps over 5\d+ samples .* only 100/);
    expect(() => incoherentDedispersion(dual(100), 10)).toThrow(/only 100/);
    expect(() => coherentDedispersion(dual(8).toIntensity(), 1)).toThrow(
      /needs a BasebandSignal, not IntensitySignal/,
    );
  });
});

describe("shifts", () => {
  const tone = (length, delay = () => 0) => tones(length, 2, (t, channel) => (t - delay(channel)) / 16);

  test("whole samples move exactly, and what comes in is missing", () => {
    const signal = new Signal(ramp("int16", [4, 2]), BAND);
    const shifted = timeShift(signal, [1, -2]);
    expect([values(shifted), [...shifted.data.weight]]).toEqual([
      [0, 5, 0, 7, 2, 0, 4, 0],
      [0, 1, 1, 1, 1, 0, 1, 0],
    ]);
    const cropped = timeShift(signal, { seconds: [1e-6, -2e-6] }, { crop: true });
    expect([cropped.data, cropped.startTime]).toEqual([ndarray("int16", [1, 2], [0, 7]), at(1)]);
    expect(values(timeShift(signal, 1e12))).toEqual(Array(8).fill(0));
    expect(() => timeShift(signal, [2, -2], { crop: true })).toThrow(/leaves none/);
  });

  test("a fraction of a sample delays a tone's phase", () => {
    const shifts = [2.25, -1.5];
    const shifted = timeShift(tone(64), shifts, { crop: true });
    expect([shifted.startTime, shifted.data.weight]).toEqual([at(3), undefined]);
    expect(
      relativeRms(
        values(shifted),
        values(tone(64, (channel) => shifts[channel]).slice({ start: 3, stop: -2 })),
      ),
    ).toBeLessThan(1e-12);
    expect([...timeShift(tone(64), shifts).slice({ start: -3 }).data.weight]).toEqual([1, 1, 1, 0, 1, 0]);
  });

  test("freqShift raises a tone, and loses one that leaves its channel, in short and long signals", () => {
    for (const [length, tolerance] of [
      [64, 1e-12],
      [80_000, 1e-3],
    ]) {
      const shifted = freqShift(
        tones(length, 2, (t, channel) => t * [1 / 16, 7 / 16][channel]),
        125e3,
      ).slice({ start: length / 4, stop: -length / 4 });
      const expected = tones(length, 1, (t) => (3 * t) / 16).slice({ start: length / 4, stop: -length / 4 });
      expect(relativeRms(shifted.slice({}, 0).data.data, expected.data.data)).toBeLessThan(tolerance);
      expect(shifted.slice({}, 1).data.data.every((value) => Math.abs(value) < tolerance)).toBe(true);
    }
  });

  test.each([10.25, { seconds: 10.25e-6 }, at(10.25)])(
    "a snippet from %j starts between samples",
    (start) => {
      const part = snippet(tone(64), start, 8);
      expect(part.startTime.equals(at(10.25))).toBe(true);
      expect(relativeRms(values(part), values(tone(8, () => -10.25)))).toBeLessThan(1e-9);
    },
  );

  test("a snippet on a sample is exact, and stays inside the signal", () => {
    expect(snippet(tone(64), at(56), 8).data).toEqual(tone(64).slice({ start: 56 }).data);
    for (const start of [-0.5, 56.5]) expect(() => snippet(tone(64), start, 8)).toThrow(/outside the signal/);
  });

  test("fastLen cuts to a length of 2, 3 and 5", () => {
    expect([0, 1, 127].map((length) => fastLen(new Signal(ramp("uint8", [length]), BAND)).length)).toEqual([
      0, 1, 125,
    ]);
  });
});

describe.each([
  [4, 2, "bottom"],
  [5, 2, "top"],
  [4, 3, "center"],
  [5, 3, "center"],
])("stft by %i of %i channels aligned %s", (nperseg, nchan, freqAlign) => {
  test("puts a tone in the channel of its sky frequency, at its own amplitude", () => {
    const z = tones(43, nchan, (t, channel) => (channel === 1 ? -t / nperseg : 0), { freqAlign });
    const spectra = stft(z, nperseg);
    const power = values(spectra.toIntensity().slice({ stop: 1 }));
    const lit = spectra.channelFreqs.filter((_, channel) => Math.abs(power[channel] - 1) < 1e-9);
    expect(lit).toEqual(z.channelFreqs.with(1, z.channelFreqs[1] - 1e6 / nperseg));
  });

  test("is undone by istft", () => {
    const z = dual(43, nchan, { freqAlign });
    const back = istft(stft(z, nperseg), nperseg);
    expect([back.constructor, back.channelFreqs, back.sampleRate, back.startTime]).toEqual([
      DualPolarizationSignal,
      z.channelFreqs,
      1e6,
      START,
    ]);
    expect(relativeRms(values(back), values(z.slice({ stop: 40 })))).toBeLessThan(1e-6);
    expect(() => istft(z, 7)).toThrow(/does not divide/);
  });
});

describe("concatenate", () => {
  const z = dual(10, 4, { freqAlign: "bottom" });
  const [early, late] = [z.slice({ stop: 3 }), z.slice({ start: 3 })];
  const [low, high] = [z.slice({}, 0), z.slice({}, { start: 1 })];
  const relabelled = (signal, labels) => DualPolarizationSignal.like(signal, undefined, labels);

  test("joins pieces in time or frequency, lazy or not, with or without times", async () => {
    const joined = [
      concatenate([early, late]),
      concatenate([early, late.toLazy()], { axis: "time" }),
      concatenate([relabelled(early, { startTime: undefined }), late]),
      concatenate([low.toLazy(), high], { axis: "freq" }),
    ];
    expect(joined.map((signal) => signal.lazy)).toEqual([false, true, false, true]);
    for (const signal of joined) {
      expect([(await signal.compute()).data, signal.channelFreqs]).toEqual([z.data, z.channelFreqs]);
      expect(signal.startTime.equals(START)).toBe(true);
    }
  });

  test.each([
    [
      [early, late.slice({ start: 1 })],
      0,
      /do not join in time: signal 1 starts at .*000004000000, not at .*000003000000/,
    ],
    [[late, early], 0, /do not join in time/],
    [[high, low], 1, /do not join in frequency/],
    [[low, relabelled(high, { startTime: at(1) })], 1, /do not start together/],
    [[early, relabelled(late, { freqAlign: "top" })], 0, /differ in frequency/],
    [[early, relabelled(late, { sampleRate: 2e6 })], 0, /`sampleRate`/],
    [[early, late.toCircular()], 0, /linear, signal 1 has circular/],
    [[early, late.toIntensity()], 0, /class/],
    [[low, high], 0, /shape/],
    [[z, z], "pol", /channel, 2/],
    [[], 0, /list of signals/],
  ])("refuses pieces that do not join (%#)", (signals, axis, message) => {
    expect(() => concatenate(signals, { axis })).toThrow(message);
  });
});

describe("fold", () => {
  const data = Array.from({ length: 2000 }, (_, i) => ((i >> 1) % 10 === 3 + 4 * (i % 2) ? 5 : 1));
  const signal = new IntensitySignal(ndarray("float32", [1000, 2], data), { ...BAND, chanBw: 1e6 });

  test("puts phase on a last axis, by a period or a predictor", () => {
    const profile = fold(signal, 5, { period: 1e-5 });
    expect([profile.shape, values(profile), profile.channelFreqs]).toEqual([
      [1, 2, 5],
      [1, 3, 1, 1, 1, 1, 1, 1, 3, 1],
      signal.channelFreqs,
    ]);
    const predicted = fold(
      signal,
      5,
      { phase: (time) => 0.2 + 1e5 * time.secondsSince(START) },
      { step: { seconds: 5e-4 } },
    );
    expect([predicted.length, values(predicted.slice({ start: 1 }, 0))]).toEqual([2, [1, 1, 3, 1, 1]]);
    expect(fold(dual(100).toStokes(), 8, { period: 1e-5 }).stokesV.shape).toEqual([1, 4, 8]);
  });

  test("refuses voltages, and a predictor with no time to go by", () => {
    expect(() => fold(dual(100), 8, { period: 1e-5 })).toThrow(/toIntensity/);
    expect(() => fold(IntensitySignal.like(signal, undefined, { startTime: undefined }), 8, () => 0)).toThrow(
      /`startTime`/,
    );
  });
});
