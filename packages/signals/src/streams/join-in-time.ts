import { type Block, type DType, type NdArray, ndarray, Stream, sizeOf, sliceRows } from "@pkg/core";

/** Streams one after another, with `lead` missing samples before them and `tail` after. The labels are the first's. */
export class JoinInTime<D extends DType> extends Stream<D> {
  readonly inputs: readonly Stream<D>[];
  /** Where each input starts, and where the last one ends. */
  readonly #starts: number[];

  constructor(inputs: readonly Stream<D>[], { lead = 0, tail = 0 } = {}) {
    const [first] = inputs;
    const starts = [lead];
    for (const [index, input] of inputs.entries()) starts.push(starts[index] + input.length);
    super({
      ...first,
      shape: [starts[inputs.length] + tail, ...first.sampleShape],
      startTime: first.timeAt(-lead),
    });
    this.inputs = inputs;
    this.#starts = starts;
  }

  apply(data: Block<D>[]): Block<D> {
    const out = ndarray(this.dtype, this.shape);
    const parts = data.map((block, index) => {
      const start = this.#starts[index];
      sliceRows(out, start, start + block.shape[0]).data.set(block.data);
      return { start, block };
    });
    const weight = this.#weigh(parts, this.length);
    return weight ? { ...out, weight } : out;
  }

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const count = out.shape[0];
    const parts = [];
    if (offset < this.#starts[0] || offset + count > this.#starts[this.inputs.length]) out.data.fill(0);
    for (const [index, input] of this.inputs.entries()) {
      const first = this.#starts[index] - offset;
      const [start, end] = [Math.max(0, first), Math.min(count, first + input.length)];
      if (start >= end) continue;
      parts.push({
        start,
        block: await input.readAt(start - first, end - start, sliceRows(out, start, end)),
      });
    }
    return this.#weigh(parts, count);
  }

  #weigh(parts: { start: number; block: Block<D> }[], count: number): Float32Array | undefined {
    const covered = parts.reduce((sum, { block }) => sum + block.shape[0], 0);
    if (covered === count && !parts.some(({ block }) => block.weight)) return undefined;
    const width = sizeOf(this.sampleShape);
    const weight = new Float32Array(count * width);
    for (const { start, block } of parts) {
      if (block.weight) weight.set(block.weight, start * width);
      else weight.fill(1, start * width, (start + block.shape[0]) * width);
    }
    return weight;
  }
}
