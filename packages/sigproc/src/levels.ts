/** Leaves 5σ below the mean and 16σ above, since power is skewed and bursts are bright. */
const MEAN = 64;
const SIGMA = 12;

/**
 * Turns stretches of power into the numbers of a file, highest channel first. A channel's mean and deviation
 * are fixed by the first stretch that shows them, so its gain never steps.
 */
export class Levels {
  clipped = 0;
  readonly #mean: Float64Array;
  readonly #deviation: Float64Array;
  readonly #unsettled: Set<number>;

  constructor(readonly channels: number) {
    this.#mean = new Float64Array(channels);
    this.#deviation = new Float64Array(channels);
    this.#unsettled = new Set(this.#mean.keys());
  }

  /** `power` is (time, channel), ascending, with NaN for what is missing. Missing samples get the mean. */
  encode(power: Float32Array, bps: 8 | 32): Uint8Array {
    for (const channel of this.#unsettled) this.#measure(power, channel);
    const { channels } = this;
    const out = bps === 8 ? new Uint8ClampedArray(power.length) : new Float32Array(power.length);
    const means = this.#mean;
    const gains = this.#deviation.map((deviation) => (deviation > 0 ? SIGMA / deviation : 0));
    for (let row = 0; row < power.length; row += channels) {
      for (let channel = 0; channel < channels; channel++) {
        let value = power[row + channel];
        if (Number.isNaN(value)) value = means[channel];
        if (bps === 8) {
          value = MEAN + (value - means[channel]) * gains[channel];
          if (value < -0.5 || value > 255.5) this.clipped++;
        }
        out[row + channels - 1 - channel] = value;
      }
    }
    return new Uint8Array(out.buffer);
  }

  #measure(power: Float32Array, channel: number): void {
    let count = 0;
    let mean = 0;
    let squares = 0;
    for (let i = channel; i < power.length; i += this.channels) {
      if (Number.isNaN(power[i])) continue;
      const step = power[i] - mean;
      mean += step / ++count;
      squares += step * (power[i] - mean);
    }
    if (count === 0) return;
    this.#mean[channel] = mean;
    this.#deviation[channel] = Math.sqrt(squares / count);
    // A few samples at the edge of a gap serve for their own stretch only.
    if (squares > 0 && count >= power.length / this.channels / 4) this.#unsettled.delete(channel);
  }
}
