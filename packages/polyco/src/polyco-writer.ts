import { MHz, minute, Time, UsageError } from "@pkg/core";
import type { Phase } from "@pkg/phase";
import type { PolycoEntry } from "./entry.js";

/** TEMPO writes `6-MAY-18` and `0.35D-05`; tempo2 writes `6-May-18` and `3.5e-06`. */
export type PolycoStyle = "tempo1" | "tempo2";

const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** Right-aligned, and never touching the field before it. */
const field = (text: string, width: number) => ` ${text}`.padStart(width);

/** The usual number of decimals, or as many more as it takes to read back the same. */
function lossless(
  decimals: number,
  write: (decimals: number) => string,
  same: (text: string) => boolean,
): string {
  while (decimals < 24 && !same(write(decimals))) decimals++;
  return write(decimals);
}

const numberText = (value: number, decimals: number, unit = 1) =>
  lossless(
    decimals,
    (n) => (value / unit).toFixed(n),
    (text) => Math.abs(Number(text) * unit - value) <= Math.abs(value) * 2e-16,
  );

const phaseText = (value: Phase, decimals: number) =>
  lossless(
    decimals,
    (precision) => value.toString({ precision }),
    (text) => value.equals(text),
  );

function coefficientText(value: number, style: PolycoStyle): string {
  const fortran = style === "tempo1";
  const [mantissa, power] = Math.abs(value)
    .toExponential(fortran ? 16 : 17)
    .split("e");
  const exponent = Number(power) + (fortran && value !== 0 ? 1 : 0);
  const tail = `${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return (
    (value < 0 ? "-" : "") + (fortran ? `0.${mantissa.replace(".", "")}D${tail}` : `${mantissa}e${tail}`)
  );
}

function firstLine({ source, tmid, dm, doppler, logRms }: PolycoEntry, style: PolycoStyle): string {
  const [year, month, day, hours, minutes, seconds] = tmid.toIso(2).split(/[-T:]/);
  const date = `${Number(day)}-${MONTHS.slice(3 * Number(month) - 3, 3 * Number(month))}-${year.slice(-2)}`;
  const mjd = lossless(
    11,
    (n) => tmid.toMjdString(n),
    (text) => Time.fromMjd(text).equals(tmid),
  );
  // These two come together or not at all.
  const fit = (doppler ?? logRms) === undefined ? [] : [doppler ?? 0, logRms ?? 0];
  return [
    source.padEnd(10),
    field(style === "tempo1" ? date.toUpperCase() : date, 10),
    field(Number(hours + minutes + seconds).toFixed(2), 11),
    field(mjd, 20),
    field(numberText(dm, 6), 21),
    ...fit.map((value) => field(numberText(value, 3), 7)),
  ].join("");
}

function secondLine(entry: PolycoEntry): string {
  const { frequency, binaryPhase, orbitsPerDay } = entry;
  return [
    phaseText(entry.rphase, 6).padStart(20),
    field(phaseText(entry.f0, 12), 18),
    field(entry.site, 5),
    field(numberText(entry.span, 0, minute), 5),
    field(String(entry.coefficients.length), 5),
    field(numberText(frequency === Infinity ? 0 : frequency, 3, MHz), 10),
    binaryPhase === undefined ? "" : field(numberText(binaryPhase, 4), 7),
    orbitsPerDay === undefined ? "" : field(numberText(orbitsPerDay, 4), 9),
  ].join("");
}

export function writePolyco(entries: readonly PolycoEntry[], style: PolycoStyle): string {
  if (style !== "tempo1" && style !== "tempo2") {
    throw new UsageError(`\`style\` must be "tempo1" or "tempo2", not "${style}".`, { option: "style" });
  }
  const lines = entries.flatMap((entry) => {
    const fields = entry.coefficients.map((value) => field(coefficientText(value, style), 25));
    const rows = Array.from({ length: Math.ceil(fields.length / 3) }, (_, i) =>
      fields.slice(3 * i, 3 * i + 3).join(""),
    );
    return [firstLine(entry, style), secondLine(entry), ...rows];
  });
  return `${lines.join("\n")}\n`;
}
