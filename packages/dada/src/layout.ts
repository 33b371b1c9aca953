import { type Coding, type Keywords, type Planes, signedLevels } from "@pkg/core/format";

export interface DadaLayout {
  channels: number;
  polarizations: number;
  complex: boolean;
  /** What detected data hold; undefined for voltages. */
  products: "Intensity" | "PPQQ" | "Stokes" | undefined;
  coding: Coding;
  /** Whether a sample is [npol, nchan] rather than [nchan, npol]. */
  polarizationFirst: boolean;
  sampleBytes: number;
  /** For instruments that do not store sample after sample. */
  planes: Planes | undefined;
}

/** Instruments that store, in turn, this many samples of each channel of each polarisation. */
const TILE_SAMPLES = new Map([
  ["CASPSR", 4],
  ["MKBF", 256],
  ["MeerKAT", 256],
]);

/** Instruments with a packing or coding of their own, which would read as plausible noise. */
const UNSUPPORTED =
  /^(?:MKBFRo|UWB|Medusa|MOPSR|CPSR2|APSR|BPSR|KPSR|SKA1|LowCBF|AAVS2|LFAASP|EMERLIN|COBALT|PuMa2|Fadc)$/i;

const POLARIZATIONS = { Nyquist: [1, 2], Analytic: [1, 2], Intensity: [1], PPQQ: [2], Stokes: [4] } as const;

export function readLayout(keywords: Keywords): DadaLayout {
  const instrument = keywords.text("INSTRUMENT") ?? "";
  if (UNSUPPORTED.test(instrument)) {
    throw keywords.error(
      "INSTRUMENT",
      "one that stores plain samples; this one's own packing is not supported",
    );
  }
  const complex = keywords.choice("NDIM", [1, 2]) === 2;
  const states = complex ? (["Analytic"] as const) : (["Nyquist", "Intensity", "PPQQ", "Stokes"] as const);
  const state = keywords.choice("STATE", states, states[0]);
  const products = state === "Analytic" || state === "Nyquist" ? undefined : state;
  const polarizations = keywords.choice("NPOL", POLARIZATIONS[state]);
  const channels = keywords.integer("NCHAN", 1, 2 ** 20, 1);
  // Whether detected integers have a sign is up to the instrument, so only floats are safe.
  const bits = Math.abs(keywords.choice("NBIT", products ? [32, -32] : [8, 16, 32, -32]));
  const coding: Coding =
    bits === 8 ? { bits, levels: signedLevels(8) } : bits === 16 ? { bits, signed: true } : { bits: 32 };
  const elementBytes = (bits / 8) * (complex ? 2 : 1);
  const sampleBytes = channels * polarizations * elementBytes;
  const common = { channels, polarizations, complex, products, coding, sampleBytes };
  const tileSamples = TILE_SAMPLES.get(instrument);
  if (tileSamples) {
    const starts = Int32Array.from(
      { length: channels * polarizations },
      (_, e) => e * tileSamples * elementBytes,
    );
    const planes = {
      starts,
      elementBytes,
      step: elementBytes,
      tileSamples,
      tileBytes: tileSamples * sampleBytes,
    };
    return { ...common, polarizationFirst: true, planes };
  }
  // Only the axes that are longer than 1 have an order.
  const order = (keywords.text("ORDER") ?? "TFP")
    .toUpperCase()
    .replace(channels > 1 ? /S/g : /[SF]/g, "")
    .replace(polarizations > 1 ? "" : "P", "");
  if (!/^T(?:F?P?|PF)$/.test(order)) throw keywords.error("ORDER", "TFP or TPF");
  return { ...common, polarizationFirst: order === "TPF", planes: undefined };
}
