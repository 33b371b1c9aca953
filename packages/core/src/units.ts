export const Hz = 1;
export const kHz = 1e3;
export const MHz = 1e6;
export const GHz = 1e9;

export const ns = 1e-9;
export const us = 1e-6;
export const ms = 1e-3;
export const minute = 60;
export const hour = 3600;
export const day = 86400;

/** K in s Hz² cm³/pc: the conventional 1/2.41e-4 s MHz² cm³/pc, not the physical constant. */
export const DISPERSION_CONSTANT = 1e12 / 2.41e-4;

/** Seconds by which `frequency` arrives after `referenceFrequency`, both in Hz. */
export function dispersionDelay(dm: number, frequency: number, referenceFrequency = Infinity): number {
  return DISPERSION_CONSTANT * dm * (1 / frequency ** 2 - 1 / referenceFrequency ** 2);
}
