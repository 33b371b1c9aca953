// Transforms that a back end lacks, built from its complex ones.
import { type Floats, floatsLike, multiplyColumn, reusable } from "../floats.js";
import { type Batch, type Side, sidesOf, type Transform } from "./batch.js";
import { fastLen, isFast } from "./lengths.js";
import { type Plan, PlanCache } from "./plan-cache.js";

/** Complex numbers in the series that are worked on together. */
const TILE = 2 ** 15;

interface Chirp extends Plan {
  /** exp(−πi·k²/length) */
  phasors: Floats;
  /** The transform of their conjugates, laid out for a circular convolution. */
  spectrum: Floats;
}

const chirps = new PlanCache<Chirp>();

const workspace = reusable();

const rowsOf = (outer: number, length: number, inverse: boolean): Batch => ({
  outer,
  length,
  inner: 1,
  real: false,
  inverse,
});

function makeChirp(length: number, padded: number, like: Floats, transform: Transform): Chirp {
  const phasors = floatsLike(like, 2 * length);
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

/** Fills in the negative frequencies of a real series. */
function mirror(row: Floats, length: number): void {
  for (let k = 1; 2 * k < length; k++) {
    row[2 * (length - k)] = row[2 * k];
    row[2 * (length - k) + 1] = -row[2 * k + 1];
  }
}

/** Copies a series of real or complex items, from `at` in steps of `inner`, into a complex row. */
function loadRow(
  row: Floats,
  input: Floats,
  at: number,
  inner: number,
  { items, parts }: Side,
  sign: number,
): void {
  for (let i = 0, j = parts * at; i < 2 * items; i += 2, j += parts * inner) {
    row[i] = input[j];
    row[i + 1] = parts === 2 ? sign * input[j + 1] : 0;
  }
  row.fill(0, 2 * items);
}

function storeRow(
  row: Floats,
  output: Floats,
  at: number,
  inner: number,
  { items, parts }: Side,
  scale: number,
  sign: number,
): void {
  for (let i = 0, j = parts * at; i < 2 * items; i += 2, j += parts * inner) {
    output[j] = scale * row[i];
    if (parts === 2) output[j + 1] = sign * scale * row[i + 1];
  }
}

/**
 * Any batch, as forward transforms of complex rows. Where the length is not a fast one, Bluestein's identity
 * jk = (j² + k² − (k − j)²)/2 makes each a convolution with a chirp, done at a length that is.
 */
export function anyTransform(batch: Batch, input: Floats, output: Floats, transform: Transform): void {
  const { outer, length, inner, real, inverse } = batch;
  const { from, to } = sidesOf(batch);
  const padded = isFast(length) ? length : 4 * fastLen(Math.ceil(length / 2));
  const key = `${length} ${input.BYTES_PER_ELEMENT} ${transform.name}`;
  const chirp = padded > length && chirps.get(key, () => makeChirp(length, padded, input, transform));
  const total = outer * inner;
  const most = Math.min(total, padded > TILE ? 1 : 4 * Math.ceil(TILE / (4 * padded)));
  const buffer = workspace(input, 2 * most * padded);
  const sign = inverse ? -1 : 1;
  const startOf = (series: number, { items }: Side) => (series - (series % inner)) * items + (series % inner);

  for (let first = 0; first < total; first += most) {
    const count = Math.min(most, total - first);
    const all = buffer.subarray(0, 2 * count * padded);
    const rows = Array.from({ length: count }, (_, i) => all.subarray(2 * i * padded, 2 * (i + 1) * padded));
    for (const [i, row] of rows.entries()) {
      loadRow(row, input, startOf(first + i, from), inner, from, sign);
      if (real && inverse) mirror(row, length);
      if (chirp) multiplyColumn(row, 0, 2, chirp.phasors, 0, 2 * length);
    }
    transform(rowsOf(count, padded, false), all, all);
    if (chirp) {
      for (const row of rows) multiplyColumn(row, 0, 2, chirp.spectrum, 0, 2 * padded);
      transform(rowsOf(count, padded, true), all, all);
    }
    for (const [i, row] of rows.entries()) {
      if (chirp) multiplyColumn(row, 0, 2, chirp.phasors, 0, 2 * to.items);
      storeRow(row, output, startOf(first + i, to), inner, to, inverse ? 1 / length : 1, sign);
    }
  }
}
