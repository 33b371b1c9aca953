import { DISPERSION_CONSTANT, dispersionDelay, UsageError } from "@pkg/core";
import { checkFinite } from "./checks.js";

function checkFrequencies(...frequencies: number[]): void {
  const bad = frequencies.findIndex((frequency) => !(frequency > 0));
  if (bad >= 0) throw new UsageError(`Dispersion needs frequencies above 0 Hz, not ${frequencies[bad]}.`);
}

/** A column density of electrons, in pc cm⁻³, and what it does to a signal. Frequencies are in Hz. */
export class DispersionMeasure {
  readonly value: number;

  constructor(dm: number | DispersionMeasure) {
    this.value = dm instanceof DispersionMeasure ? dm.value : checkFinite("dm", dm);
  }

  /** Seconds by which `frequency` arrives after `referenceFrequency`. */
  timeDelay(frequency: number, referenceFrequency = Infinity): number {
    checkFrequencies(frequency, referenceFrequency);
    return dispersionDelay(this.value, frequency, referenceFrequency);
  }

  /** Cycles by which dispersion turns an upper sideband at `frequency`, once the reference's delay is taken out. */
  phaseDelay(frequency: number, referenceFrequency = Infinity): number {
    checkFrequencies(frequency, referenceFrequency);
    return DISPERSION_CONSTANT * this.value * frequency * (1 / referenceFrequency - 1 / frequency) ** 2;
  }

  /** exp(2πi·phaseDelay): it disperses an upper sideband's spectrum, and its conjugate a lower one's. */
  phaseFactor(frequency: number, referenceFrequency = Infinity): { re: number; im: number } {
    const cycles = this.phaseDelay(frequency, referenceFrequency);
    const angle = 2 * Math.PI * (cycles - Math.round(cycles));
    return { re: Math.cos(angle), im: Math.sin(angle) };
  }

  valueOf(): number {
    return this.value;
  }

  toString(): string {
    return `${this.value} pc cm^-3`;
  }
}
