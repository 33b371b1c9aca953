import {
  type Block,
  type ComplexOf,
  complexDType,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type RealDType,
  type Stream,
  sizeOf,
  UsageError,
} from "@pkg/core";
import { sumTaps } from "@pkg/kernels";
import { PaddedTaskBase } from "../bases/padded-task-base.js";
import { numbersPerSample } from "../bases/scratch.js";
import { spreadWeights } from "../bases/weights.js";
import { checkCount, checkFinite } from "../checks.js";
import { describeChannels, type SpectralOptions, toSpectra } from "./channels.js";

/** The usual polyphase filter, of shape [taps, n]: a sinc, made narrower in time by `sincScale`, under a Hamming window. */
export function sincHamming(
  taps: number,
  n: number,
  { sincScale = 1 }: { sincScale?: number } = {},
): NdArray<"float64"> {
  const response = ndarray("float64", [checkCount("taps", taps), checkCount("n", n)]);
  checkFinite("sincScale", sincScale);
  const size = taps * n;
  for (let i = 0; i < size; i++) {
    const x = Math.PI * sincScale * (i / n - taps / 2);
    const window = size === 1 ? 1 : 0.54 - 0.46 * Math.cos((2 * Math.PI * i) / (size - 1));
    response.data[i] = window * (x === 0 ? 1 : Math.sin(x) / x);
  }
  return response;
}

/** Returns the shape of a polyphase filter. */
export function checkResponse(response: NdArray<RealDType>): readonly number[] {
  const { shape, data, dtype } = response ?? {};
  if (
    shape?.length !== 2 ||
    isComplex(dtype) ||
    !data.length ||
    data.length !== sizeOf(shape) ||
    !data.every(Number.isFinite)
  ) {
    throw new UsageError(
      "`response` must be a real, finite array of shape [taps, n], such as sincHamming gives.",
      {
        option: "response",
      },
    );
  }
  return shape;
}

/** Channelize with less leakage: each spectrum is made from several blocks of n samples, weighted and summed. */
export class PolyphaseFilterBank<D extends FloatDType = FloatDType> extends PaddedTaskBase<D, ComplexOf<D>> {
  readonly response: NdArray<RealDType>;
  readonly #summed: NdArray<D>;
  /** The response for each number of the samples, and its share of the power for each element. */
  readonly #taps: Float32Array | Float64Array;
  #shares: Float32Array | undefined;

  constructor(input: Stream<D>, response: NdArray<RealDType>, options: SpectralOptions = {}) {
    const [taps, n] = checkResponse(response);
    const pad = (taps - 1) * n;
    super(input, {
      ...describeChannels("PolyphaseFilterBank", input, n, options),
      dtype: complexDType(input.dtype),
      startTime: input.timeAt(pad / 2),
      padStart: Math.floor(pad / 2),
      padEnd: Math.ceil(pad / 2),
      samplesPerFrame: options.samplesPerFrame,
    });
    this.response = response;
    this.#summed = ndarray(input.dtype, [this.samplesPerFrame * n, ...input.sampleShape]);
    const numbers = numbersPerSample(input);
    const { data } = ndarray<FloatDType>(input.dtype, [taps * n, ...input.sampleShape]);
    this.#taps = data.map((_, i) => response.data[Math.floor(i / numbers)]);
  }

  protected task(input: Block<D>, out: NdArray<ComplexOf<D>>): void {
    sumTaps(input.data, this.#taps, this.response.shape[0], this.#summed.data);
    toSpectra(this.#summed, out);
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    const [taps, n] = this.response.shape;
    const inputShape = this.input.sampleShape;
    const width = sizeOf(inputShape);
    if (!this.#shares) {
      const squares = Float64Array.from(this.response.data, (value) => value * value);
      const total = squares.reduce((sum, square) => sum + square) || 1;
      this.#shares = new Float32Array(taps * n * width).map(
        (_, i) => (n * squares[Math.floor(i / width)]) / total,
      );
    }
    // Summing what is lost keeps untouched spectra at exactly 1.
    const lost = new Float32Array(count * n * width);
    sumTaps(
      weight.map((value) => 1 - value),
      this.#shares,
      taps,
      lost,
    );
    const kept = lost.map((value) => 1 - value);
    const means = spreadWeights(kept, count, {
      inputShape,
      outputShape: this.sampleShape,
      down: n,
      up: 1,
      pad: 0,
    });
    return means.map((mean) => (mean < 1e-6 ? 0 : mean));
  }
}
