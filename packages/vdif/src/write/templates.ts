import { broadcastLabel, MHz, type Sideband } from "@pkg/core";
import { ALMA_MARKER, OWN_DAS_NAME, rateField, SYNC_WORD, TUNING_UNIT } from "../extended.js";
import { HEADER_BYTES, LEGACY_HEADER_BYTES, setFields, wordAt } from "../header.js";
import { demand, type Plan, type VdifWriterOptions } from "./plan.js";

/** The most channels that EDV 4 can flag apart. */
export const MASK_BITS = 64;

function stationId(station: string | number): number {
  if (typeof station === "number") {
    // Higher numbers would read back as two characters.
    demand(Number.isInteger(station) && station >= 0 && station < 0x3000, "station", "0 to 12287", station);
    return station;
  }
  demand(/^[0-~][ -~]$/.test(station), "station", "two ASCII characters", `"${station}"`);
  return station.charCodeAt(0) * 256 + station.charCodeAt(1);
}

export function chooseEdv({ edv, sampleRate, complexData = false }: VdifWriterOptions): number | "legacy" {
  const holdsRate = rateField(sampleRate, complexData) !== undefined;
  if (edv === undefined) return holdsRate ? 1 : 0;
  demand([0, 1, 2, 3, 4, "legacy"].includes(edv), "edv", '0 to 4 or "legacy"', edv);
  const multiple = `a multiple of ${complexData ? 1 : 2} kHz for EDV ${edv}`;
  demand(holdsRate || (edv !== 1 && edv !== 3), "sampleRate", multiple, `${sampleRate} Hz`);
  return edv;
}

/** Each thread's header, but for its time and validity. */
export function headerTemplates(plan: Plan, options: VdifWriterOptions): Uint32Array[] {
  const edv = chooseEdv(options);
  const headerBytes = edv === "legacy" ? LEGACY_HEADER_BYTES : HEADER_BYTES;
  const rate = rateField(options.sampleRate, plan.complexData) ?? 0;
  const name = new TextEncoder().encode(OWN_DAS_NAME);
  const tunings = broadcastLabel<number>(options.tuning ?? 0, [plan.threadIds.length], "tuning");
  const sidebands = broadcastLabel<Sideband>(options.sideband ?? 1, [plan.threadIds.length], "sideband");
  const tuned = options.tuning !== undefined || options.sideband !== undefined;
  demand(!tuned || edv === 3, "edv", "3 to record `tuning` and `sideband`", edv);
  return plan.threadIds.map((threadId, i) => {
    const tuning = Math.round(tunings[i] / TUNING_UNIT);
    demand(tuning >= 0 && tuning < 2 ** 32, "tuning", "from 0 to below 256 MHz", `${tunings[i] / MHz} MHz`);
    demand(Math.abs(sidebands[i]) === 1, "sideband", "1 or -1", sidebands[i]);
    const words = new Uint32Array(headerBytes / 4);
    if (edv === 1) words.set([rate, SYNC_WORD, wordAt(name, 0), wordAt(name, 4)], 4);
    if (edv === 2) words[4] = (ALMA_MARKER << 4) | (i & 1);
    if (edv === 3) words.set([rate, SYNC_WORD, tuning, sidebands[i] === 1 ? 0x10000 : 0], 4);
    if (edv === 4) words.set([Math.min(plan.nchan, MASK_BITS) << 16, SYNC_WORD], 4);
    setFields(words, {
      ...(edv === "legacy" ? { legacy: 1 } : { edv }),
      refEpoch: plan.refEpoch,
      frameUnits: (headerBytes + plan.payloadNbytes) / 8,
      log2Nchan: Math.log2(plan.nchan),
      version: 1,
      stationId: stationId(options.station ?? 0),
      threadId,
      bpsLessOne: plan.bps - 1,
      complexData: +plan.complexData,
    });
    return words;
  });
}
