import type { Meta } from "@pkg/core";
import { formatSexagesimal, type Keywords, observationMeta, parseCoordinates } from "@pkg/core/format";

/** The values of telescope_id on which SIGPROC's descendants agree. */
const TELESCOPES = new Map([
  [1, "Arecibo"],
  [2, "Ooty"],
  [3, "Nancay"],
  [4, "Parkes"],
  [5, "Jodrell"],
  [6, "GBT"],
  [7, "GMRT"],
  [8, "Effelsberg"],
  [11, "LOFAR"],
  [12, "VLA"],
  [20, "CHIME"],
  [21, "FAST"],
  [64, "MeerKAT"],
]);

/** Coordinates are stored as the number hhmmss.s. */
function unpack(packed: unknown, plus?: "+"): string | undefined {
  if (typeof packed !== "number") return undefined;
  const size = Math.abs(packed);
  const [minutes, seconds] = [Math.floor(size / 100) % 100, size % 100];
  if (!(minutes < 60 && seconds <= 60)) return undefined;
  return formatSexagesimal(
    Math.sign(packed) * (Math.floor(size / 1e4) + minutes / 60 + seconds / 3600),
    plus,
  );
}

const pack = (value = 0) => Number(formatSexagesimal(value).replaceAll(":", ""));

export function readObservation(keywords: Keywords): Meta {
  const { src_raj, src_dej, telescope_id } = keywords.values;
  const pointed = Boolean(src_raj || src_dej);
  return observationMeta({
    source: keywords.text("source_name"),
    telescope: TELESCOPES.get(Number(telescope_id)),
    rightAscension: pointed ? unpack(src_raj) : undefined,
    declination: pointed ? unpack(src_dej, "+") : undefined,
  });
}

export function observationKeywords(meta: Meta): Record<string, string | number> {
  const { hours, degrees } = parseCoordinates(meta);
  const known = [...TELESCOPES].find(([, name]) => name.toLowerCase() === meta.telescope?.toLowerCase());
  return {
    source_name: meta.source || "unknown",
    telescope_id: known?.[0] ?? 0,
    machine_id: 0,
    src_raj: pack(hours),
    src_dej: pack(degrees),
    az_start: 0,
    za_start: 0,
    barycentric: meta.barycentric ? 1 : 0,
  };
}
