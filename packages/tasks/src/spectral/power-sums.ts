import { type FloatDType, type PackedSamples, type Stream, sizeOf, UsageError } from "@pkg/core";
import { PowerSpectra } from "@pkg/kernels";
import { numbersPerSample, perBlock, Scratch } from "../bases/scratch.js";
import { zeroMissing } from "../bases/weights.js";
import { Channelize } from "./channelize.js";

/** Adds, for each bin of samples `edges[b]` to `edges[b + 1]` and each element, the power and the weights. */
export type PowerSummer = (edges: Float64Array, sums: Float64Array, weights: Float64Array) => Promise<void>;

/** Bytes of codes in a read: enough to hide the wait for a file, few enough to stay in cache. */
const READ_BYTES = 2 ** 20;

/** The sums of one call. Channels share their weights, so these are for each bin and element of the input. */
class Totals {
  readonly weights: Float64Array;
  #bin = 0;

  constructor(
    readonly edges: Float64Array,
    readonly sums: Float64Array,
    readonly width: number,
  ) {
    this.weights = new Float64Array((edges.length - 1) * width);
  }

  /** Cuts spectra `start` to `end`, which follow those of the last call, at the edges of the bins. */
  *cut(
    start: number,
    end: number,
  ): Generator<{ from: number; to: number; sums: Float64Array; weights: Float64Array }> {
    const size = this.sums.length / (this.edges.length - 1);
    for (let from = start, to = 0; from < end; from = to) {
      while (this.edges[this.#bin + 1] <= from) this.#bin++;
      const bin = this.#bin;
      to = Math.min(end, this.edges[bin + 1]);
      const weights = this.weights.subarray(bin * this.width, (bin + 1) * this.width);
      yield { from, to, sums: this.sums.subarray(bin * size, (bin + 1) * size), weights };
    }
  }
}

/** Sums the power spectra of a stream without making the spectra, from its codes where it has them. */
class SpectraSummer {
  readonly #samples: Scratch<FloatDType>;
  readonly #codes = new Scratch({ dtype: "uint8", sampleShape: [] });
  /** The numbers that go into one spectrum. */
  readonly #numbers: number;

  constructor(
    readonly input: Stream<FloatDType>,
    readonly n: number,
    readonly kernel: PowerSpectra,
  ) {
    this.#samples = new Scratch(input);
    this.#numbers = n * numbersPerSample(input);
  }

  async addSamples(start: number, end: number, totals: Totals): Promise<void> {
    const { n } = this;
    const { width } = totals;
    const step = 4 * perBlock(4 * this.#numbers);
    for (let first = start; first < end; first += step) {
      const count = Math.min(step, end - first);
      await this.#samples.lend(count * n, async (buffer) => {
        const block = await this.input.readAt(first * n, count * n, buffer);
        zeroMissing(block);
        for (const { from, to, sums, weights } of totals.cut(first, first + count)) {
          const samples = block.data.subarray((from - first) * this.#numbers) as Float32Array;
          this.kernel.addSamples(samples, to - from, sums);
          const weight = block.weight?.subarray((from - first) * n * width, (to - first) * n * width);
          for (let element = 0; element < width; element++) {
            let sum = weight ? 0 : (to - from) * n;
            if (weight) for (let i = element; i < weight.length; i += width) sum += weight[i];
            weights[element] += sum / n;
          }
        }
      });
    }
  }

  async addCodes(packed: PackedSamples, start: number, end: number, totals: Totals): Promise<void> {
    const bytes = (this.#numbers * packed.bits) / 8;
    const step = Math.min(end - start, Math.ceil(READ_BYTES / bytes));
    const each = bytes / packed.groups;
    const read = async (first: number) => {
      const count = Math.min(step, end - first);
      const buffer = this.#codes.take(step * bytes);
      const groups = (skip: number) =>
        Array.from({ length: packed.groups }, (_, i) =>
          buffer.data.subarray((i * count + skip) * each, (i + 1) * count * each),
        );
      const touched = new Uint8Array(count);
      for (const gap of await packed.read(first * this.n, count * this.n, groups(0))) {
        touched.fill(
          1,
          Math.max(0, Math.floor(gap.start / this.n) - first),
          Math.ceil(gap.end / this.n) - first,
        );
      }
      return { first, buffer, groups, touched };
    };

    for (let next = start < end ? read(start) : undefined; next; ) {
      const { first, buffer, groups, touched }: Awaited<ReturnType<typeof read>> = await next;
      // The next read runs while this one is summed. Its failure is met by the await above.
      next = first + step < end ? read(first + step) : undefined;
      next?.catch(() => {});
      for (let at = 0, stop = 0; at < touched.length; at = stop) {
        const change = touched.indexOf(1 - touched[at], at);
        stop = change < 0 ? touched.length : change;
        // Spectra that a gap touches are decoded by the reader, which weighs them.
        if (touched[at]) await this.addSamples(first + at, first + stop, totals);
        else {
          for (const { from, to, sums, weights } of totals.cut(first + at, first + stop)) {
            this.kernel.addCodes(groups(from - first), packed, to - from, sums);
            for (let element = 0; element < weights.length; element++) weights[element] += to - from;
          }
        }
      }
      this.#codes.give(buffer);
    }
  }
}

/** The shortcut for Integrate(Square(`stream`)), where that is a plain Channelize which a kernel fits. */
export function powerSummer(stream: Stream): PowerSummer | undefined {
  // A subclass may compute something else, which the shortcut would skip.
  if (Object.getPrototypeOf(stream) !== Channelize.prototype) return undefined;
  const { input, n } = stream as Channelize;
  const width = sizeOf(input.sampleShape);
  const kernel = PowerSpectra.for({ dtype: input.dtype, length: n, width });
  if (!kernel) return undefined;
  const summer = new SpectraSummer(input, n, kernel);
  return async (edges, sums, weights) => {
    if (stream.closed || input.closed) throw new UsageError("The stream is closed.");
    const totals = new Totals(edges, sums, width);
    const [start, end] = [edges[0], edges[edges.length - 1]];
    // Spectra of a multiple of 8 samples start on whole bytes.
    const packed = n % 8 === 0 ? input.packed : undefined;
    await (packed ? summer.addCodes(packed, start, end, totals) : summer.addSamples(start, end, totals));
    for (let at = 0, bin = 0; at < weights.length; bin += width) {
      for (let channel = 0; channel < stream.sampleShape[0]; channel++) {
        for (let element = 0; element < width; element++) weights[at++] += totals.weights[bin + element];
      }
    }
  };
}
