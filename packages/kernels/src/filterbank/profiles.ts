import type { Machine } from "./machine.js";
import type { BankPlan } from "./plan.js";

/** The mean is power / weight. White noise of variance v in one polarisation has mean power v in every channel. */
export interface BankSums {
  /** (npol, nchan, nbin): sums of I, Q, U and V, or of power. */
  power: Float64Array;
  /** (nchan, nbin): the rows that went in, less what was missing from them. */
  weight: Float64Array;
}

/** Sets of profiles in WebAssembly memory, one set for each interval that is being filled. */
export class Profiles {
  readonly nbin: number;
  /** Where tracks that count for nothing are added. */
  readonly discard: number;
  readonly #machine: Machine;
  readonly #plan: BankPlan;
  readonly #sidebands: Int8Array;
  readonly #real: boolean;
  /** Bytes between profiles: an odd number of cache lines, so that channels at one phase do not compete for a cache set. */
  readonly stride: number;
  readonly #open = new Map<number, number>();
  readonly #spare: number[] = [];

  /** `sidebands` has one entry for each output channel. */
  constructor(machine: Machine, plan: BankPlan, sidebands: Int8Array, real: boolean, nbin: number) {
    this.#machine = machine;
    this.#plan = plan;
    this.#sidebands = sidebands;
    this.#real = real;
    this.nbin = nbin;
    this.stride = 64 * (Math.ceil((40 * nbin) / 64) | 1);
    this.discard = machine.allocate(this.stride);
  }

  /** The address of an interval's first profile. */
  address(interval: number): number {
    let set = this.#open.get(interval);
    if (set === undefined) {
      const bytes = this.stride * this.#sidebands.length;
      set = this.#spare.pop() ?? this.#machine.allocate(bytes);
      this.#machine.f64.fill(0, set / 8, (set + bytes) / 8);
      this.#open.set(interval, set);
    }
    return set;
  }

  /** Turns an interval's products into Stokes parameters, and frees its profiles. */
  finish(interval: number): BankSums {
    const { nbin } = this;
    const { npol, settings } = this.#plan;
    const size = this.#sidebands.length * nbin;
    const power = new Float64Array(npol * size);
    const weight = new Float64Array(size);
    const set = this.#open.get(interval);
    if (set === undefined) return { power, weight };
    const [difference, inPhase, quadrature] = (settings.basis === "linear" ? [1, 2, 3] : [3, 1, 2]).map(
      (stokes) => stokes * size,
    );
    const real = this.#real;
    for (const [channel, sideband] of this.#sidebands.entries()) {
      const cells = this.#machine.f64.subarray((set + channel * this.stride) / 8);
      for (let bin = 0, out = channel * nbin; bin < nbin; bin++, out++) {
        weight[out] = Math.max(0, cells[5 * bin + 4]);
        const aa = cells[5 * bin];
        if (npol === 1) {
          power[out] = aa;
          continue;
        }
        const bb = cells[5 * bin + 1];
        const re = cells[5 * bin + 2];
        const im = cells[5 * bin + 3];
        // Complex data give A = p and B = q. Real data were transformed as p + iq, which gives A = p + iq and,
        // from the negative frequencies, B = p − iq: the same field in another basis.
        power[out] = real ? (aa + bb) / 2 : aa + bb;
        power[difference + out] = real ? re : aa - bb;
        power[inPhase + out] = real ? im : 2 * re;
        // 2 Im(p* q); a lower sideband is the conjugate of the sky's field.
        power[quadrature + out] = sideband * (real ? (bb - aa) / 2 : -2 * im);
      }
    }
    this.#open.delete(interval);
    this.#spare.push(set);
    return { power, weight };
  }
}
