import { CoverageError } from "@pkg/core";
import { dispersionChirps, type FftGrid } from "@pkg/kernels";
import { DedisperseSamples, DispersionMeasure, FourierFilter, GetSlice, ShiftSamples } from "@pkg/tasks";
import { BasebandSignal } from "../baseband-signal.js";
import { checkClass, derive } from "../derive.js";
import { alongAxis, RadioSignal } from "../radio-signal.js";

export interface DedispersionOptions {
  /** The frequency in Hz that keeps its times; by default the signal's `centerFreq`. */
  referenceFrequency?: number;
}

/**
 * Takes dispersion out within and between channels. The ends that lack some frequencies, by the delays at
 * `minFreq` and `maxFreq`, are cut off.
 */
export function coherentDedispersion<S extends BasebandSignal>(
  signal: S,
  dm: number | DispersionMeasure,
  options: DedispersionOptions = {},
): S {
  checkClass("coherentDedispersion", signal, BasebandSignal);
  const { referenceFrequency = signal.centerFreq } = options;
  const { channelFreqs, chanBw, length, ndim, sampleRate } = signal;
  const measure = new DispersionMeasure(dm);
  const delayAt = (frequency: number) => measure.timeDelay(frequency, referenceFrequency) * sampleRate;
  const ends = [0, delayAt(signal.minFreq), delayAt(signal.maxFreq)];
  const [start, stop] = [Math.ceil(-Math.min(...ends)), length - Math.ceil(Math.max(...ends))];
  if (start >= stop) {
    throw new CoverageError(
      `\`dm\` ${measure.value} sweeps over ${start + length - stop} samples (${(start + length - stop) / sampleRate} s), but the signal has only ${length}.`,
      { option: "dm" },
    );
  }

  // Whole samples of delay between channels are undone by shifting, so frames need only hold one channel's smear.
  const whole = channelFreqs.map((frequency) => Math.round(delayAt(frequency)));
  const perChannel = (values: number[]) => alongAxis(values, 1, ndim);
  const [most, least] = [0.5, -0.5].map((side) =>
    perChannel(channelFreqs.map((frequency, i) => whole[i] - delayAt(frequency + side * chanBw))),
  );
  const copies = signal.sampleShape.slice(1).reduce((size, axis) => size * axis, 1);
  const response = (grid: FftGrid) =>
    channelFreqs.flatMap((frequency, i) => {
      const band = { frequency, sideband: 1, referenceFrequency } as const;
      return new Array(copies).fill(dispersionChirps(grid, -measure.value, [band], -whole[i])[0]);
    });
  const meta = { dm: (signal.meta.dm ?? 0) + measure.value };
  const sharp = new FourierFilter(signal.toStream(), response, { delays: { least, most }, meta });
  const aligned = new ShiftSamples(sharp, perChannel(whole.map((samples) => -samples)));
  const lead = whole.reduce((a, b) => Math.min(a, b));
  return derive(signal, new GetSlice(aligned, { start: start + lead, stop: stop + lead }));
}

/** Lines up the channels, each to the nearest sample, over the time that they all cover. */
export function incoherentDedispersion<S extends RadioSignal>(
  signal: S,
  dm: number | DispersionMeasure,
  options: DedispersionOptions = {},
): S {
  checkClass("incoherentDedispersion", signal, RadioSignal);
  const { referenceFrequency = signal.centerFreq } = options;
  return derive(signal, new DedisperseSamples(signal.toStream(), dm, { referenceFrequency }));
}
