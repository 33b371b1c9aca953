import {
  type ByteSource,
  type FoldedData,
  FormatError,
  type Meta,
  MHz,
  ndarray,
  realignFold,
  UsageError,
  type WarningHandler,
} from "@pkg/core";
import { type HeaderValues, type Keywords, observationMeta } from "@pkg/core/format";
import { type FitsFile, openFits, type Table } from "./fits/table.js";
import { checkColumns, readFrequencies, readRow } from "./rows.js";
import { stokesMixture } from "./stokes.js";
import { readTiming } from "./timing.js";

/** A fold in a file: all but the profiles is known once it is open. */
export interface PsrfitsReader extends Omit<FoldedData, "profile" | "weight"> {
  /** Of the profile that `read` gives. */
  readonly shape: readonly [nsub: number, npol: number, nchan: number, nbin: number];
  /** The primary header. */
  readonly header: HeaderValues;
  /** The fold as I, or I, Q, U and V, in ascending channels that are aligned to the nearest bin. */
  read(): Promise<FoldedData>;
  /** Closes the source. */
  close(): Promise<void>;
}

function metaOf(primary: Keywords): Meta {
  const [ra, dec] = [primary.text("RA"), primary.text("DEC")];
  // Writers put zeros where they know no position.
  const pointed = /[1-9]/.test(`${ra}${dec}`);
  return observationMeta({
    source: primary.text("SRC_NAME"),
    telescope: primary.text("TELESCOP"),
    backend: primary.text("BACKEND"),
    rightAscension: pointed ? ra : undefined,
    declination: pointed ? dec : undefined,
  });
}

function foldTable(file: FitsFile, onWarning?: WarningHandler): Table {
  const { primary, truncated } = file;
  if (/^(?:SEARCH|SRCH)$/.test(primary.text("OBS_MODE") ?? "")) {
    throw primary.error("OBS_MODE", "PSR or CAL, since only fold-mode PSRFITS is read");
  }
  const table = file.table("SUBINT");
  if (!table) {
    throw new FormatError(
      `${primary.where} ${truncated ? "is cut short before any whole row of" : "has no"} SUBINT data.`,
    );
  }
  if (truncated) {
    const message = `${primary.where} is cut short: ${table.rows} of ${table.keywords.number("NAXIS2")} sub-integrations are read.`;
    onWarning?.({ code: "truncated", message });
  }
  return table;
}

/** Opens fold-mode PSRFITS. */
export async function openPsrfits(
  source: ByteSource,
  { onWarning }: { onWarning?: WarningHandler } = {},
): Promise<PsrfitsReader> {
  if (source.parts) throw new UsageError(`PSRFITS is read one file at a time, not ${source.parts.length}.`);
  const file = await openFits(source);
  const { primary } = file;
  const table = foldTable(file, onWarning);
  const { keywords, rows: nsub } = table;
  const history = file.table("HISTORY");
  const latest = async (column: string) => (history && (await history.number(column, history.rows - 1))) || 0;
  const nchan = keywords.integer(
    keywords.has("NCH_FILE") && !keywords.has("NCHAN") ? "NCH_FILE" : "NCHAN",
    1,
    2 ** 24,
  );
  const nbin = keywords.integer("NBIN", 1, 2 ** 24);
  if (keywords.number("NBIN_PRD", 0) > nbin)
    throw keywords.error("NBIN_PRD", `${nbin}, since gated profiles are not read`);
  const circular = /^CIRC/i.test(primary.text("FD_POLN") ?? "");
  const mixture = stokesMixture(keywords, circular);
  checkColumns(table, mixture[0].length, nchan, nbin);
  for (const [key, corrected] of Object.entries({ FD_HAND: "FD_CORR", BE_PHASE: "BE_CORR" })) {
    if (mixture.length === 1 || primary.number(key, 1) >= 0 || (await latest(corrected))) continue;
    const message = `${source.name}: ${key} is -1 and not corrected for, so Q, U or V has the opposite sign to the sky's.`;
    onWarning?.({ code: "uncorrected-polarization", message });
  }
  const stored = await readFrequencies(table, 0);
  const order = [...stored.keys()].sort((a, b) => stored[a] - stored[b]);
  const ascending = (centres: Float64Array) => Float64Array.from(order, (chan) => centres[chan]);
  const { periods, edges } = await readTiming(file, table);
  const aligned = (await latest("DEDISP")) === 1;
  const centre = (keywords.within("REFFREQ", 0, 1e7, 0) || primary.within("OBSFREQ", 1e-6, 1e7)) * MHz;
  const description: Omit<FoldedData, "profile" | "weight"> = {
    frequency: ascending(stored),
    channelWidth: Math.abs(keywords.number("CHAN_BW", 0) || primary.number("OBSBW") / nchan) * MHz,
    startTime: primary.startTime().add({ seconds: edges[0] }),
    subintEdges: edges.map((edge) => edge - edges[0]),
    period: (periods[(nsub - 1) >> 1] + periods[nsub >> 1]) / 2,
    dm: keywords.number("DM", 0) || (await latest("DM")),
    // A lone channel needs no aligning, and keeps the phases that other programs show.
    referenceFrequency: nchan === 1 && !aligned && stored[0] > 0 ? stored[0] : centre,
    ...(mixture.length === 4 && { basis: circular ? "circular" : "linear" }),
    meta: metaOf(primary),
  };
  const shape = [nsub, mixture.length, nchan, nbin] as const;

  async function read(): Promise<FoldedData> {
    const profile = ndarray("float32", shape);
    const weight = ndarray("float64", [nsub, nchan, nbin]);
    for (let sub = 0; sub < nsub; sub++) {
      let row = await readRow(table, sub, { nbin, mixture, order });
      if (!aligned) {
        // Channels without weight may have no frequency either.
        const frequency = ascending(await readFrequencies(table, sub)).map(
          (own) => own || description.referenceFrequency,
        );
        const asStored = {
          frequency,
          period: periods[sub],
          subintEdges: edges.subarray(sub, sub + 2),
          dm: 0,
        };
        row = realignFold({ ...description, ...row, ...asStored }, description.dm);
      }
      profile.data.set(row.profile.data, sub * row.profile.data.length);
      weight.data.set(row.weight.data, sub * row.weight.data.length);
    }
    return { ...description, profile, weight };
  }

  return { ...description, shape, header: primary.values, read, close: () => source.close() };
}
