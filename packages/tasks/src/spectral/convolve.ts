import {
  type Block,
  complexDType,
  type FloatDType,
  isComplex,
  type NdArray,
  ndarray,
  type Stream,
  sizeOf,
  type Time,
  UsageError,
} from "@pkg/core";
import { fft, filter, sumTaps } from "@pkg/kernels";
import { PaddedTaskBase } from "../bases/padded-task-base.js";
import { numbersPerSample, perBlock } from "../bases/scratch.js";
import { checkCount, checkFloat } from "../checks.js";
import { fftFrame, overlappedLength } from "./frames.js";
import { type ImpulseResponse, mapShared, powerShares, type Taps, tapsOf } from "./response.js";

export interface ConvolveOptions {
  /** The tap that has no delay. By default 0: an output sample has the time of the latest input in it. */
  offset?: number;
  /** Output samples in a frame. The default is fast. */
  samplesPerFrame?: number;
}

/** Convolves a padded frame, which it may overwrite, into the samples that every tap reaches. */
type Convolver = (frame: NdArray<FloatDType>, out: NdArray<FloatDType>) => void;
type Method = (taps: readonly Taps[], dtype: FloatDType, length: number) => Convolver;

const byFft: Method = (taps, dtype, length) => {
  const bins = isComplex(dtype) ? length : Math.floor(length / 2) + 1;
  const factors = mapShared(taps, ({ data, shape: [count] }) => {
    const padded = ndarray("complex128", [length]);
    if (data.length > count) padded.data.set(data);
    else for (let i = 0; i < count; i++) padded.data[2 * i] = data[i];
    return ndarray(complexDType(dtype), [bins], fft(padded, { out: padded }).data.subarray(0, 2 * bins));
  });
  return (frame, out) => {
    filter(frame, factors, { out: frame });
    const start = (taps[0].shape[0] - 1) * (frame.data.length / length);
    out.data.set(frame.data.subarray(start, start + out.data.length));
  };
};

const bySums: Method = (taps, dtype) => {
  const [count] = taps[0].shape;
  const parts = isComplex(dtype) ? 2 : 1;
  const tapParts = taps[0].data.length / count;
  // The real or the imaginary part of the taps, last first, for each number of a sample.
  const table = (part: number) =>
    ndarray<FloatDType>(dtype, [count, taps.length]).data.map((_, i) => {
      const element = Math.floor(i / parts);
      return taps[element % taps.length].data[
        (count - 1 - Math.floor(element / taps.length)) * tapParts + part
      ];
    });
  const [real, imaginary] = [table(0), tapParts === 2 ? table(1) : undefined];
  return (frame, { data }) => {
    sumTaps(frame.data, real, count, data);
    if (!imaginary) return;
    // In place: each sum reads only from its own sample onwards.
    const turned = frame.data.subarray(0, data.length);
    sumTaps(frame.data, imaginary, count, turned);
    for (let i = 0; i < data.length; i += 2) {
      data[i] -= turned[i + 1];
      data[i + 1] += turned[i];
    }
  };
};

/** Losses within this of none or all are the rounding of an FFT. */
const ROUNDING = 4e-6;

/** A convolution along time. The ends, which the response overhangs, are left out. */
export abstract class Convolution<D extends FloatDType> extends PaddedTaskBase<D> {
  readonly #taps: readonly Taps[];
  readonly #method: Method;
  #data: Convolver | undefined;
  #losses: Convolver | undefined;

  constructor(
    task: string,
    input: Stream<D>,
    response: ImpulseResponse,
    options: ConvolveOptions & { direct?: boolean; startTime?: Time },
  ) {
    checkFloat(task, input);
    const taps = tapsOf(response, input);
    const pad = taps[0].shape[0] - 1;
    const offset = checkCount("offset", options.offset ?? 0, 0);
    if (offset > pad) {
      throw new UsageError(`\`offset\` is ${offset}, but the response has ${pad + 1} taps.`, {
        option: "offset",
      });
    }
    const length = Math.max(overlappedLength(input, pad), Math.min(4096, perBlock(numbersPerSample(input))));
    const fitted = () => Math.max(1, fftFrame(Math.min(length, input.length + 1)) - pad);
    super(input, {
      padStart: pad - offset,
      padEnd: offset,
      startTime: options.startTime,
      samplesPerFrame: options.samplesPerFrame ?? (options.direct ? undefined : fitted()),
    });
    this.#taps = taps;
    this.#method = options.direct ? bySums : byFft;
  }

  protected task(input: Block<D>, out: NdArray<D>): void {
    this.#data ??= this.#method(this.#taps, this.dtype, this.paddedFrameLength);
    this.#data(input, out);
  }

  protected override weigh(weight: Float32Array, count: number): Float32Array {
    const shares = (taps: Taps) => powerShares(taps, this.meta.detected === true);
    this.#losses ??= this.#method(mapShared(this.#taps, shares), "float32", this.paddedFrameLength);
    const width = sizeOf(this.sampleShape);
    const lost = ndarray("float32", [count, width]);
    this.#losses(
      ndarray(
        "float32",
        [this.paddedFrameLength, width],
        weight.map((value) => 1 - value),
      ),
      lost,
    );
    return lost.data.map((loss) => (loss < ROUNDING ? 1 : loss > 1 - ROUNDING ? 0 : 1 - loss));
  }
}

/** Convolves with a response along time, by FFT. */
export class Convolve<D extends FloatDType = FloatDType> extends Convolution<D> {
  constructor(
    input: Stream<D>,
    response: ImpulseResponse,
    { offset, samplesPerFrame }: ConvolveOptions = {},
  ) {
    super("Convolve", input, response, { offset, samplesPerFrame });
  }
}

/** Convolve by direct sums, which is faster for up to a few dozen taps. */
export class ConvolveSamples<D extends FloatDType = FloatDType> extends Convolution<D> {
  constructor(
    input: Stream<D>,
    response: ImpulseResponse,
    { offset, samplesPerFrame }: ConvolveOptions = {},
  ) {
    super("ConvolveSamples", input, response, { offset, samplesPerFrame, direct: true });
  }
}
