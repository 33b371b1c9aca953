import { MHz, ndarray, Time } from "@pkg/core";
import {
  Channelize,
  Convolve,
  ConvolveSamples,
  Dedisperse,
  GetItem,
  PolyphaseFilterBank,
  Real2Complex,
  ShiftAndResample,
  sincHamming,
} from "@pkg/tasks";
import { expect, test } from "vitest";
import { relativeRms } from "../../../../test/support/numeric.js";
import { describeShared, reference } from "../../../../test/support/shared.js";
import { streamOf } from "./streams.js";

function sample(dtype) {
  const { data, startTime, sampleRateHz } = reference("decode_sample");
  return streamOf(ndarray(dtype, [40000, 4, 2], data), {
    startTime: Time.fromIso(startTime),
    sampleRate: sampleRateHz,
    frequency: [311.25, 327.25, 343.25, 359.25].map((edge) => [edge * MHz]),
    sideband: 1,
    polarization: ["L", "R"],
  });
}

describeShared("FFT-based tasks against baseband-tasks", () => {
  const cases = [
    ["channelize", (S) => new Channelize(S, 1024)],
    ["channelize_1000", (S) => new Channelize(S, 1000)],
    ["real2complex", (S) => new Real2Complex(new GetItem(S, [0, 0]), { samplesPerFrame: 10000 })],
    ["convolve", (S) => new Convolve(S, [0.5, 0.3, 0.2])],
    ["convolve", (S) => new ConvolveSamples(S, [0.5, 0.3, 0.2])],
    // baseband-tasks loses the last partial frame, and stops at 145.
    ["pfb", (S) => new PolyphaseFilterBank(S, sincHamming(4, 256)), 153],
    ["shift_resample", (S) => new ShiftAndResample(S, 0.25, { offset: 0, pad: 64 })],
  ];

  for (const dtype of ["float32", "float64"]) {
    test.each(cases)(`%s in ${dtype}`, async (name, make, length) => {
      const expected = reference(name);
      const task = make(sample(dtype));
      expect(task.shape).toEqual(expected.fullShape.with(0, length ?? expected.fullShape[0]));
      expect(task.sampleRate).toBe(expected.sampleRateHz);
      expect(Math.abs(task.startTime.secondsSince(Time.fromIso(expected.startTime)))).toBeLessThan(1e-9);
      if (expected.frequencyHz) expect(task.frequency).toEqual(expected.frequencyHz);
      if (expected.polarization) expect(task.polarization).toEqual(expected.polarization);
      const { data } = await task.read(expected.shape[0]);
      expect(relativeRms(data, expected.data)).toBeLessThan(expected.relativeRmsTolerance);
    });

    test(`dedisperse in ${dtype}`, async () => {
      const expected = reference("dedisperse");
      const task = new Dedisperse(sample(dtype), 0.01, { referenceFrequency: 375.25 * MHz });
      task.seek(Time.fromIso(expected.startTime));
      expect(task.time.toIso()).toBe(expected.startTime);
      expect(relativeRms((await task.read(8000)).data, expected.data)).toBeLessThan(
        expected.relativeRmsTolerance,
      );
    });
  }
});
