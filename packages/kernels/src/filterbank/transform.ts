import { DISPERSION_CONSTANT, type Sideband } from "@pkg/core";
import { type Geometry, radicesOf } from "./geometry.js";
import { digitReversed, type Level, levelsOf, radix4Turns, roots, twiddles } from "./levels.js";
import type { Machine } from "./machine.js";
import { storePhasor } from "./phasor.js";

/** What a chirp needs to know of a sub-band. */
export interface ChirpBand {
  /** Sky frequencies of its channels, by rising baseband frequency. */
  centres: Float64Array;
  sideband: Sideband;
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
  /** The radix-4 levels that the way back does not undo. */
  readonly #unbalanced: Level[];
  /** The table that assembly/filterbank/descend.ts walks. */
  readonly #levels: number;

  constructor(machine: Machine, geometry: Geometry, real: boolean) {
    const { rows, columns, lanes } = geometry;
    const across = lanes === "samples";
    const vectors = across ? columns / 4 : columns;
    const rowRadices = radicesOf(rows) ?? [];
    const levels = levelsOf([...rowRadices, ...(radicesOf(vectors) ?? []), ...(across ? [4] : [])], real);
    const columnLevels = levels.slice(rowRadices.length);
    this.#machine = machine;
    this.#geometry = geometry;
    this.#real = real;
    this.#rowOrder = digitReversed(levels.slice(0, rowRadices.length));
    this.#unbalanced = columnLevels.filter(({ radix }) => radix === 4);
    this.rowBytes = 32 * vectors;
    this.bytes = rows * this.rowBytes;
    const words = (across ? levels.slice(0, -1) : levels).flatMap(({ radix, groups }, depth) => [
      radix,
      this.bytes / (groups * radix),
      twiddles(machine, levels.slice(0, depth + 1), 1),
      roots(machine, radix),
      Number(depth < rowRadices.length),
    ]);
    words.push(0, Number(lanes === "blocks"), across ? twiddles(machine, levels, 4) : 0);
    this.#levels = machine.allocate(4 * words.length);
    new Uint32Array(machine.f32.buffer).set(words, this.#levels / 4);
    const order = digitReversed(columnLevels);
    const transposed = (i: number) => (i & ~15) + 4 * (i & 3) + ((i >> 2) & 3);
    this.channelOrder = across ? order.map((_, i) => order[transposed(i)]) : order;
  }

  /** The turns by which the chirp makes up for the levels that are not undone. They are linear in `row`. */
  #balance(row: number, channel: number): number {
    const index = row + channel * this.#geometry.rows;
    return this.#unbalanced.reduce((turns, level) => turns + radix4Turns(level, index), 0);
  }

  /** The dedispersing chirp of one sub-band, or of up to four if lanes are bands, with the FFTs' scale in it. */
  chirp(bands: readonly ChirpBand[], dm: number, channelWidth: number): number {
    const { rows, columns, lanes } = this.#geometry;
    const rowFloats = columns * (lanes === "bands" ? 8 : 2);
    const address = this.#machine.allocate(4 * rows * rowFloats);
    const table = this.#machine.f32.subarray(address / 4, address / 4 + rows * rowFloats);
    const imaginary = lanes === "blocks" ? 1 : 4;
    const scale = Math.sqrt(columns) / (rows * columns);
    // A frequency and its mirror image are turned by a quarter a level between them.
    const mirrorCos = [1, 0, -1, 0][this.#unbalanced.length % 4];
    const mirrorSin = [0, -1, 0, 1][this.#unbalanced.length % 4];
    const rowSlope = this.#balance(1, 0) - this.#balance(0, 0);
    for (const [lane, { centres, sideband }] of bands.entries()) {
      const place = (i: number) =>
        lanes === "samples" ? 2 * i - (i & 3) : lanes === "bands" ? 8 * i + lane : 2 * i;
      const positive = [...this.channelOrder.keys()].filter((i) => this.channelOrder[i] < centres.length);
      const places = Int32Array.from(positive, place);
      const mirrors = Int32Array.from(positive, (i) => place(columns - 1 - i));
      const centre = Float64Array.from(positive, (i) => centres[this.channelOrder[i]]);
      const balance = Float64Array.from(positive, (i) => this.#balance(0, this.channelOrder[i]));
      const strength = -sideband * DISPERSION_CONSTANT * dm;
      for (let row = 0; row < rows; row++) {
        const offset = sideband * ((this.#rowOrder[row] + 0.5) / rows - 0.5) * channelWidth;
        const rowBalance = rowSlope * this.#rowOrder[row];
        for (let i = 0; i < places.length; i++) {
          const turns =
            dm === 0 ? 0 : (strength * offset * offset) / (centre[i] * centre[i] * (centre[i] + offset));
          const at = row * rowFloats + places[i];
          storePhasor(table, at, at + imaginary, turns + rowBalance + balance[i], scale);
          if (!this.#real) continue;
          const mirror = (rows - 1 - row) * rowFloats + mirrors[i];
          table[mirror] = mirrorCos * table[at] + mirrorSin * table[at + imaginary];
          table[mirror + imaginary] = mirrorSin * table[at] - mirrorCos * table[at + imaginary];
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
