import { codesPerWord } from "../geometry.js";
import { type VdifHeader, wordAt } from "../header.js";
import { levelTable } from "../levels.js";

/** Counts how often each level occurs in payloads; of deeper samples, the top 8 bits. */
export class Histogram {
  readonly #header: VdifHeader;
  /** By byte where bytes hold whole codes, since that is several times faster; else by code. */
  readonly #counts = new Float64Array(256);

  constructor(header: VdifHeader) {
    this.#header = header;
  }

  add(bytes: Uint8Array, at: number): void {
    const { bps, payloadNbytes } = this.#header;
    const counts = this.#counts;
    const end = at + payloadNbytes;
    if (8 % bps === 0) {
      for (let i = at; i < end; i++) counts[bytes[i]]++;
      return;
    }
    const kept = Math.min(8, bps);
    const usedBits = codesPerWord(this.#header) * bps;
    for (let i = at; i < end; i += 4) {
      const word = wordAt(bytes, i);
      for (let shift = bps - kept; shift < usedBits; shift += bps)
        counts[(word >>> shift) & (2 ** kept - 1)]++;
    }
  }

  /** From the lowest level to the highest. */
  byLevel(twosComplement = false): number[] {
    const bps = Math.min(8, this.#header.bps);
    const byCode: number[] = Array(2 ** bps).fill(0);
    for (const [byte, count] of this.#counts.entries()) {
      for (let shift = 0; shift < (8 % bps === 0 ? 8 : bps); shift += bps)
        byCode[(byte >> shift) % 2 ** bps] += count;
    }
    const levels = levelTable({ ...this.#header, bps }, { twosComplement }) as Float32Array;
    return [...byCode.keys()].sort((a, b) => levels[a] - levels[b]).map((code) => byCode[code]);
  }
}
