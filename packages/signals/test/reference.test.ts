import { kHz, ndarray } from "@pkg/core";
import {
  coherentDedispersion,
  DualPolarizationSignal,
  freqShift,
  incoherentDedispersion,
  stft,
  timeShift,
} from "@pkg/signals";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { describeShared, reference } from "../../../test/support/shared";
import { BAND } from "./signals";

/** pulsarbat removes what leaves the band only from the first element of a sample: in the other seven it wraps. */
function freqShiftAsPulsarbat(z) {
  const first = ndarray("float32", [4, 2], [1, 0, 0, 0, 0, 0, 0, 0]);
  const others = { ...first, data: first.data.map((value) => 1 - value) };
  return freqShift(z, 125 * kHz)
    .multiply(first)
    .add(freqShift(z, 125 * kHz, { wrap: true }).multiply(others));
}

describeShared("signals against the references", () => {
  test.each([
    ["signal_circular", (z) => z.toCircular()],
    ["signal_stokes", (z) => z.toStokes()],
    ["signal_intensity", (z) => z.toIntensity()],
    ["signal_coherent", (z) => coherentDedispersion(z, 0.5)],
    ["signal_incoherent", (z) => incoherentDedispersion(z.toIntensity(), 0.5)],
    ["signal_time_shift", (z) => timeShift(z, 2.5)],
    ["signal_freq_shift", freqShiftAsPulsarbat],
    ["signal_stft", (z) => stft(z, 8)],
  ])("%s, in memory and lazy", async (name, transform) => {
    const { dtype, shape, data } = reference("Z");
    const z = new DualPolarizationSignal(ndarray(dtype, shape, data), {
      ...BAND,
      freqAlign: "bottom",
      polType: "linear",
    });
    const expected = reference(name);
    for (const result of [transform(z), await transform(z.toLazy()).compute()]) {
      expect(result.shape).toEqual(expected.shape);
      expect(result.startTime.toIso()).toBe(expected.startTime);
      expect(result.sampleRate).toBe(expected.sampleRateHz);
      expect(result.channelFreqs).toEqual(expected.channelFreqsHz);
      expect(relativeRms(result.data.data, expected.data)).toBeLessThan(expected.relativeRmsTolerance);
    }
  });
});
