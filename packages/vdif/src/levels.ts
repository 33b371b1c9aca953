import { UsageError } from "@pkg/core";
import { MARK5B_EDV } from "./extended.js";
import type { VdifHeader } from "./header.js";

/** The outer 2-bit level that loses least signal. */
export const HIGH_LEVEL = 3.316505;

/** Tables stop here; deeper codes are scaled one by one. */
const MAX_TABLE_BITS = 16;

/** From 3 bits up, a code stands for (code − zero) / scale. */
export function linearLevels(bps: number, twosComplement = false): { zero: number; scale: number } {
  const middle = 2 ** (bps - 1);
  if (bps === 4) return { zero: middle, scale: 2.95 };
  return { zero: twosComplement ? middle : middle - 0.5, scale: 35.5 * 2 ** (bps - 8) };
}

export interface LevelOptions {
  /** The value of each of the 2^bps codes, in place of the usual levels; up to 16 bits. */
  levels?: ArrayLike<number>;
  /** Samples are signed integers, not the standard's offset binary. */
  twosComplement?: boolean;
}

function checkLevels(levels: ArrayLike<number>, bps: number): Float32Array {
  const table = Float32Array.from(levels);
  if (bps > MAX_TABLE_BITS || table.length !== 2 ** bps || !table.every(Number.isFinite)) {
    throw new UsageError(
      bps > MAX_TABLE_BITS
        ? `\`levels\` serves up to ${MAX_TABLE_BITS} bits, but these samples have ${bps}.`
        : `\`levels\` needs ${2 ** bps} finite numbers for ${bps}-bit samples; it has ${table.length} entries.`,
      { option: "levels" },
    );
  }
  return table;
}

/** The value of each code as stored, unless there are too many. */
export function levelTable({ bps, edv }: VdifHeader, options: LevelOptions): Float32Array | undefined {
  if (options.levels) return checkLevels(options.levels, bps);
  if (bps > MAX_TABLE_BITS) return undefined;
  // Mark 5B puts the sign in the lower bit, and inverts a lone one.
  if (edv === MARK5B_EDV && bps === 1) return Float32Array.of(1, -1);
  if (edv === MARK5B_EDV && bps === 2) return Float32Array.of(-HIGH_LEVEL, 1, -1, HIGH_LEVEL);
  const { zero, scale } = linearLevels(bps, options.twosComplement);
  const few = bps === 1 ? [-1, 1] : [-HIGH_LEVEL, -1, 1, HIGH_LEVEL];
  const sign = options.twosComplement ? 2 ** (bps - 1) : 0;
  return Float32Array.from({ length: 2 ** bps }, (_, code) =>
    bps <= 2 ? few[code ^ sign] : ((code ^ sign) - zero) / scale,
  );
}
