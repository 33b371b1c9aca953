// Transforms that a back end lacks, built from its complex ones.
import { type Batch, type Floats, sidesOf, type Transform } from "./batch.js";
import { fastLen } from "./lengths.js";
import { type Plan, PlanCache } from "./plan-cache.js";

/** Complex numbers in the series that are worked on together. */
const TILE = 2 ** 15;

interface Chirp extends Plan {
  /** exp(−πi·k²/length) */
  phasors: Float64Array;
  /** The transform of their conjugates, laid out for a circular convolution. */
  spectrum: Floats;
}

const chirps = new PlanCache<Chirp>();

const floatsLike = (array: Floats, size: number): Floats =>
  array instanceof Float32Array ? new Float32Array(size) : new Float64Array(size);

const rowsOf = (outer: number, length: number, inverse: boolean): Batch => ({
  outer,
  length,
  inner: 1,
  real: false,
  inverse,
});

function makeChirp(length: number, padded: number, like: Floats, transform: Transform): Chirp {
  const phasors = new Float64Array(2 * length);
  const spectrum = floatsLike(like, 2 * padded);
  for (let k = 0; k < length; k++) {
    const angle = (Math.PI * ((k * k) % (2 * length))) / length;
    const mirror = 2 * ((padded - k) % padded);
    phasors[2 * k] = spectrum[2 * k] = spectrum[mirror] = Math.cos(angle);
    spectrum[2 * k + 1] = spectrum[mirror + 1] = Math.sin(angle);
    phasors[2 * k + 1] = -Math.sin(angle);
  }
  transform(rowsOf(1, padded, false), spectrum, spectrum);
  return { phasors, spectrum, bytes: phasors.byteLength + spectrum.byteLength };
}

/** Multiplies the start of each row, of `stride` numbers, by `factor`. */
function multiplyRows(rows: Floats, stride: number, factor: Floats): void {
  for (let row = 0; row < rows.length; row += stride) {
    for (let i = 0, at = row; i < factor.length; i += 2, at += 2) {
      const re = rows[at];
      rows[at] = re * factor[i] - rows[at + 1] * factor[i + 1];
      rows[at + 1] = re * factor[i + 1] + rows[at + 1] * factor[i];
    }
  }
}

/** Fills in the negative frequencies of a real series. */
function mirror(row: Floats, start: number, length: number): void {
  for (let k = 1; 2 * k < length; k++) {
    row[start + 2 * (length - k)] = row[start + 2 * k];
    row[start + 2 * (length - k) + 1] = -row[start + 2 * k + 1];
  }
}

/**
 * Any batch, as forward transforms of complex rows. Where the length is not a fast one, Bluestein's identity
 * jk = (j² + k² − (k − j)²)/2 makes each a convolution with a chirp, done at a length that is.
 */
export function anyTransform(batch: Batch, input: Floats, output: Floats, transform: Transform): void {
  const { outer, length, inner, real, inverse } = batch;
  const { from, to } = sidesOf(batch);
  const padded = fastLen(length) === length ? length : 4 * fastLen(Math.ceil(length / 2));
  const key = `${length} ${input.BYTES_PER_ELEMENT} ${transform.name}`;
  const chirp = padded > length && chirps.get(key, () => makeChirp(length, padded, input, transform));
  const total = outer * inner;
  const most = Math.min(total, padded > TILE ? 1 : 4 * Math.ceil(TILE / (4 * padded)));
  const buffer = floatsLike(input, 2 * most * padded);
  const sign = inverse ? -1 : 1;
  const scale = inverse ? 1 / length : 1;
  const startOf = (series: number, items: number) => (series - (series % inner)) * items + (series % inner);

  for (let first = 0; first < total; first += most) {
    const count = Math.min(most, total - first);
    const rows = buffer.subarray(0, 2 * count * padded).fill(0);
    for (let row = 0; row < count; row++) {
      let at = from.parts * startOf(first + row, from.items);
      for (let i = 2 * row * padded, end = i + 2 * from.items; i < end; i += 2, at += from.parts * inner) {
        rows[i] = input[at];
        if (from.parts === 2) rows[i + 1] = sign * input[at + 1];
      }
      if (real && inverse) mirror(rows, 2 * row * padded, length);
    }
    if (chirp) multiplyRows(rows, 2 * padded, chirp.phasors);
    transform(rowsOf(count, padded, false), rows, rows);
    if (chirp) {
      multiplyRows(rows, 2 * padded, chirp.spectrum);
      transform(rowsOf(count, padded, true), rows, rows);
      multiplyRows(rows, 2 * padded, chirp.phasors);
    }
    for (let row = 0; row < count; row++) {
      let at = to.parts * startOf(first + row, to.items);
      for (let i = 2 * row * padded, end = i + 2 * to.items; i < end; i += 2, at += to.parts * inner) {
        output[at] = scale * rows[i];
        if (to.parts === 2) output[at + 1] = sign * scale * rows[i + 1];
      }
    }
  }
}
