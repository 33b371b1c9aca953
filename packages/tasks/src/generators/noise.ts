import { type FloatDType, type NdArray, Stream, UsageError } from "@pkg/core";
import { numbersPerSample } from "../bases/scratch.js";
import { checkCount, isFloat } from "../checks.js";
import { describeGenerator, type GeneratorOptions } from "./generators.js";

export type NoiseOptions<D extends FloatDType> = GeneratorOptions<D> & {
  /** A whole number from 0; random unless given. */
  seed?: number;
};

/** Numbers drawn from one seeding of the generator. Changing it would change every seed's samples. */
const RUN = 1024;

/** Fills `out` with the normal numbers of one run: sfc32, keyed by seed and run, and the polar method. */
function drawRun(seed: number, run: number, out: Float64Array): void {
  let a = seed | 0;
  let b = run | 0;
  let c = (seed / 2 ** 32) ^ 0x9e3779b9;
  let d = (run / 2 ** 32 + 1) | 0;
  // The first 20 draws are thrown away, by when neighbouring keys have nothing in common.
  for (let filled = 0, draws = 0, x = 0; filled < RUN; draws++) {
    const bits = (a + b + d) | 0;
    d = (d + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + bits) | 0;
    const y = (bits + 0.5) / 2 ** 31;
    const radius = x * x + y * y;
    if (draws & 1 && draws > 20 && radius < 1) {
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      out[filled++] = x * scale;
      out[filled++] = y * scale;
    }
    x = y;
  }
}

/** Normal noise, of variance 1 in each real and each imaginary part. A seed gives the same samples however read. */
export class NoiseGenerator<D extends FloatDType = "complex64"> extends Stream<D> {
  readonly seed: number;
  readonly #run = new Float64Array(RUN);

  constructor(options: NoiseOptions<D>) {
    super(describeGenerator(options));
    if (!isFloat(this.dtype)) {
      throw new UsageError(`Noise is floating-point, but \`dtype\` is ${this.dtype}.`, { option: "dtype" });
    }
    this.seed = checkCount("seed", options.seed ?? Math.floor(Math.random() * 2 ** 53), 0);
  }

  protected async readInto(offset: number, { data }: NdArray<D>): Promise<undefined> {
    const first = offset * numbersPerSample(this);
    for (let at = 0; at < data.length; ) {
      const skip = (first + at) % RUN;
      const count = Math.min(RUN - skip, data.length - at);
      drawRun(this.seed, (first + at - skip) / RUN, this.#run);
      data.set(this.#run.subarray(skip, skip + count), at);
      at += count;
    }
  }
}
