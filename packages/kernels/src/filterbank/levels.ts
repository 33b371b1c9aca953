import type { Machine } from "./machine.js";
import { storePhasor } from "./phasor.js";

/** One in-place level of an FFT. */
export interface Level {
  radix: number;
  /** The groups that it splits, which is the product of the radices before it. */
  groups: number;
  /** The frequency index of the FFT's first bin. */
  origin: number;
  /** The digit of the frequency index that it leaves in a group's first chunk. */
  firstDigit: number;
}

/** The levels of an FFT whose frequencies lie half a bin off the usual grid. */
export function levelsOf(radices: readonly number[], real: boolean): Level[] {
  const points = radices.reduce((product, radix) => product * radix, 1);
  // Complex data start from the bottom of the band, so that channels tile it for any count.
  const origin = real ? 0.5 : 0.5 - points / 2;
  let groups = 1;
  return radices.map((radix) => {
    // That negates a twiddle where a chunk has an odd number of samples. Radix 4 cannot, and so swaps its halves.
    const swapped = radix === 4 && !real && (points / (radix * groups)) % 2 === 1;
    const level = { radix, groups, origin, firstDigit: swapped ? 2 : 0 };
    groups *= radix;
    return level;
  });
}

/** The frequency index at each place, after these levels. */
export function digitReversed(levels: readonly Level[]): Int32Array {
  let order = Int32Array.of(0);
  for (const { radix, firstDigit } of levels) {
    const next = new Int32Array(order.length * radix);
    for (let i = 0, at = 0; i < order.length; i++) {
      for (let chunk = 0; chunk < radix; chunk++) next[at++] = order[i] + (chunk ^ firstDigit) * order.length;
    }
    order = next;
  }
  return order;
}

/** The turns of a radix-4 level's twiddle w for a frequency index. The level leaves that frequency divided by w. */
export function radix4Turns({ groups }: Level, index: number): number {
  return -((index % groups) + 0.5) / (4 * groups);
}

/** The shears of w and of i·w², as assembly/filterbank/radix4.ts takes them, `width` floats apart. */
function storeShears(out: Float32Array, at: number, width: number, turns: number): void {
  const tan = Math.tan(Math.PI * turns);
  const sin = (2 * tan) / (1 + tan * tan);
  const cos = 1 - tan * sin;
  out[at] = tan;
  out[at + width] = sin;
  out[at + 2 * width] = (cos + sin) / (cos - sin);
  out[at + 3 * width] = (cos + sin) * (cos - sin);
}

/** The address of a table for the last of these levels, with `width` groups to a vector. */
export function twiddles(machine: Machine, levels: readonly Level[], width: 1 | 4): number {
  const level = levels[levels.length - 1];
  const { radix, groups, origin } = level;
  // In two halves, which take far less memory than one list of all the groups.
  const half = levels.length >> 1;
  const outer = digitReversed(levels.slice(0, half));
  const inner = digitReversed(levels.slice(half, -1));
  const floats = radix === 4 ? 4 : 2 * (radix - 1);
  const address = machine.allocate(4 * floats * groups);
  const { f32 } = machine;
  for (let group = 0; group < groups; group++) {
    const index = outer[(group / inner.length) | 0] + inner[group % inner.length] * outer.length;
    const lane = group & (width - 1);
    const at = address / 4 + floats * (group - lane) + lane;
    if (radix === 4) storeShears(f32, at, width, radix4Turns(level, index));
    else {
      for (let r = 1; r < radix; r++)
        storePhasor(f32, at + 2 * r - 2, at + 2 * r - 1, (-r * (index + origin)) / (groups * radix));
    }
  }
  return address;
}

/** The address of a radix's roots of unity. */
export function roots(machine: Machine, radix: number): number {
  const address = machine.allocate(8 * radix);
  for (let i = 0; i < radix; i++)
    storePhasor(machine.f32, address / 4 + 2 * i, address / 4 + 2 * i + 1, -i / radix);
  return address;
}
