import { type DynamicSpectrum, ndarray } from "@pkg/core";
import type { Segment } from "../run/segment.js";

/** A dynamic spectrum's axes. */
export type SpectrumAxes = Omit<DynamicSpectrum, "power" | "weight">;

const MOST_CHANNELS = 1024;
const MOST_TIMES = 16384;
const MOST_CELLS = 2 ** 22;

/** How many channels to join: a divisor if one is near, so that no group straddles two sub-bands. */
function channelFactor(nchan: number): number {
  const least = Math.ceil(nchan / MOST_CHANNELS);
  for (let factor = least; factor < 2 * least; factor++) if (nchan % factor === 0) return factor;
  return least;
}

/** Averages spectra of any number, given in order, down to the size of a figure. */
export class Overview {
  readonly #axes: SpectrumAxes;
  readonly #nchan: number;
  readonly #timeFactor: number;
  readonly #channelFactor: number;
  readonly #power: Float32Array;
  readonly #weight: Float32Array;
  readonly #rowPower: Float64Array;
  readonly #rowWeight: Float64Array;

  constructor(axes: SpectrumAxes, ntime: number) {
    this.#nchan = axes.frequency.length;
    const factor = channelFactor(this.#nchan);
    const columns = Math.floor(this.#nchan / factor);
    this.#channelFactor = factor;
    this.#timeFactor = Math.ceil(ntime / Math.min(MOST_TIMES, Math.floor(MOST_CELLS / columns))) || 1;
    this.#axes = {
      ...axes,
      frequency: Float64Array.from(
        { length: columns },
        (_, column) => (axes.frequency[column * factor] + axes.frequency[(column + 1) * factor - 1]) / 2,
      ),
      channelWidth: axes.channelWidth * factor,
      sampleRate: axes.sampleRate / this.#timeFactor,
    };
    this.#power = new Float32Array(Math.floor(ntime / this.#timeFactor) * columns);
    this.#weight = new Float32Array(this.#power.length);
    this.#rowPower = new Float64Array(this.#nchan);
    this.#rowWeight = new Float64Array(this.#nchan);
  }

  add({ start, end, power, weight }: Segment): void {
    const [nchan, rowPower, rowWeight] = [this.#nchan, this.#rowPower, this.#rowWeight];
    for (let time = start, at = 0; time < end; time++) {
      for (let channel = 0; channel < nchan; channel++, at++) {
        const share = weight.length ? weight[at] : 1;
        if (share === 0) continue;
        rowPower[channel] += share * power[at];
        rowWeight[channel] += share;
      }
      if ((time + 1) % this.#timeFactor === 0) this.#finishRow((time + 1) / this.#timeFactor - 1);
    }
  }

  /** A copy of the spectrum so far. */
  snapshot(): DynamicSpectrum {
    const columns = this.#axes.frequency.length;
    const shape = [this.#power.length / columns, columns];
    const whole = this.#weight.every((share) => share === 1);
    return {
      ...this.#axes,
      power: ndarray("float32", shape, this.#power.slice()),
      ...(!whole && { weight: ndarray("float32", shape, this.#weight.slice()) }),
    };
  }

  #finishRow(row: number): void {
    const columns = this.#axes.frequency.length;
    for (let column = 0, channel = 0; column < columns; column++) {
      let power = 0;
      let weight = 0;
      for (const end = channel + this.#channelFactor; channel < end; channel++) {
        power += this.#rowPower[channel];
        weight += this.#rowWeight[channel];
      }
      this.#power[row * columns + column] = weight ? power / weight : 0;
      this.#weight[row * columns + column] = weight / (this.#timeFactor * this.#channelFactor);
    }
    this.#rowPower.fill(0);
    this.#rowWeight.fill(0);
  }
}
