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
    const size = this.#sidebands.length * this.nbin;
    const sums = { power: new Float64Array(this.#plan.npol * size), weight: new Float64Array(size) };
    const set = this.#open.get(interval);
    if (set === undefined) return sums;
    for (let channel = 0; channel < this.#sidebands.length; channel++)
      this.#toStokes((set + channel * this.stride) / 8, channel, sums);
    this.#open.delete(interval);
    this.#spare.push(set);
    return sums;
  }

  #toStokes(first: number, channel: number, { power, weight }: BankSums): void {
    const cells = this.#machine.f64;
    const real = this.#real;
    const sideband = this.#sidebands[channel];
    const linear = this.#plan.settings.basis === "linear";
    const difference = weight.length * (linear ? 1 : 3);
    const inPhase = weight.length * (linear ? 2 : 1);
    const quadrature = weight.length * (linear ? 3 : 2);
    for (let out = channel * this.nbin, end = out + this.nbin, at = first; out < end; out++, at += 5) {
      weight[out] = Math.max(0, cells[at + 4]);
      const aa = cells[at];
      if (this.#plan.npol === 1) {
        power[out] = aa;
        continue;
      }
      const bb = cells[at + 1];
      const re = cells[at + 2];
      const im = cells[at + 3];
      // Complex data give A = p and B = q. Real data were transformed as p + iq, which gives A = p + iq and,
      // from the negative frequencies, B = p − iq: the same field in another basis.
      power[out] = real ? (aa + bb) / 2 : aa + bb;
      power[difference + out] = real ? re : aa - bb;
      power[inPhase + out] = real ? im : 2 * re;
      // 2 Im(p* q); a lower sideband is the conjugate of the sky's field.
      power[quadrature + out] = sideband * (real ? (bb - aa) / 2 : -2 * im);
    }
  }
}
