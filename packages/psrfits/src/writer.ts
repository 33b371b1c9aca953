import {
  type ByteSink,
  type FoldedData,
  MHz,
  sameShape,
  type Time,
  UsageError,
  type WarningHandler,
} from "@pkg/core";
import { writeOrAbort } from "@pkg/core/format";
import { epochOf } from "./epochs.js";
import { type Card, type Column, encodeHeader, writeTable } from "./fits/encode.js";
import { historyTable, primaryCards, type Summary } from "./header.js";
import { chebyshevTable, type PsrfitsPredictor, polycoTable } from "./predictor.js";
import { quantise } from "./quantise.js";

export interface PsrfitsWriterOptions {
  /** Without one, phase 0 is at the fold's `startTime` and `referenceFrequency`, and its period is constant. */
  predictor?: PsrfitsPredictor;
  /** What made the fold, for the HISTORY table. */
  command?: string;
  onWarning?: WarningHandler;
}

function checkWritable({
  profile,
  weight,
  frequency,
  channelWidth,
  subintEdges,
  period,
  dm,
}: FoldedData): void {
  const [nsub, npol, nchan, nbin] = profile.shape;
  const fits =
    profile.shape.length === 4 &&
    profile.data.length > 0 &&
    (npol === 1 || npol === 4) &&
    sameShape(weight.shape, [nsub, nchan, nbin]) &&
    frequency.length === nchan &&
    subintEdges.length === nsub + 1;
  if (!fits) {
    throw new UsageError(
      `A fold's profile [${profile.shape}], weight [${weight.shape}], ${frequency.length} frequencies and ${subintEdges.length} edges do not fit (nsub, 1 or 4, nchan, nbin).`,
    );
  }
  if (!(period > 0 && Number.isFinite(period + dm))) {
    throw new UsageError(`PSRFITS needs a period above 0 and a DM, not ${period} and ${dm}.`);
  }
  if (!frequency.every((centre) => centre > 0 && Number.isFinite(centre + channelWidth))) {
    throw new UsageError("PSRFITS needs the sky `frequency` of every channel.", { option: "frequency" });
  }
}

/** Readers add OFFS_SUB to an MJD, so it must not count a leap second. */
function mjdSeconds(time: Time, since: Time): number {
  const [to, from] = [time.toUnix(), since.toUnix()];
  return to.seconds - from.seconds + (to.fraction - from.fraction);
}

function subintLayout(folded: FoldedData, summary: Summary): { columns: Column[]; cards: Card[] } {
  const [, npol, nchan, nbin] = folded.profile.shape;
  return {
    columns: [
      ...["TSUBINT", "OFFS_SUB", "PERIOD"].map((name): Column => ({ name, type: "D", unit: "s" })),
      { name: "DAT_FREQ", type: "D", repeat: nchan, unit: "MHz" },
      { name: "DAT_WTS", type: "E", repeat: nchan },
      ...["DAT_OFFS", "DAT_SCL"].map((name): Column => ({ name, type: "E", repeat: npol * nchan })),
      { name: "DATA", type: "I", repeat: npol * nchan * nbin, dimensions: [nbin, nchan, npol] },
    ],
    cards: [
      ["EPOCHS", "VALID", "OFFS_SUB is when bin 0 starts, at REFFREQ"],
      ["INT_TYPE", "TIME"],
      ["INT_UNIT", "SEC"],
      ["SCALE", "FluxDen", "uncalibrated"],
      ["POL_TYPE", summary.polarizationType],
      ["NPOL", BigInt(npol)],
      ["TBIN", folded.period / nbin, "[s]"],
      ["NBIN", BigInt(nbin)],
      ["NBIN_PRD", BigInt(nbin)],
      ["PHS_OFFS", 0],
      ["NBITS", 1n],
      ["NCHAN", BigInt(nchan)],
      ["CHAN_BW", folded.channelWidth / MHz, "[MHz]"],
      ["REFFREQ", summary.centre / MHz, "[MHz] channels are aligned on this"],
      ["DM", folded.dm, "[pc cm-3]"],
      ["RM", 0],
      ["NSBLK", 1n],
    ],
  };
}

/** Writes fold-mode PSRFITS and closes the sink. */
export function writePsrfits(
  sink: ByteSink,
  folded: FoldedData,
  options: PsrfitsWriterOptions = {},
): Promise<void> {
  const { predictor, command = "pulsekit", onWarning } = options;
  return writeOrAbort(sink, async () => {
    checkWritable(folded);
    const { frequency, subintEdges, weight } = folded;
    const [nsub, npol, nchan] = folded.profile.shape;
    const summary: Summary = {
      centre: (frequency[0] + frequency[nchan - 1]) / 2,
      start: folded.startTime.add({ seconds: subintEdges[0] }),
      polarizationType: npol === 4 ? "IQUV" : "AA+BB",
      date: new Date().toISOString().slice(0, 19),
    };
    const { polyco = [], chebyshev } = predictor ?? {};
    const site = polyco[0]?.site ?? /SITENAME\s+(\S+)/.exec(chebyshev ?? "")?.[1];
    await sink.write(encodeHeader(primaryCards(folded, summary, site)));
    await writeTable(sink, historyTable(folded, summary, command));
    if (polyco.length > 0)
      await writeTable(sink, polycoTable(polyco, folded.dm, summary.centre, summary.date));
    else if (chebyshev) await writeTable(sink, chebyshevTable(chebyshev));
    let empty = 0;
    function row(sub: number) {
      const { time, period } = epochOf(folded, sub, summary.centre, predictor);
      const { cells, filled } = quantise(folded, sub);
      empty += filled;
      const times = {
        TSUBINT: subintEdges[sub + 1] - subintEdges[sub],
        OFFS_SUB: mjdSeconds(time, summary.start),
      };
      return { ...times, PERIOD: period, DAT_FREQ: frequency.map((centre) => centre / MHz), ...cells };
    }
    await writeTable(sink, { name: "SUBINT", ...subintLayout(folded, summary), rows: nsub, row });
    await sink.close();
    if (empty === 0) return;
    onWarning?.({
      code: "empty-bins",
      message: `${empty} of ${weight.data.length} bins got no samples. PSRFITS has no weight for a bin, so they hold their channel's mean; a smaller \`nbin\` or a longer \`subint\` avoids that.`,
    });
  });
}
