import {
  broadcastLabel,
  type ComplexDType,
  CoverageError,
  complexDType,
  type FloatDType,
  isComplex,
  type Label,
  type NdArray,
  type RealDType,
  realDType,
  type Sideband,
  type Stream,
  simplifyLabel,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { fft, fftFrequencies, ifft, irfft, rfft } from "@pkg/kernels";
import { type BandOptions, requireLabel } from "../bands.js";
import type { TaskOptions } from "../bases/description.js";
import { checkCount, checkFloat } from "../checks.js";

export interface SpectralOptions extends BandOptions {
  /** Output samples in a frame. The default is fast. */
  samplesPerFrame?: number;
}

/** The description of spectra of `n` samples each. */
export function describeChannels(task: string, input: Stream<FloatDType>, n: number, options: BandOptions) {
  checkFloat(task, input);
  if (checkCount("n", n) > input.length) {
    throw new CoverageError(
      `${task} takes \`n\` = ${n} samples at a time, but its input has ${input.length}.`,
      {
        option: "n",
      },
    );
  }
  const offsets = fftFrequencies({ length: n, sampleRate: input.sampleRate, dtype: input.dtype });
  const sampleShape = [offsets.length, ...input.sampleShape];
  const layout = { sampleShape, sampleRate: input.sampleRate / n };
  // The spectrum of a power's fluctuations does not lie on the sky.
  if (input.meta.detected) return { ...layout, frequency: null, sideband: null, meta: { detected: false } };
  const { frequency = input.frequency, sideband = input.sideband } = options;
  if (frequency === undefined) return { ...layout, sideband };
  const zeros = broadcastLabel(frequency, input.sampleShape, "frequency");
  const signs = requireLabel<Sideband>(task, "sideband", sideband, input);
  const sky = Array.from(offsets).flatMap((offset) => zeros.map((zero, i) => zero + signs[i] * offset));
  return { ...layout, sideband, frequency: simplifyLabel(sky, sampleShape) };
}

/** A label without its channel axis, as channel 0 has it. */
function firstChannel<T>(name: string, label: Label<T> | undefined, input: Stream, mayVary = false) {
  if (label === undefined) return undefined;
  const shape = input.sampleShape.slice(1);
  const values = broadcastLabel(label, input.sampleShape, name);
  const first = values.slice(0, sizeOf(shape));
  if (!mayVary && values.some((value, i) => value !== first[i % first.length])) {
    throw new UsageError(`Channels that differ in \`${name}\` cannot be joined.`, { option: name });
  }
  return simplifyLabel(first, shape);
}

/** Refuses channels whose labels show that they are not the bins of this transform. */
function checkOrder(task: string, input: Stream, offsets: Float64Array): void {
  if (input.frequency === undefined || input.sideband === undefined) return;
  const sky = broadcastLabel(input.frequency, input.sampleShape);
  const signs = broadcastLabel(input.sideband, input.sampleShape);
  const width = sky.length / offsets.length;
  const expected = (i: number) => sky[i % width] + signs[i] * offsets[Math.floor(i / width)];
  const bad = sky.findIndex((value, i) => Math.abs(value - expected(i)) > 1e-3 * input.sampleRate);
  if (bad < 0) return;
  throw new UsageError(
    `${task} expects channel ${Math.floor(bad / width)} at ${expected(bad)} Hz, but it is labelled ${sky[bad]} Hz. Channels of real data need \`n\`; \`frequency\` overrides the labels.`,
    { option: "n" },
  );
}

/** The description of the time series that had these spectra, of `n` samples each. */
export function describeSeries<D extends FloatDType>(
  task: string,
  input: Stream<ComplexDType>,
  options: BandOptions & { n?: number; dtype?: D },
): TaskOptions<D> & { n: number } {
  checkFloat(task, input);
  const [channels, ...sampleShape] = input.sampleShape;
  if (!input.complexData || channels === undefined) {
    throw new UsageError(`${task} needs complex channels, but its input is ${input.dtype} [${input.shape}].`);
  }
  const n = checkCount("n", options.n ?? channels);
  const real = options.dtype ? !isComplex(options.dtype) : n !== channels;
  const dtype = (real ? realDType : complexDType)(input.dtype) as D;
  if ((options.dtype ?? dtype) !== dtype) {
    throw new UsageError(`${task} makes ${dtype} from ${input.dtype}, not ${options.dtype}.`, {
      option: "dtype",
    });
  }
  // A whole rate that was divided by n need not come back whole.
  const rate = input.sampleRate * n;
  const sampleRate = Math.round(rate) / n === input.sampleRate ? Math.round(rate) : rate;
  const offsets = fftFrequencies({ length: n, sampleRate, dtype });
  if (offsets.length !== channels) {
    throw new UsageError(
      `${task} has ${channels} channels, but \`n\` = ${n} ${real ? "real" : "complex"} samples make ${offsets.length}.`,
      { option: "n" },
    );
  }
  if (options.frequency === undefined) checkOrder(task, input, offsets);
  return {
    n,
    dtype,
    sampleRate,
    sampleShape,
    frequency: options.frequency ?? firstChannel<number>("frequency", input.frequency, input, true),
    sideband: options.sideband ?? firstChannel<Sideband>("sideband", input.sideband, input),
    polarization: firstChannel<string>("polarization", input.polarization, input),
  };
}

/** A view of a time series with the axes of `spectra`: one row for each spectrum. */
export function inRows<D extends FloatDType>(series: NdArray<D>, spectra: NdArray): NdArray<D> {
  return { ...series, shape: spectra.shape.with(1, series.shape[0] / spectra.shape[0]) };
}

export function toSpectra(series: NdArray<FloatDType>, out: NdArray<ComplexDType>): void {
  const rows = inRows(series, out);
  if (isComplex(rows.dtype)) fft(rows as NdArray<ComplexDType>, { axis: 1, out });
  else rfft(rows as NdArray<RealDType>, { axis: 1, out });
}

export function toSeries(spectra: NdArray<ComplexDType>, series: NdArray<FloatDType>): void {
  const out = inRows(series, spectra);
  if (isComplex(out.dtype)) ifft(spectra, { axis: 1, out: out as NdArray<ComplexDType> });
  else irfft(spectra, out.shape[1], { axis: 1, out: out as NdArray<RealDType> });
}
