import { type Block, type DType, type NdArray, type PackedSamples, Stream } from "@pkg/core";
import { checkStandIn } from "./bases/blocks.js";
import { type Attributes, inherit } from "./bases/description.js";

/** The same samples with other labels, start time, rate or metadata. Nothing is copied. */
export class SetAttribute<D extends DType = DType> extends Stream<D> {
  readonly input: Stream<D>;

  constructor(input: Stream<D>, attributes: Attributes) {
    const { startTime, sampleRate, frequency, sideband, polarization, meta } = attributes;
    super(inherit(input, { startTime, sampleRate, frequency, sideband, polarization, meta }));
    this.input = input;
  }

  override get packed(): PackedSamples | undefined {
    return this.input.packed;
  }

  /** The samples as they are: only the labels differ. */
  apply(data: Block<D>): Block<D> {
    checkStandIn(data, this.input, true);
    return data;
  }

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    return (await this.input.readAt(offset, out.shape[0], out)).weight;
  }
}
