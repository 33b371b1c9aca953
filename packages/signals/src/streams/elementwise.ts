import {
  type Block,
  broadcastLabel,
  type ComplexDType,
  type DType,
  type NdArray,
  type Stream,
} from "@pkg/core";
import { TaskBase } from "@pkg/tasks";

/** The same samples, fetched from the input a fixed chunk at a time; the last few chunks are kept. */
export class Rechunk<D extends DType> extends TaskBase<D> {
  constructor(input: Stream<D>, samplesPerFrame: number | undefined) {
    super(input, { samplesPerFrame });
  }

  protected task(input: Block<D>, out: NdArray<D>): void {
    out.data.set(input.data);
  }
}

/** Conjugates the lower sidebands of complex voltages, which makes them upper sidebands of the same bands. */
export class ToUpperSideband<D extends ComplexDType> extends TaskBase<D> {
  readonly #signs: Float32Array;

  constructor(input: Stream<D>) {
    super(input, { sideband: 1, batch: true });
    this.#signs = Float32Array.from(broadcastLabel<number>(input.sideband ?? 1, input.sampleShape));
  }

  protected task({ data }: Block<D>, out: NdArray<D>): void {
    const signs = this.#signs;
    for (let i = 0; i < data.length; ) {
      for (let element = 0; element < signs.length; element++, i += 2) data[i + 1] *= signs[element];
    }
    out.data.set(data);
  }
}
