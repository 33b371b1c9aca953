import {
  type Block,
  type DType,
  type NdArray,
  ndarray,
  Stream,
  type StreamDescription,
  sizeOf,
  sliceRows,
  UsageError,
} from "@pkg/core";
import { Base } from "../bases/base.js";
import { numbersPerSample, perBlock } from "../bases/scratch.js";
import { unlessWhole } from "../bases/weights.js";
import { checkFunction, type FramePosition, positionOf, type Samples, storeSamples } from "../task.js";

/** A stream's description; the dtype is complex64 unless given. */
export type GeneratorOptions<D extends DType> = Omit<StreamDescription<D>, "dtype"> & { dtype?: D };

export function describeGenerator<D extends DType>(options: GeneratorOptions<D>): StreamDescription<D> {
  if (!Array.isArray(options?.shape)) {
    throw new UsageError("A generator needs `shape`: the number of samples, then the shape of one.", {
      option: "shape",
    });
  }
  return { ...options, dtype: options.dtype ?? ("complex64" as D) };
}

function checkWeights({ shape, weight }: Block): void {
  if (weight && weight.length !== sizeOf(shape)) {
    throw new UsageError(
      `There are ${weight.length} weights for the ${sizeOf(shape)} elements of [${shape}].`,
    );
  }
}

/** A stream whose frames a function makes. It may return a `Block`, to mark samples as missing. */
export class StreamGenerator<D extends DType = "complex64"> extends Base<D> {
  readonly #generate: (position: FramePosition) => Samples<D> | Block<D>;

  constructor(
    generate: (position: FramePosition) => Samples<NoInfer<D>> | Block<NoInfer<D>>,
    options: GeneratorOptions<D>,
  ) {
    checkFunction("StreamGenerator", generate);
    const description = describeGenerator(options);
    const numbers = numbersPerSample({ dtype: description.dtype, sampleShape: description.shape.slice(1) });
    super({ ...description, samplesPerFrame: options.samplesPerFrame ?? perBlock(numbers) });
    this.#generate = generate;
  }

  protected readFrame(offset: number, out: NdArray<D>): Float32Array | undefined {
    const samples = this.#generate(positionOf(this, offset, out.shape[0]));
    storeSamples(samples, out);
    if (!("weight" in samples)) return undefined;
    checkWeights(samples);
    return samples.weight?.slice();
  }
}

/** Zeros, for a `Task` to fill. */
export class EmptyStreamGenerator<D extends DType = "complex64"> extends Stream<D> {
  constructor(options: GeneratorOptions<D>) {
    super(describeGenerator(options));
  }

  protected async readInto(_offset: number, out: NdArray<D>): Promise<undefined> {
    out.data.fill(0);
  }
}

/** A stream over samples in memory, which it shares rather than copies. */
export class ArrayStream<D extends DType = DType> extends Stream<D> {
  readonly #samples: Block<D>;

  constructor(samples: Block<D>, options: Omit<StreamDescription<D>, "shape" | "dtype">) {
    const array = ndarray(samples.dtype, samples.shape, samples.data);
    checkWeights(samples);
    super({ ...options, shape: array.shape, dtype: array.dtype });
    this.#samples = { ...array, weight: samples.weight };
  }

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const end = offset + out.shape[0];
    const width = sizeOf(this.sampleShape);
    out.data.set(sliceRows(this.#samples, offset, end).data);
    return unlessWhole(this.#samples.weight?.slice(offset * width, end * width));
  }
}
