import {
  type Block,
  type ByteSink,
  type FloatDType,
  isComplex,
  type Stream,
  sizeOf,
  UsageError,
  type WarningHandler,
  type Watch,
} from "@pkg/core";
import { pacer, writeOrAbort } from "@pkg/core/format";
import { codesPerSample } from "./geometry.js";
import { type Encoder, encoder } from "./write/encode.js";
import { type Plan, planFrames, type VdifWriterOptions } from "./write/plan.js";
import { chooseEdv, headerTemplates, MASK_BITS } from "./write/templates.js";

type Values = Float32Array | Float64Array;

const BATCH_BYTES = 2 ** 20;

/** A copy in which missing elements are NaN. */
function markMissing({ data, weight }: Block<FloatDType>): Values {
  if (!weight) return data;
  const parts = data.length / weight.length;
  return data.map((value, i) => (weight[Math.floor(i / parts)] === 0 ? Number.NaN : value));
}

/** Quantises samples into frames. A frame with a NaN or a sample of weight 0 is flagged invalid. */
export class VdifStreamWriter {
  readonly samplesPerFrame: number;
  readonly #sink: ByteSink;
  readonly #plan: Plan;
  readonly #edv: number | "legacy";
  readonly #templates: Uint32Array[];
  readonly #encode: Encoder;
  readonly #onWarning: WarningHandler | undefined;
  /** Values in one sample of all threads. */
  readonly #stride: number;
  readonly #batch: Uint32Array;
  /** The start of a time step that a later write will complete. */
  #partial: Values;
  #partialLength = 0;
  #batchLength = 0;
  #steps = 0;
  #open = true;
  #queue: Promise<void> = Promise.resolve();

