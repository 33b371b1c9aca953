import {
  type Block,
  CoverageError,
  type DType,
  type FloatDType,
  isComplex,
  LimitError,
  type NdArray,
  ndarray,
  type Stream,
  sizeOf,
  Time,
  type TimeOffset,
  UsageError,
} from "@pkg/core";
import { Base } from "../bases/base.js";
import { assemble, checkStandIn, copyRows } from "../bases/blocks.js";
import { inherit } from "../bases/description.js";
import { numbersPerSample, perBlock, Scratch } from "../bases/scratch.js";
import { checkCount, isFloat } from "../checks.js";
import { Accumulator } from "./accumulator.js";
import type { Bins, Start } from "./bins.js";

export interface IntegrationOptions<D extends FloatDType> {
  /** Where the first bin starts. */
  start?: Start;
  /** False gives sums rather than means. */
  average?: boolean;
  /** The input's unless given; sums are always taken in float64. */
  dtype?: D;
}

/** What went into each element of some output samples. The mean is `sum / count`. */
export interface Sums {
  sum: NdArray<"float64" | "complex128">;
  /** The number of input samples, each counted by its weight. */
  count: NdArray<"float64">;
}

interface Layout {
  bins: Bins;
  /** The axis that an output sample has before the input's, if any. */
  phaseBins?: number;
  /** Bins of time in one output sample. */
  binsPerSample?: number;
}

/** Less than this many samples is the rounding of weights, not data. */
const EMPTY = 1e-3;
/** Numbers that are summed at once: 1 GiB of float64. */
const MAX_NUMBERS = 2 ** 27;

function checkSize(shape: readonly number[], complex: boolean): void {
  if (sizeOf(shape) * (complex ? 2 : 1) > MAX_NUMBERS) {
    throw new LimitError(`Sums of shape [${shape}] pass the limit of 2^27 numbers.`);
  }
}

/** The bin that holds a sample. */
function binAt(edges: Float64Array, offset: number): number {
  let [low, high] = [0, edges.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= offset) low = middle;
    else high = middle;
  }
  return low;
}

/** What Integrate, Fold and PulseStack share: stretches of the input, summed into the slots of output samples. */
export abstract class Integration<I extends FloatDType, D extends FloatDType> extends Base<D> {
  readonly input: Stream<I>;
  readonly average: boolean;
  readonly #bins: Bins;
  readonly #binsPerSample: number;
  readonly #slotsPerSample: number;
  readonly #scratch: Scratch<I>;

  constructor(input: Stream<I>, layout: Layout, options: IntegrationOptions<D>) {
    const { bins, phaseBins, binsPerSample = 1 } = layout;
    const dtype: DType = options.dtype ?? input.dtype;
    if (!isFloat(dtype) || isComplex(dtype) !== input.complexData) {
      throw new UsageError(`\`dtype\` is ${dtype}, which cannot hold sums of ${input.dtype}.`, {
        option: "dtype",
      });
    }
    const sampleShape = phaseBins ? [phaseBins, ...input.sampleShape] : input.sampleShape;
    checkSize(sampleShape, input.complexData);
    super(
      inherit(input, {
        shape: [Math.floor(bins.count / binsPerSample), ...sampleShape],
        dtype: dtype as D,
        startTime: input.timeAt(bins.edge(0)),
        sampleRate: bins.rate / binsPerSample,
        samplesPerFrame: 1,
      }),
      { framesPerCall: perBlock(numbersPerSample({ dtype, sampleShape })) },
    );
    this.input = input;
    this.average = options.average ?? true;
    this.#bins = bins;
    this.#binsPerSample = binsPerSample;
    this.#slotsPerSample = phaseBins ?? 1;
    this.#scratch = new Scratch(input);
  }

  /** The time at which a sample's stretch starts. Steps of phase are not even in time, and this follows them. */
  override timeAt(offset: number): Time {
    if (!(offset >= 0 && offset <= this.length)) return super.timeAt(offset);
    return this.input.timeAt(this.#bins.edge(offset * this.#binsPerSample));
  }

  override offsetAt(time: Time | TimeOffset): number {
    const target = time instanceof Time ? time : this.startTime.add(time);
    let offset = super.offsetAt(target);
    for (let pass = 0, step = 1; pass < 16 && step !== 0; pass++, offset += step) {
      step = Math.round(target.samplesSince(this.timeAt(offset), this.sampleRate));
    }
    return offset + 0;
  }

  /** The sums and counts behind `count` output samples from `offset`. */
  async sumsAt(offset: number, count: number): Promise<Sums> {
    if (this.closed) throw new UsageError("The stream is closed.");
    if (checkCount("offset", offset, 0) + checkCount("count", count, 0) > this.length) {
      throw new CoverageError(
        `Samples ${offset} to ${offset + count} reach outside the stream, which has ${this.length}.`,
      );
    }
    const shape = [count, ...this.sampleShape];
    checkSize(shape, this.complexData);
    const sums = await this.#sum(this.#edges(offset, count));
    return {
      sum: ndarray(this.complexData ? "complex128" : "float64", shape, sums.sum),
      count: ndarray("float64", shape, sums.count),
    };
  }

  /** Runs the task at once on samples in memory, which stand for the whole input. */
  apply(data: Block<I>): Block<D> {
    checkStandIn(data, this.input);
    return assemble(this, this.length, this.samplesPerCall, (offset, out) => {
      const edges = this.#edges(offset, out.shape[0]);
      const sums = this.#accumulator(edges);
      for (const [start, count] of this.#pieces(edges)) {
        this.#scratch.lendNow(count, (buffer) =>
          this.#add(sums, edges, copyRows(data, start, buffer), start),
        );
      }
      sums.settle();
      return this.#store(sums, out);
    });
  }

