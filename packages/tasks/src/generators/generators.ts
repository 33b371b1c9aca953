import {
  type Block,
  type DType,
  type NdArray,
  ndarray,
  Stream,
  type StreamDescription,
  UsageError,
} from "@pkg/core";
import { Base } from "../bases/base.js";
import { checkBlock, copyRows, withWeight } from "../bases/blocks.js";
import { numbersPerSample, perBlock } from "../bases/scratch.js";
import { checkFunction } from "../checks.js";
import { type FramePosition, positionOf, type Samples, storeSamples } from "../task.js";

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

/** A stream whose frames a function makes. It may return a `Block`, to mark samples as missing. */
export class StreamGenerator<D extends DType = "complex64"> extends Base<D> {
  readonly #generate: (position: FramePosition) => Samples<D>;

  constructor(generate: (position: FramePosition) => Samples<NoInfer<D>>, options: GeneratorOptions<D>) {
    checkFunction("StreamGenerator", generate);
    const description = describeGenerator(options);
    const numbers = numbersPerSample({ dtype: description.dtype, sampleShape: description.shape.slice(1) });
    super({ ...description, samplesPerFrame: options.samplesPerFrame ?? perBlock(numbers) });
    this.#generate = generate;
  }

  protected readFrame(offset: number, out: NdArray<D>): Float32Array | undefined {
    const weight = storeSamples(this.#generate(positionOf(this, offset, out.shape[0])), out);
    checkBlock({ ...out, weight });
    return weight?.slice();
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
  readonly samples: Block<D>;

  constructor(samples: Block<D>, options: Omit<StreamDescription<D>, "shape" | "dtype">) {
    const array = ndarray(samples.dtype, samples.shape, samples.data);
    checkBlock(samples);
    super({ ...options, shape: array.shape, dtype: array.dtype });
    this.samples = withWeight(array, samples.weight);
  }

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    return copyRows(this.samples, offset, out).weight;
  }
}
