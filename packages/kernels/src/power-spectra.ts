import { type DType, type PackedSamples, UsageError } from "@pkg/core";
import { isFast } from "./fft/lengths.js";
import { hasSimd, type WasmPlan, wasmPlan } from "./fft/wasm-plan.js";

export interface SpectraLayout {
  dtype: DType;
  /** Samples in a transform. */
  length: number;
  /** Elements in a sample. */
  width: number;
}

/** Numbers unpacked at a time, where transforms are short. */
const TILE = 2 ** 12;
/** Beyond this many numbers in a spectrum's samples, nothing stays in the cache and fusing gains nothing. */
const MAX_NUMBERS = 2 ** 20;
/** Additions in float32 before they move to float64: few enough to keep a relative error near 1e-7. */
const MAX_TERMS = 256;
/** Bytes for a table of 256 entries of up to 8 values. */
const TABLE_BYTES = 8192;

/** Puts the numbers of `count` spectra from spectrum `first` at address `to`. */
type Load = (first: number, count: number, to: number) => void;

/** Sums of power spectra in one pass: samples are unpacked, transformed and squared without leaving the cache. */
export class PowerSpectra {
  readonly #length: number;
  readonly #width: number;
  readonly #parts: number;
  readonly #bins: number;
  readonly #tables = new WeakMap<Float32Array, Float32Array>();

  /** The kernel for a layout, or undefined where there is none. */
  static for(layout: SpectraLayout): PowerSpectra | undefined {
    const { dtype, length, width } = layout;
    const fits = Number.isInteger(length) && length >= 1 && width >= 1 && length * width <= MAX_NUMBERS;
    const single = dtype === "complex64" || (dtype === "float32" && length % 2 === 0);
    return fits && single && isFast(length) && hasSimd() ? new PowerSpectra(layout) : undefined;
  }

  private constructor({ dtype, length, width }: SpectraLayout) {
    this.#length = length;
    this.#width = width;
    this.#parts = dtype === "complex64" ? 2 : 1;
    this.#bins = dtype === "complex64" ? length : length / 2 + 1;
  }

  /** Adds the power of `count` spectra to `sums`, of shape (frequency, width). */
  addSamples(samples: Float32Array, count: number, sums: Float64Array): void {
    const numbers = this.#length * this.#width * this.#parts;
    this.#check(samples.length / numbers, count, sums);
    this.#add(count, this.#width, 0, sums, 0, (plan) => {
      const memory = new Float32Array(plan.buffer);
      return (first, rows, to) =>
        memory.set(samples.subarray(first * numbers, (first + rows) * numbers), to / 4);
    });
  }

  /** The same from each group's codes, as `PackedSamples.read` gives them. A spectrum must fill whole bytes. */
  addCodes(codes: readonly Uint8Array[], packed: PackedSamples, count: number, sums: Float64Array): void {
    const inner = this.#width / packed.groups;
    const bytes = (this.#length * inner * this.#parts * packed.bits) / 8;
    if (!Number.isInteger(bytes) || !Number.isInteger(inner) || codes.length !== packed.groups) {
      throw new UsageError(`Expected ${packed.groups} groups of codes, with whole bytes for each spectrum.`);
    }
    const table = this.#table(packed);
    codes.forEach((group, index) => {
      this.#check(group.length / bytes, count, sums);
      this.#add(count, inner, index * inner, sums, TABLE_BYTES + count * bytes, (plan, at) => {
        new Float32Array(plan.buffer, at).set(table);
        new Uint8Array(plan.buffer, at + TABLE_BYTES).set(group.subarray(0, count * bytes));
        const entry = 32 / packed.bits;
        return (first, rows, to) =>
          plan.kernels.unpack(at + TABLE_BYTES + first * bytes, rows * bytes, at, entry, to);
      });
    });
  }

  #check(available: number, count: number, sums: Float64Array): void {
    const size = this.#bins * this.#width;
    if (Number.isInteger(count) && count >= 0 && count <= available && sums.length === size) return;
    throw new UsageError(
      `Expected up to ${Math.floor(available)} spectra and ${size} sums, not ${count} and ${sums.length}.`,
    );
  }

  /** The values of the codes in each byte. */
  #table({ bits, levels }: PackedSamples): Float32Array {
    const each = 8 / bits;
    const valueAt = (i: number) => levels[(Math.floor(i / each) >> (bits * (i % each))) & (2 ** bits - 1)];
    const table = this.#tables.get(levels) ?? new Float32Array(256 * each).map((_, i) => valueAt(i));
    this.#tables.set(levels, table);
    return table;
  }

  /** Adds to the `inner` columns of `sums` from `column`. `prepare` is given `extra` bytes of its own. */
  #add(
    count: number,
    inner: number,
    column: number,
    sums: Float64Array,
    extra: number,
    prepare: (plan: WasmPlan, at: number) => Load,
  ): void {
    const bins = this.#bins;
    const plan = wasmPlan(this.#length, this.#parts === 1, false);
    const numbers = this.#length * inner * this.#parts;
    // After this many spectra, the lanes hold the same elements again.
    const unit = inner % 4 === 0 ? 1 : inner % 2 === 0 ? 2 : 4;
    const sets = (unit * inner) / 4;
    const tile = unit * Math.min(MAX_TERMS, Math.ceil(TILE / (unit * numbers)));
    const sizes = [16 * sets * bins, 8 * bins * inner, 4 * tile * numbers + 16, extra];
    const [totals, collected, staged, own] = plan.scratch(sizes);
    const memory = new Float32Array(plan.buffer);
    const partial = new Float64Array(plan.buffer, collected, bins * inner);
    const load = prepare(plan, own);
    memory.fill(0, totals / 4, collected / 4);

    for (let first = 0, terms = 0; first < count; first += tile) {
      const rows = Math.min(tile, count - first);
      const whole = Math.ceil(rows / unit) * unit;
      load(first, rows, staged);
      if (whole > rows) memory.fill(0, staged / 4 + rows * numbers, staged / 4 + whole * numbers);
      plan.kernels.addPower(staged, whole * inner, inner, totals, sets);
      terms += tile / unit;
      if (terms < MAX_TERMS && first + tile < count) continue;
      terms = 0;
      plan.kernels.collectPower(totals, sets, inner, collected);
      for (let bin = 0; bin < bins; bin++) {
        for (let i = 0; i < inner; i++) sums[bin * this.#width + column + i] += partial[bin * inner + i];
      }
    }
  }
}