  /** Says which slots input samples `start` to `end`, all of one bin of time, go to. */
  protected route(sums: Accumulator, bin: number, start: number, end: number): void {
    sums.route(end - start, bin);
  }

  /** Fills `sums` by a shorter way than reading the input, if there is one. */
  protected shortcut(_sums: Accumulator, _edges: Float64Array): Promise<void> | undefined {
    return undefined;
  }

  protected async readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    return this.#store(await this.#sum(this.#edges(offset, out.shape[0])), out);
  }

  override async close(): Promise<void> {
    this.#scratch.clear();
    await super.close();
  }

  /** The first input sample of each bin of time, and the end of the last. */
  #edges(offset: number, count: number): Float64Array {
    const edges = new Float64Array(count * this.#binsPerSample + 1);
    for (let bin = 0, edge = 0; bin < edges.length; bin++) {
      edge = Math.max(edge, Math.round(this.#bins.edge(offset * this.#binsPerSample + bin)));
      edges[bin] = Math.min(edge, this.input.length);
    }
    return edges;
  }

  #accumulator(edges: Float64Array): Accumulator {
    const slots = ((edges.length - 1) / this.#binsPerSample) * this.#slotsPerSample;
    return new Accumulator(slots, sizeOf(this.input.sampleShape), numbersPerSample(this.input));
  }

  /** Cache-sized reads that cover the edges, cut on the input's frames where those are smaller. */
  *#pieces(edges: Float64Array): Generator<[start: number, count: number]> {
    const block = perBlock(numbersPerSample(this.input));
    const step = block - (block % this.input.samplesPerFrame) || block;
    for (let start = edges[0], end = edges[edges.length - 1]; start < end; ) {
      const count = Math.min(step - (start % step), end - start);
      yield [start, count];
      start += count;
    }
  }

  async #sum(edges: Float64Array): Promise<Accumulator> {
    const sums = this.#accumulator(edges);
    const shortcut = this.shortcut(sums, edges);
    if (shortcut) await shortcut;
    else {
      for (const [start, count] of this.#pieces(edges)) {
        await this.#scratch.lend(count, async (buffer) =>
          this.#add(sums, edges, await this.input.readAt(start, count, buffer), start),
        );
      }
    }
    sums.settle();
    return sums;
  }

  #add(sums: Accumulator, edges: Float64Array, block: Block<I>, first: number): void {
    const last = first + block.shape[0];
    for (let bin = binAt(edges, first); edges[bin] < last; bin++) {
      this.route(sums, bin, Math.max(first, edges[bin]), Math.min(last, edges[bin + 1]));
    }
    sums.add(block);
  }

  /**
   * A mean has already allowed for what was missing, so its weight is 1, or 0 with the value NaN where nothing
   * went in. A sum has not: its weight is the share of its samples that were there.
   */
  #store({ sum, count, rows }: Accumulator, out: NdArray<D>): Float32Array | undefined {
    const shift = this.complexData ? 1 : 0;
    const elements = sizeOf(this.input.sampleShape);
    const data: Float32Array | Float64Array = out.data;
    const { average } = this;
    if (average) for (let i = 0; i < sum.length; i++) data[i] = sum[i] / count[i >> shift];
    else data.set(sum);
    let weight: Float32Array | undefined;
    for (let slot = 0, i = 0; slot < rows.length; slot++) {
      const whole = Math.max(EMPTY, average ? 0 : rows[slot]);
      for (const end = i + elements; i < end; i++) {
        if (count[i] >= whole) continue;
        weight ??= new Float32Array(count.length).fill(1);
        weight[i] = count[i] < EMPTY ? 0 : count[i] / whole;
        if (average) data[i << shift] = data[(i << shift) + shift] = Number.NaN;
      }
    }
    return weight;
  }
}