  constructor(sink: ByteSink, options: VdifWriterOptions) {
    const plan = planFrames(options);
    this.samplesPerFrame = plan.samplesPerFrame;
    this.#sink = sink;
    this.#plan = plan;
    this.#edv = chooseEdv(options);
    this.#templates = headerTemplates(plan, options);
    this.#onWarning = options.onWarning;
    this.#stride = plan.threadIds.length * codesPerSample(plan);
    this.#encode = encoder(plan, this.#stride, options.rms);
    const stepWords = plan.threadIds.length * (this.#templates[0].length + plan.payloadNbytes / 4);
    this.#batch = new Uint32Array(Math.ceil(BATCH_BYTES / 4 / stepWords) * stepWords);
    this.#partial = new Float32Array(plan.samplesPerFrame * this.#stride);
  }

  /**
   * Appends any number of samples, each holding every thread's channels. Keep the block as it is until then.
   */
  async write(block: Block<FloatDType>): Promise<void> {
    if (!this.#open) throw new UsageError("The VDIF writer is closed.");
    const { threadIds, nchan, complexData } = this.#plan;
    const { shape, dtype, data } = block;
    const fits =
      sizeOf(shape.slice(1)) === threadIds.length * nchan && data.length === shape[0] * this.#stride;
    if (!fits || isComplex(dtype) !== complexData) {
      throw new UsageError(
        `Expected ${complexData ? "complex" : "real"} samples of ${threadIds.length} threads × ${nchan} channels, not ${dtype} [${shape}].`,
      );
    }
    return this.#inTurn(() => this.#append(markMissing(block)));
  }

  /** Writes what is left and closes the sink. */
  async close(): Promise<void> {
    if (!this.#open) return this.#queue;
    this.#open = false;
    return this.#inTurn(async () => {
      if (this.#partialLength > 0) {
        this.#onWarning?.({
          code: "padded-frame",
          message: `The last ${this.#partialLength / this.#stride} samples do not fill a frame of ${this.samplesPerFrame}, so that frame is flagged invalid.`,
        });
        this.#addStep(this.#partial.fill(Number.NaN, this.#partialLength), 0);
      }
      await this.#flush();
      await this.#sink.close();
    });
  }

  /** Throws away the output. */
  async abort(): Promise<void> {
    this.#open = false;
    await this.#sink.abort();
  }

  /** After one failure every later step fails too, so a file with a hole is never closed as whole. */
  #inTurn(action: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue.then(() => writeOrAbort(this.#sink, action));
    return this.#queue;
  }

  async #append(values: Values): Promise<void> {
    const step = this.#partial.length;
    if (values.BYTES_PER_ELEMENT > this.#partial.BYTES_PER_ELEMENT)
      this.#partial = new Float64Array(this.#partial);
    for (let from = 0; from < values.length; ) {
      const count = Math.min(step - this.#partialLength, values.length - from);
      if (count === step) this.#addStep(values, from);
      else {
        this.#partial.set(values.subarray(from, from + count), this.#partialLength);
        this.#partialLength = (this.#partialLength + count) % step;
        if (this.#partialLength === 0) this.#addStep(this.#partial, 0);
      }
      from += count;
      if (this.#batchLength === this.#batch.length) await this.#flush();
    }
  }

  #addStep(values: Values, from: number): void {
    const { frameRate, seconds, frameNr, payloadNbytes } = this.#plan;
    const words = this.#batch;
    const frames = frameNr + this.#steps;
    const width = this.#stride / this.#templates.length;
    for (let thread = 0; thread < this.#templates.length; thread++) {
      const at = this.#batchLength;
      const header = this.#templates[thread];
      words.set(header, at);
      words[at] |= seconds + Math.floor(frames / frameRate);
      words[at + 1] |= frames % frameRate;
      let valid = this.#encode(values, from + thread * width, words, at + header.length);
      if (this.#edv === 4) valid = this.#setMask(values, from + thread * width, valid, at);
      if (this.#edv === 2) words.set([this.#steps, this.#steps / 2 ** 32], at + 6);
      if (!valid) words[at] |= 1 << 31;
      this.#batchLength += header.length + payloadNbytes / 4;
    }
    this.#steps++;
  }

  /** Flags the channels of an EDV 4 frame that are whole, and says if any is. */
  #setMask(values: Values, from: number, whole: boolean, at: number): boolean {
    const bits = Math.min(this.#plan.nchan, MASK_BITS);
    const share = codesPerSample(this.#plan) / bits;
    for (let bit = 0; bit < bits; bit++) {
      let present = true;
      for (let sample = 0; !whole && present && sample < this.samplesPerFrame; sample++) {
        const first = from + sample * this.#stride + bit * share;
        for (let i = first; i < first + share; i++) present &&= !Number.isNaN(values[i]);
      }
      this.#batch[at + 6 + (bit >> 5)] |= +present << bit;
    }
    return (this.#batch[at + 6] | this.#batch[at + 7]) !== 0;
  }

  async #flush(): Promise<void> {
    if (this.#batchLength > 0)
      await this.#sink.write(new Uint8Array(this.#batch.buffer, 0, 4 * this.#batchLength));
    this.#batchLength = 0;
  }
}

export interface WriteVdifOptions
  extends Omit<VdifWriterOptions, "startTime" | "sampleRate" | "complexData">,
    Watch {}

/**
 * Writes a whole stream and closes the sink. A sample's first axis is threads and the rest are channels,
 * unless `threadIds` or `nchan` divide it otherwise.
 */
export function writeVdif(
  stream: Stream<FloatDType>,
  sink: ByteSink,
  options: WriteVdifOptions = {},
): Promise<void> {
  return writeOrAbort(sink, async () => {
    const { startTime, sampleRate, complexData, sampleShape, length } = stream;
    const size = sizeOf(sampleShape);
    const threads =
      options.threadIds?.length ?? (options.nchan ? size / options.nchan : (sampleShape[0] ?? 1));
    const { threadIds = Array.from({ length: threads }, (_, id) => id), nchan = size / threads } = options;
    const settings = { ...options, startTime, sampleRate, complexData, threadIds, nchan };
    const { samplesPerFrame } = planFrames(settings, length);
    const writer = new VdifStreamWriter(sink, { ...settings, samplesPerFrame });
    const count = samplesPerFrame * Math.ceil(BATCH_BYTES / (samplesPerFrame * size));
    const pace = pacer(options);
    for (let offset = 0; offset < length; offset += count) {
      await pace({ fraction: offset / length });
      await writer.write(await stream.readAt(offset, Math.min(count, length - offset)));
    }
    await pace({ fraction: 1 });
    await writer.close();
  });
}
