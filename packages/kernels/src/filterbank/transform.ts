import { DISPERSION_CONSTANT, type Sideband } from "@pkg/core";
import { type Geometry, radicesOf } from "./geometry.js";
import type { Machine } from "./machine.js";
import { storePhasor } from "./phasor.js";

/** What a chirp needs to know of a sub-band. */
export interface ChirpBand {
  /** Sky frequencies of its channels, by rising baseband frequency. */
  centres: Float64Array;
  sideband: Sideband;
}

/** The frequency index at each place, after in-place levels of these radices. */
function digitReversed(radices: readonly number[]): Int32Array {
  let order = Int32Array.of(0);
  for (const radix of radices) {
    const next = new Int32Array(order.length * radix);
    for (let i = 0, at = 0; i < order.length; i++) {
      for (let digit = 0; digit < radix; digit++) next[at++] = order[i] + digit * order.length;
    }
    order = next;
  }
  return order;
}

/**
 * The convolving filterbank as one depth-first recursion. The long FFT's first levels leave a row for each
 * frequency within a channel, its last levels split a row into channels, and undoing only the first levels is the
 * short inverse FFT of all channels at once. Nothing is reordered: the chirp is stored in the order that arises.
 *
 * Frequencies lie half a bin off the usual grid, so that no bin straddles a channel's edge and the negative
 * frequencies of real data mirror the positive ones exactly. Overlap-save works just the same.
 */
export class Transform {
  /** The channel, by rising baseband frequency, of each vector in a row; of each lane if lanes are samples. */
  readonly channelOrder: Int32Array;
  readonly rowBytes: number;
  readonly bytes: number;
  readonly #machine: Machine;
  readonly #geometry: Geometry;
  readonly #real: boolean;
  readonly #rowOrder: Int32Array;
  /** The table that assembly/filterbank/descend.ts walks. */
  readonly #levels: number;

  constructor(machine: Machine, geometry: Geometry, real: boolean) {
    const { rows, columns, lanes } = geometry;
    const vectors = lanes === "samples" ? columns / 4 : columns;
    const rowRadices = radicesOf(rows) ?? [];
    const columnRadices = radicesOf(vectors) ?? [];
    this.#machine = machine;
    this.#geometry = geometry;
    this.#real = real;
    this.#rowOrder = digitReversed(rowRadices);
    this.rowBytes = 32 * vectors;
    this.bytes = rows * this.rowBytes;
    const words: number[] = [];
    let chunk = this.bytes;
    for (const [depth, radix] of [...rowRadices, ...columnRadices].entries()) {
      const inverted = depth < rowRadices.length;
      const outer = inverted ? digitReversed(rowRadices.slice(0, depth)) : this.#rowOrder;
      const inner = digitReversed(inverted ? [] : columnRadices.slice(0, depth - rowRadices.length));
      const roots = machine.allocate(8 * radix);
      for (let i = 0; i < radix; i++)
        storePhasor(machine.f32, roots / 4 + 2 * i, roots / 4 + 2 * i + 1, -i / radix);
      chunk /= radix;
      words.push(radix, chunk, this.#twiddles(radix, outer, inner, 1), roots, Number(inverted));
    }
    const order = digitReversed(columnRadices);
    const across = lanes === "samples";
    words.push(0, Number(lanes === "blocks"), across ? this.#twiddles(4, this.#rowOrder, order, 4) : 0);
    this.#levels = machine.allocate(4 * words.length);
    new Uint32Array(machine.f32.buffer).set(words, this.#levels / 4);
    this.channelOrder = across
      ? Int32Array.from(
          { length: columns },
          (_, i) => order[4 * (i >> 4) + (i & 3)] + ((i >> 2) & 3) * vectors,
        )
      : order;
  }

  /** A table for one level, whose groups are every pair from `outer` and `inner`, `width` groups to a vector. */
  #twiddles(radix: number, outer: Int32Array, inner: Int32Array, width: 1 | 4): number {
    const groups = outer.length * inner.length;
    const stored = width === 1 ? radix - 1 : 1;
    const address = this.#machine.allocate(8 * stored * groups);
    const { f32 } = this.#machine;
    // Complex data start from the bottom of the band, so that channels tile it for any count.
    const origin = this.#real ? 0.5 : 0.5 - (this.#geometry.rows * this.#geometry.columns) / 2;
    for (let i = 0, group = 0; i < outer.length; i++) {
      for (let j = 0; j < inner.length; j++, group++) {
        const turns = -(outer[i] + inner[j] * outer.length + origin) / (groups * radix);
        const lane = group & (width - 1);
        let at = address / 4 + 2 * stored * (group - lane) + lane;
        for (let r = 1; r <= stored; r++, at += 2 * width) storePhasor(f32, at, at + width, r * turns);
      }
    }
    return address;
  }

  /** The dedispersing chirp of one sub-band, or of up to four if lanes are bands, with the FFTs' scale in it. */
  chirp(bands: readonly ChirpBand[], dm: number, channelWidth: number): number {
    const { rows, columns, lanes } = this.#geometry;
    const rowFloats = columns * (lanes === "bands" ? 8 : 2);
    const address = this.#machine.allocate(4 * rows * rowFloats);
    const table = this.#machine.f32.subarray(address / 4, address / 4 + rows * rowFloats);
    const imaginary = lanes === "blocks" ? 1 : 4;
    const scale = Math.sqrt(columns) / (rows * columns);
    for (const [lane, { centres, sideband }] of bands.entries()) {
      const place = (i: number) =>
        lanes === "samples" ? 2 * i - (i & 3) : lanes === "bands" ? 8 * i + lane : 2 * i;
      const positive = [...this.channelOrder.keys()].filter((i) => this.channelOrder[i] < centres.length);
      const places = Int32Array.from(positive, place);
      const mirrors = Int32Array.from(positive, (i) => place(columns - 1 - i));
      const centre = Float64Array.from(positive, (i) => centres[this.channelOrder[i]]);
      const strength = -sideband * DISPERSION_CONSTANT * dm;
      for (let row = 0; row < rows; row++) {
        const offset = sideband * ((this.#rowOrder[row] + 0.5) / rows - 0.5) * channelWidth;
        for (let i = 0; i < places.length; i++) {
          const turns =
            dm === 0 ? 0 : (strength * offset * offset) / (centre[i] * centre[i] * (centre[i] + offset));
          const at = row * rowFloats + places[i];
          storePhasor(table, at, at + imaginary, turns, scale);
          if (!this.#real) continue;
          const mirror = (rows - 1 - row) * rowFloats + mirrors[i];
          table[mirror] = table[at];
          table[mirror + imaginary] = -table[at + imaginary];
        }
      }
    }
    return address;
  }

  /** Turns the samples at `data` into rows of dedispersed channels, in place. */
  run(data: number, chirp: number): void {
    this.#machine.kernels.descend(this.#levels, data, chirp, 0, this.bytes);
  }
}
