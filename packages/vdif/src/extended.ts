import { kHz, MHz, type Sideband } from "@pkg/core";

/** What words 4 to 7 say, for the extended data versions that are known. */
export interface VdifExtended {
  /** EDV 1 and 3. The field holds a complex rate, so this is twice the field for real data. */
  readonly sampleRateHz?: number;
  /** EDV 1: the name of the data acquisition system. */
  readonly dasName?: string;
  /** EDV 3: the band's place in the back end's input, not on the sky. Absent where the field is zero. */
  readonly tuningHz?: number;
  /** EDV 3: the sideband in the back end's input; a mixer ahead of it may have turned it over. */
  readonly sideband?: Sideband;
  /** EDV 2. */
  readonly variant?: "alma" | "r2dbe";
  /** EDV 2: which of the two polarisations. */
  readonly polarizationIndex?: number;
  /** EDV 2: the packet's serial number, in decimal. */
  readonly serialNumber?: string;
  /** EDV 4: whether each equal share of the channels is present. */
  readonly validChannels?: readonly boolean[];
}

export const SYNC_WORD = 0xacabfeed;
export const ALMA_MARKER = 0xa5ae5;
export const TUNING_UNIT = MHz / 2 ** 24;
export const MARK5B_EDV = 0xab;
/** The name in EDV 1 headers of our own, whose rate field needs no second opinion. */
export const OWN_DAS_NAME = "pulsekit";

const RATE_IN_MHZ = 2 ** 23;

/** The low 24 bits of word 4 for a sample rate, if they can hold it. */
export function rateField(sampleRate: number, complexData: boolean): number | undefined {
  const rate = complexData ? sampleRate : sampleRate / 2;
  if (rate % MHz === 0 && rate / MHz < RATE_IN_MHZ) return RATE_IN_MHZ + rate / MHz;
  return rate % kHz === 0 && rate / kHz < RATE_IN_MHZ ? rate / kHz : undefined;
}

function parseRate(word: number, complexData: boolean): VdifExtended {
  const rate = (word % RATE_IN_MHZ) * (word & RATE_IN_MHZ ? MHz : kHz);
  return rate ? { sampleRateHz: complexData ? rate : 2 * rate } : {};
}

function parseName(words: readonly number[]): string {
  const codes = words.flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255));
  return String.fromCharCode(...codes.filter((code) => code >= 32 && code < 127)).trim();
}

export function parseExtended(
  edv: number | null,
  words: readonly number[],
  complexData: boolean,
): VdifExtended {
  if (edv === 2) {
    return {
      variant: ((words[4] >>> 4) & 0xfffff) === ALMA_MARKER ? "alma" : "r2dbe",
      polarizationIndex: words[4] & 1,
      serialNumber: String((BigInt(words[7]) << 32n) + BigInt(words[6])),
    };
  }
  if (words[5] !== SYNC_WORD) return {};
  if (edv === 1) return { ...parseRate(words[4], complexData), dasName: parseName(words.slice(6)) };
  if (edv === 3) {
    const sideband: Sideband = words[7] & 0x10000 ? 1 : -1;
    const tuning = words[6] ? { tuningHz: words[6] * TUNING_UNIT, sideband } : {};
    return { ...parseRate(words[4], complexData), ...tuning };
  }
  if (edv === 4) {
    const length = Math.min(64, (words[4] >>> 16) & 255);
    return { validChannels: Array.from({ length }, (_, i) => ((words[6 + (i >> 5)] >>> i) & 1) === 1) };
  }
  return {};
}
