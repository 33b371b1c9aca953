import { type DType, type NdArray, Stream, type StreamDescription, sizeOf, sliceRows } from "@pkg/core";
import { checkCount } from "../checks.js";
import { FrameCache } from "./frame-cache.js";
import { placeWeights, unlessWhole } from "./weights.js";

/** One weight for each element, as in `Block.weight`, or nothing when no sample is missing. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that has nothing to report need not return.
export type Weights = Float32Array | undefined | void;

/**
 * A stream that is made a frame at a time. Frames start at multiples of `samplesPerFrame`, whatever is read,
 * so the samples never depend on how reads are cut. A subclass supplies `readFrame`.
 */
export abstract class Base<D extends DType = DType> extends Stream<D> {
  /** The most samples that `readFrame` is asked for at once. */
  protected readonly samplesPerCall: number;
  readonly #cache: FrameCache<D>;

  /** With `framesPerCall` above 1, `readFrame` may be asked for up to that many frames at once. */
  constructor(description: StreamDescription<D>, { framesPerCall = 1 }: { framesPerCall?: number } = {}) {
    super(description);
    this.samplesPerCall = checkCount("framesPerCall", framesPerCall) * this.samplesPerFrame;
    this.#cache = new FrameCache(this, async (start, out) => (await this.readFrame(start, out)) ?? undefined);
  }

  /**
   * Overwrites all of `out` with the frame that starts at sample `offset`, and returns new weights if any
   * samples are missing. The stream's last frame may be short. Asynchronous calls may overlap.
   */
  protected abstract readFrame(offset: number, out: NdArray<D>): Weights | Promise<Weights>;

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const frame = this.samplesPerFrame;
    const width = sizeOf(this.sampleShape);
    const end = offset + out.shape[0];
    const wholeEnd = end === this.length ? end : end - (end % frame);
    let weight: Float32Array | undefined;
    for (let at = offset; at < end; ) {
      const start = at - (at % frame);
      // Whole frames go straight into the caller's array.
      const direct = at === start && at < wholeEnd && !this.#cache.has(start);
      const stop = direct ? Math.min(wholeEnd, at + this.samplesPerCall) : Math.min(end, start + frame);
      const rows = sliceRows(out, at - offset, stop - offset);
      const pending = direct
        ? this.readFrame(at, rows)
        : this.#cache.copy(start, Math.min(frame, this.length - start), at - start, rows);
      const part = pending instanceof Promise ? await pending : pending;
      if (part) weight = placeWeights(weight, (end - offset) * width, part, (at - offset) * width);
      at = stop;
    }
    return unlessWhole(weight);
  }

  override async close(): Promise<void> {
    this.#cache.clear();
    await super.close();
  }
}
