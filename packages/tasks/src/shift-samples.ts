import {
  type ArrayOf,
  type Block,
  broadcastLabel,
  CoverageError,
  type DType,
  type Label,
  type NdArray,
  type Stream,
  simplifyLabel,
  sizeOf,
} from "@pkg/core";
import { type BandOptions, bandCentres } from "./bands.js";
import { Base } from "./bases/base.js";
import { assemble, checkStandIn, sliceBlock } from "./bases/blocks.js";
import { type Attributes, inherit } from "./bases/description.js";
import { numbersPerSample, perBlock, Scratch } from "./bases/scratch.js";
import { checkFinite, checkStream } from "./checks.js";
import { DispersionMeasure } from "./dispersion-measure.js";

/** Elements whose shifts are close enough to be served by one read, from `lead` to `lead + spread` ahead. */
interface Group {
  lead: number;
  spread: number;
  elements: number[];
}

/** The numbers that a group's spread may hold. Shifts further apart cost another read, not more memory. */
const SPREAD_NUMBERS = 2 ** 23;

function groupLeads(leads: readonly number[], widest: number): Group[] {
  const groups: Group[] = [];
  for (const element of Array.from(leads.keys()).sort((a, b) => leads[a] - leads[b])) {
    const last = groups.at(-1);
    if (last && leads[element] - last.lead <= widest) {
      last.spread = leads[element] - last.lead;
      last.elements.push(element);
    } else groups.push({ lead: leads[element], spread: 0, elements: [element] });
  }
  return groups;
}

/** Halves go away from zero, so that opposite shifts undo each other. */
const nearest = (samples: number) => Math.sign(samples) * Math.round(Math.abs(samples));

/**
 * Delays each element by its own number of samples, or time, rounded to a whole sample. The output covers the span
 * in which every element has data.
 */
export class ShiftSamples<D extends DType = DType> extends Base<D> {
  readonly input: Stream<D>;
  /** For each element, how far ahead of the output offset its input sample lies. */
  readonly #leads: number[];
  readonly #groups: Group[];
  readonly #scratch: Scratch<D>;

  constructor(
    input: Stream<D>,
    shift: Label<number> | { seconds: Label<number> },
    attributes: Omit<Attributes, "startTime" | "sampleRate"> = {},
  ) {
    checkStream(input);
    const timed = typeof shift === "object" && shift !== null && "seconds" in shift;
    const shifts = broadcastLabel(timed ? shift.seconds : shift, input.sampleShape, "shift").map((value) =>
      nearest(checkFinite("shift", value) * (timed ? input.sampleRate : 1)),
    );
    const latest = shifts.reduce((a, b) => Math.max(a, b));
    const leads = shifts.map((samples) => latest - samples);
    const spread = leads.reduce((a, b) => Math.max(a, b));
    if (spread >= input.length) {
      throw new CoverageError(
        `The shifts span ${spread} samples (${spread / input.sampleRate} s), but the input has only ${input.length} (${input.length / input.sampleRate} s).`,
      );
    }
    const numbers = numbersPerSample(input);
    const groups = groupLeads(leads, SPREAD_NUMBERS / numbers);
    const widest = groups.reduce((most, group) => Math.max(most, group.spread), 0);
    const length = input.length - spread;
    super(
      inherit(input, {
        ...attributes,
        shape: [length, ...input.sampleShape],
        startTime: input.timeAt(latest),
        samplesPerFrame: Math.min(length, Math.max(perBlock(numbers), 2 * widest)),
      }),
    );
    this.input = input;
    this.#leads = leads;
    this.#groups = groups;
    this.#scratch = new Scratch(input);
  }

  /** Shifts samples in memory, which stand for the whole input. */
  apply(data: Block<D>): Block<D> {
    checkStandIn(data, this.input);
    return assemble(this, this.length, this.length, (_, out) =>
      this.#groups.reduce<Float32Array | undefined>(
        (weight, group) => this.#place(group, sliceBlock(data, group.lead, data.shape[0]), out, weight),
        undefined,
      ),
    );
  }

  protected async readFrame(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    let weight: Float32Array | undefined;
    for (const group of this.#groups) {
      await this.#scratch.lend(out.shape[0] + group.spread, async (buffer) => {
        const block = await this.input.readAt(offset + group.lead, buffer.shape[0], buffer);
        weight = this.#place(group, block, out, weight);
      });
    }
    return weight;
  }

  override async close(): Promise<void> {
    this.#scratch.clear();
    await super.close();
  }

  #place(group: Group, block: Block<D>, out: NdArray<D>, weight: Float32Array | undefined) {
    this.#copy(group, block.data, out.data, out.shape[0]);
    if (!block.weight) return weight;
    const all = weight ?? new Float32Array(sizeOf(out.shape)).fill(1);
    this.#copy(group, block.weight, all, out.shape[0]);
    return all;
  }

  #copy({ lead, elements }: Group, from: ArrayOf<DType>, to: ArrayOf<DType>, count: number): void {
    const width = to.length / count;
    const parts = width / this.#leads.length;
    // A few rows at a time, so that neighbouring elements find their cache lines still there.
    for (let row = 0; row < count; row += 64) {
      const end = Math.min(count, row + 64) * width;
      for (const element of elements) {
        const ahead = (this.#leads[element] - lead) * width;
        for (let at = row * width + element * parts; at < end; at += width) {
          to[at] = from[at + ahead];
          if (parts === 2) to[at + 1] = from[at + ahead + 1];
        }
      }
    }
  }
}

export interface DisperseSamplesOptions extends BandOptions {
  /** The frequency in Hz that is not shifted; by default the mean of the channels' centres. */
  referenceFrequency?: number;
}

/** Delays each channel, to the nearest sample, as dispersion does at its centre. Nothing smears within a channel. */
export class DisperseSamples<D extends DType = DType> extends ShiftSamples<D> {
  readonly referenceFrequency: number;

  constructor(input: Stream<D>, dm: number | DispersionMeasure, options: DisperseSamplesOptions = {}) {
    checkStream(input);
    const measure = new DispersionMeasure(dm);
    const centres = bandCentres(new.target.name, input, options);
    const {
      frequency,
      sideband,
      referenceFrequency = centres.reduce((a, b) => a + b) / centres.length,
    } = options;
    const delays = centres.map((centre) => measure.timeDelay(centre, referenceFrequency));
    const meta = { dm: (input.meta.dm ?? 0) - measure.value };
    super(input, { seconds: simplifyLabel(delays, input.sampleShape) }, { frequency, sideband, meta });
    this.referenceFrequency = referenceFrequency;
  }
}

/** Incoherent dedispersion: lines the channels up, to the nearest sample. */
export class DedisperseSamples<D extends DType = DType> extends DisperseSamples<D> {
  constructor(input: Stream<D>, dm: number | DispersionMeasure, options: DisperseSamplesOptions = {}) {
    super(input, -new DispersionMeasure(dm).value, options);
  }
}
