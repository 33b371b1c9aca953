import { type FoldedData, MHz, type Time } from "@pkg/core";
import { formatSexagesimal, parseCoordinates } from "@pkg/core/format";
import type { Card, Column, TableToWrite } from "./fits/encode.js";

/** What several parts of a file say about a fold. */
export interface Summary {
  /** In Hz; the middle of the band. */
  centre: number;
  start: Time;
  polarizationType: "IQUV" | "AA+BB";
  /** When the file was written. */
  date: string;
}

export function primaryCards(folded: FoldedData, { centre, start, date }: Summary, site?: string): Card[] {
  const { meta, basis, subintEdges } = folded;
  const [, npol, nchan] = folded.profile.shape;
  const { hours = 0, degrees = 0 } = parseCoordinates(meta);
  const [ra, dec] = [formatSexagesimal(hours), formatSexagesimal(degrees, "+")];
  const { seconds, fraction } = start.toUnix();
  return [
    ["SIMPLE", true],
    ["BITPIX", 8n],
    ["NAXIS", 0n],
    ["EXTEND", true],
    ["HDRVER", "6.1", "PSRFITS version"],
    ["FITSTYPE", "PSRFITS"],
    ["DATE", date, "written (UTC)"],
    ["OBSERVER", ""],
    ["PROJID", ""],
    ["TELESCOP", meta.telescope || site || "unknown"],
    ["FRONTEND", "unknown"],
    ["NRCVR", npol === 4 || basis ? 2n : 1n, "polarisations received"],
    ["FD_POLN", basis === "circular" ? "CIRC" : "LIN"],
    ["FD_HAND", 1n, "A, B are X, Y or L, R"],
    ["FD_SANG", basis === "circular" ? 0 : 45, "[deg] no rotation of the feed"],
    ["FD_XYPH", 0],
    ["BACKEND", meta.backend || "pulsekit"],
    ["BECONFIG", ""],
    ["BE_PHASE", 1n, "cross products are conj(A) B"],
    ["BE_DCC", 1n, "lower sidebands are corrected"],
    ["BE_DELAY", 0],
    ["TCYCLE", 0],
    ["OBS_MODE", "PSR"],
    ["DATE-OBS", start.toIso(3), "start (UTC)"],
    ["OBSFREQ", centre / MHz, "[MHz] centre"],
    ["OBSBW", (nchan * folded.channelWidth) / MHz, "[MHz]"],
    ["OBSNCHAN", BigInt(nchan)],
    ["SRC_NAME", meta.source || "unknown"],
    ["COORD_MD", "J2000"],
    ["EQUINOX", 2000],
    ...["RA", "STT_CRD1", "STP_CRD1"].map((key): Card => [key, ra]),
    ...["DEC", "STT_CRD2", "STP_CRD2"].map((key): Card => [key, dec]),
    ["TRK_MODE", "TRACK"],
    ["SCANLEN", subintEdges[subintEdges.length - 1] - subintEdges[0], "[s]"],
    ["FD_MODE", "FA"],
    ["FA_REQ", 0],
    ["STT_IMJD", BigInt(40587 + Math.floor(seconds / 86400)), "start day (UTC)"],
    ["STT_SMJD", BigInt(seconds - 86400 * Math.floor(seconds / 86400)), "[s] of that day"],
    ["STT_OFFS", fraction, "[s] of that second"],
  ];
}

export function historyTable(folded: FoldedData, summary: Summary, command: string): TableToWrite {
  const [nsub, npol, nchan, nbin] = folded.profile.shape;
  const text = (name: string, repeat: number, value: string) => ({ name, type: "A" as const, repeat, value });
  const cells: (Column & { value: string | number })[] = [
    text("DATE_PRO", 24, summary.date),
    text("PROC_CMD", 256, command.slice(0, 255)),
    text("SCALE", 8, "FluxDen"),
    text("POL_TYPE", 8, summary.polarizationType),
    { name: "NSUB", type: "J", value: nsub },
    { name: "NPOL", type: "I", value: npol },
    ...["NBIN", "NBIN_PRD"].map((name) => ({
      name,
      type: nbin < 2 ** 15 ? ("I" as const) : ("J" as const),
      value: nbin,
    })),
    { name: "TBIN", type: "D", unit: "s", value: folded.period / nbin },
    { name: "CTR_FREQ", type: "D", unit: "MHz", value: summary.centre / MHz },
    { name: "NCHAN", type: "J", value: nchan },
    { name: "CHAN_BW", type: "D", unit: "MHz", value: folded.channelWidth / MHz },
    { name: "REF_FREQ", type: "D", unit: "MHz", value: summary.centre / MHz },
    { name: "DM", type: "D", unit: "pc cm-3", value: folded.dm },
    { name: "RM", type: "D", unit: "rad m-2", value: 0 },
    ...["PR_CORR", "FD_CORR", "BE_CORR", "RM_CORR"].map((name) => ({ name, type: "I" as const, value: 0 })),
    // The channels are aligned already, so nothing has to be interpolated on the way out and back.
    { name: "DEDISP", type: "I", value: 1 },
    ...["DDS_MTHD", "SC_MTHD", "CAL_MTHD", "RFI_MTHD", "RM_MODEL", "DM_MODEL"].map((name) =>
      text(name, 32, "NONE"),
    ),
    text("CAL_FILE", 256, "NONE"),
    ...["AUX_RM_C", "AUX_DM_C"].map((name) => ({ name, type: "I" as const, value: 0 })),
  ];
  const row = Object.fromEntries(cells.map(({ name, value }) => [name, value]));
  return { name: "HISTORY", columns: cells, rows: 1, row: () => row };
}
