import { codesPerSample, codesPerWord, type Geometry } from "../geometry.js";
import { HIGH_LEVEL, linearLevels } from "../levels.js";

/** Midway between the inner and outer 2-bit levels. */
const THRESHOLD = (1 + HIGH_LEVEL) / 2;
/** Where that threshold is best placed, in units of the noise. */
const BEST_THRESHOLD = 0.9816;

/** Packs one thread's payload from `values[from…]` into `words[at…]`, and says if none was NaN. */
export type Encoder = (
  values: Float32Array | Float64Array,
  from: number,
  words: Uint32Array,
  at: number,
) => boolean;

/** Gives each value the nearest level. `stride` is the count of values from one sample to the next. */
export function encoder(geometry: Geometry, stride: number, rms: number | undefined): Encoder {
  const { bps } = geometry;
  const width = codesPerSample(geometry);
  const usedBits = codesPerWord(geometry) * bps;
  const count = geometry.payloadNbytes / 4;
  const skip = stride - width;

  if (bps <= 2) {
    const outer = bps - 1;
    const high = rms === undefined ? THRESHOLD : BEST_THRESHOLD * rms;
    return (values, from, words, at) => {
      let missing = 0;
      for (let w = 0, i = from, column = 0; w < count; w++) {
        let word = 0;
        for (let shift = 0; shift < 32; shift += bps) {
          const value = values[i++];
          // Sums of comparisons: on noise, branches would be guessed wrong half the time.
          word |= (+(value >= 0) + outer * (+(value >= -high) + +(value >= high))) << shift;
          missing |= +Number.isNaN(value);
          if (++column === width) {
            column = 0;
            i += skip;
          }
        }
        words[at + w] = word;
      }
      return missing === 0;
    };
  }

  const { zero, scale } = linearLevels(bps);
  const gain = scale / (rms ?? 1);
  const top = 2 ** bps - 1;
  return (values, from, words, at) => {
    let missing = 0;
    for (let w = 0, i = from, column = 0; w < count; w++) {
      let word = 0;
      for (let shift = 0; shift < usedBits; shift += bps) {
        const code = values[i++] * gain + (zero + 0.5);
        word |= (code < 0 ? 0 : code >= top + 1 ? top : code) << shift;
        missing |= +Number.isNaN(code);
        if (++column === width) {
          column = 0;
          i += skip;
        }
      }
      words[at + w] = word;
    }
    return missing === 0;
  };
}
