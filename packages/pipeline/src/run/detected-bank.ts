import { type Block, type Stream, sizeOf, type Watch } from "@pkg/core";
import type { BankSums } from "@pkg/kernels/filterbank";
import type { Span } from "../input/span.js";
import type { PhaseAt } from "../plan/spin.js";

/** The inputs of one output channel. Its row r takes each member's sample r + shift. */
export interface Group {
  members: { element: number; shift: number }[];
  /** How far the shifts reach each way. */
  before: number;
  after: number;
  /** The mean delay, in rows, that whole shifts leave in. A fold takes it out of the phase. */
  lag: number;
}

export interface DetectedPlan extends Span {
  groups: Group[];
  frequency: Float64Array;
  rowsPerBlock: number;
  /** The polarisations that add up to total intensity. */
  products: number;
}

/** Phase is taken as linear over at most this long. */
const GRID_SECONDS = 0.1;

type Visit = (channel: number, row: number, power: Float64Array, weight: Float64Array) => void;

/** What the engine's bank does for voltages, for data that are already detected. */
export class DetectedBank {
  readonly #stream: Stream;
  readonly #plan: DetectedPlan;

  constructor(stream: Stream, plan: DetectedPlan) {
    this.#stream = stream;
    this.#plan = plan;
  }

  async *fold(
    cuts: readonly number[],
    nbin: number,
    phaseAt: PhaseAt,
    watch: Watch = {},
  ): AsyncGenerator<BankSums> {
    const { frequency, groups } = this.#plan;
    const rate = this.#stream.sampleRate;
    const grid = Math.max(1, Math.floor(GRID_SECONDS * rate));
    for (let interval = 1; interval < cuts.length; interval++) {
      const sums = this.#sums(nbin);
      await this.#scan(cuts[interval - 1], cuts[interval], watch, (channel, row, power, weight) => {
        for (let i = 0; i < power.length; ) {
          // A fixed grid, so that the result does not depend on the cuts.
          const from = Math.floor((row + i) / grid) * grid;
          const to = Math.min(from + grid, this.#plan.length);
          const phase = phaseAt(from / rate, frequency[channel]);
          const step = (phaseAt(to / rate, frequency[channel]) - phase) / (to - from);
          for (const end = Math.min(power.length, to - row); i < end; i++) {
            // A detected sample is a mean over its interval, so it belongs to the middle.
            const turns = phase + (row + i + 0.5 - groups[channel].lag - from) * step;
            const bin = channel * nbin + Math.min(nbin - 1, Math.floor((turns - Math.floor(turns)) * nbin));
            sums.power[bin] += power[i];
            sums.weight[bin] += weight[i];
          }
        }
      });
      yield sums;
    }
  }

  async integrate(first: number, count: number, rowsPerBin: number, watch: Watch = {}): Promise<BankSums> {
    const sums = this.#sums(count);
    await this.#scan(
      first * rowsPerBin,
      (first + count) * rowsPerBin,
      watch,
      (channel, row, power, weight) => {
        for (let i = 0; i < power.length; i++) {
          const bin = channel * count + Math.floor((row + i) / rowsPerBin) - first;
          sums.power[bin] += power[i];
          sums.weight[bin] += weight[i];
        }
      },
    );
    return sums;
  }

  #sums(nbin: number): BankSums {
    const size = this.#plan.groups.length * nbin;
    return { power: new Float64Array(size), weight: new Float64Array(size) };
  }

  /** Shows `visit` each output channel's weighted power and weight, block by block. */
  async #scan(start: number, end: number, { signal }: Watch, visit: Visit): Promise<void> {
    const { offset, groups, rowsPerBlock } = this.#plan;
    const before = groups.reduce((most, group) => Math.max(most, group.before), 0);
    const after = groups.reduce((most, group) => Math.max(most, group.after), 0);
    for (let row = start; row < end; row += rowsPerBlock) {
      signal?.throwIfAborted();
      const count = Math.min(rowsPerBlock, end - row);
      const first = Math.max(0, offset + row - before);
      const last = Math.min(this.#stream.length, offset + row + count + after);
      const block = await this.#stream.readAt(first, last - first);
      const power = new Float64Array(count);
      const weight = new Float64Array(count);
      groups.forEach((group, channel) => {
        this.#join(block, offset + row - first, group, power.fill(0), weight.fill(0));
        visit(channel, row, power, weight);
      });
    }
  }

  #join(block: Block, origin: number, group: Group, power: Float64Array, weight: Float64Array): void {
    const { data, weight: recorded, shape } = block;
    const width = sizeOf(shape.slice(1));
    // Rows that lack a member at the recording's ends stay empty: the rest alone would make a step in level.
    const from = Math.max(0, group.before - origin);
    const to = Math.min(power.length, shape[0] - group.after - origin);
    for (const { element, shift } of group.members) {
      for (let i = from, at = (origin + from + shift) * width + element; i < to; i++, at += width) {
        const share = recorded ? recorded[at] : 1;
        if (share === 0 || !Number.isFinite(data[at])) continue;
        power[i] += data[at];
        weight[i] += share;
      }
    }
    const members = group.members.length;
    for (let i = from; i < to && members > 0; i++) {
      power[i] *= this.#plan.products / members;
      weight[i] /= members;
    }
  }
}
