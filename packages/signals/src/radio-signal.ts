import { CoverageError, type DType, isComplex, type Label, UsageError } from "@pkg/core";
import type { Attributes, Item, Slice, TimeSlice } from "@pkg/tasks";
import { derive } from "./derive.js";
import { Signal, type SignalData, type SignalOptions } from "./signal.js";

/** Where an even number of channels lie: with one's centre at the band's bottom, evenly, or with one's at its top. */
export type FreqAlign = "bottom" | "center" | "top";

export interface RadioSignalOptions extends SignalOptions {
  /** The middle of the band, in Hz. */
  centerFreq: number;
  /** The width of a channel, in Hz. */
  chanBw: number;
  freqAlign?: FreqAlign;
}

/** Channels by index, or those whose centres lie from `start` up to `stop`, as in `{ start: { hz: 400e6 } }`. */
export type ChannelSlice = Slice<number | { hz: number }>;

const ALIGNMENTS = { bottom: 0, center: 0.5, top: 1 };

/** Labels for one axis of a signal's samples. */
export function alongAxis<T>(values: readonly T[], axis: number, ndim: number): Label<T> {
  return values.map((value) =>
    Array.from({ length: ndim - 1 - axis }).reduce<Label<T>>((label) => [label], value),
  );
}

/** A signal of shape [time, channel, …], whose channels are adjacent, equally wide and rising in frequency. */
export class RadioSignal<D extends DType = DType> extends Signal<D> {
  readonly #centerFreq: number;
  readonly #chanBw: number;
  readonly #freqAlign: FreqAlign;

  constructor(data: SignalData<D>, options: RadioSignalOptions) {
    super(data, options);
    const { centerFreq, chanBw, freqAlign = "center" } = options;
    if (this.ndim < 2)
      throw new UsageError(`${new.target.name} needs shape [time, channel, …], not [${this.shape}].`);
    if (!Number.isFinite(centerFreq)) {
      throw new UsageError(`\`centerFreq\` must be a number of Hz, not ${centerFreq}.`, {
        option: "centerFreq",
      });
    }
    if (!(Number.isFinite(chanBw) && chanBw > 0)) {
      throw new UsageError(`\`chanBw\` must be above 0 Hz, not ${chanBw}.`, { option: "chanBw" });
    }
    if (!Object.hasOwn(ALIGNMENTS, freqAlign)) {
      throw new UsageError(`\`freqAlign\` is "bottom", "center" or "top", not ${freqAlign}.`, {
        option: "freqAlign",
      });
    }
    this.#centerFreq = centerFreq;
    this.#chanBw = chanBw;
    this.#freqAlign = this.nchan % 2 ? "center" : freqAlign;
  }

  override get labels(): RadioSignalOptions {
    return {
      ...super.labels,
      centerFreq: this.#centerFreq,
      chanBw: this.#chanBw,
      freqAlign: this.#freqAlign,
    };
  }

  override get axesLabels(): Readonly<Record<string, number>> {
    return { time: 0, freq: 1 };
  }

  get nchan(): number {
    return this.shape[1];
  }

  get centerFreq(): number {
    return this.#centerFreq;
  }

  get chanBw(): number {
    return this.#chanBw;
  }

  /** Always "center" for an odd number of channels. */
  get freqAlign(): FreqAlign {
    return this.#freqAlign;
  }

  get bandwidth(): number {
    return this.#chanBw * this.nchan;
  }

  /** Half the bandwidth below `centerFreq`, whatever the alignment. */
  get minFreq(): number {
    return this.#centerFreq - this.bandwidth / 2;
  }

  /** Half the bandwidth above `centerFreq`, whatever the alignment. */
  get maxFreq(): number {
    return this.#centerFreq + this.bandwidth / 2;
  }

  /** The centre of each channel. */
  get channelFreqs(): number[] {
    const first = ALIGNMENTS[this.#freqAlign] - this.nchan / 2;
    return Array.from({ length: this.nchan }, (_, i) => this.#centerFreq + this.#chanBw * (first + i));
  }

  /** A stretch of time, some adjacent channels, and part of any further axes. One channel keeps its axis. */
  override slice(
    time: TimeSlice,
    channels: number | ChannelSlice | readonly number[] = {},
    ...items: Item[]
  ): this {
    const [start, stop] = this.#channelRange(channels);
    const { pol } = this.axesLabels;
    if (pol !== undefined && JSON.stringify(items[0] ?? {}) !== "{}") {
      throw new UsageError(
        `${this.constructor.name} keeps its whole polarisation axis: take one with component(name).`,
      );
    }
    const freqs = this.channelFreqs;
    const band = stop - start < this.nchan && {
      centerFreq: (freqs[start] + freqs[stop - 1]) / 2,
      freqAlign: "center",
    };
    const rest = band || items.length ? [{ start, stop }, ...items] : [];
    return derive(this, this.sliceStream(time, rest), band || {});
  }

  protected override get streamLabels(): Attributes {
    return {
      frequency: alongAxis(this.channelFreqs, 1, this.ndim),
      sideband: 1,
      polarization: null,
      // Only complex voltages have a channel's centre for their frequency, so real samples here are powers.
      meta: isComplex(this.dtype) ? {} : { detected: true, channelWidth: this.#chanBw },
    };
  }

  #channelRange(channels: number | ChannelSlice | readonly number[]): [start: number, stop: number] {
    const freqs = this.channelFreqs;
    const slice =
      typeof channels === "number" ? { start: channels, stop: channels + 1 || undefined } : channels;
    const index = (bound: ChannelSlice["start"]) => {
      if (bound === undefined || Number.isInteger(bound)) return bound as number | undefined;
      if (typeof bound === "object" && !Number.isNaN(Number(bound.hz))) {
        return freqs.filter((freq) => freq < bound.hz - 1e-6 * this.#chanBw).length;
      }
      throw new UsageError(
        `A channel is a whole index or a frequency such as { hz: 4e8 }, not ${JSON.stringify(bound)}.`,
      );
    };
    const { start, stop, step = 1, ...others } = slice as ChannelSlice;
    if (step !== 1 || Object.keys(others).length) {
      throw new UsageError(
        `Channels must stay adjacent: slice them by { start, stop }, not ${JSON.stringify(channels)}.`,
      );
    }
    const kept = Array.from(freqs.keys()).slice(index(start), index(stop));
    if (kept.length === 0) {
      throw new CoverageError(
        `${JSON.stringify(channels)} takes none of the ${this.nchan} channels, whose centres run from ${freqs[0]} to ${freqs.at(-1)} Hz.`,
      );
    }
    return [kept[0], kept[0] + kept.length];
  }
}
