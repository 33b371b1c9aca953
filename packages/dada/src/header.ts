import { type ByteSource, FormatError, Time, UsageError, type WarningHandler } from "@pkg/core";
import { Keywords } from "@pkg/core/format";
import { headerText, isDada } from "./detect.js";

const DEFAULT_SIZE = 4096;
const MAX_SIZE = 2 ** 20;

export interface DadaFile {
  source: ByteSource;
  keywords: Keywords;
  headerBytes: number;
}

function parse(bytes: Uint8Array, name: string): Keywords {
  const lines = headerText(bytes)
    .split(/[\r\n]/)
    .map((line) => /^(\S+)\s+(.*)$/.exec(line.split("#")[0].trim()))
    .filter((match) => match !== null);
  // Reversed, because the first of a repeated keyword counts.
  const first = new Map(lines.toReversed().map(([, key, value]) => [key, value]));
  return new Keywords(Object.fromEntries(lines.map(([, key]) => [key, first.get(key) ?? ""])), name);
}

export async function readHeader(source: ByteSource): Promise<DadaFile> {
  const head = await source.read(0, 2 ** 14);
  if (!isDada(head)) {
    throw new FormatError(
      `${source.name} is not a DADA file: it does not start with lines such as HDR_SIZE and NBIT.`,
    );
  }
  const headerBytes = parse(head, source.name).integer("HDR_SIZE", 64, MAX_SIZE, DEFAULT_SIZE);
  if (headerBytes > source.length) {
    throw new FormatError(
      `${source.name} ends at byte ${source.length}, inside its header of HDR_SIZE ${headerBytes}.`,
    );
  }
  return { source, keywords: parse(await source.read(0, headerBytes), source.name), headerBytes };
}

/** A time, with the seconds that its last digit stands for. */
function readTime(keywords: Keywords, key: "UTC_START" | "MJD_START") {
  const text = keywords.text(key) ?? "";
  const digit = 10 ** -(text.split(".")[1]?.length ?? 0);
  try {
    if (key === "MJD_START") return { time: Time.fromMjd(text), resolution: 86400 * digit };
    return { time: Time.fromIso(text.replace(/^(.{10})-/, "$1T")), resolution: digit };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw keywords.error(key, key === "MJD_START" ? "an MJD" : "a time as yyyy-mm-dd-hh:mm:ss");
  }
}

/** The time at which OBS_OFFSET is 0. */
export function observationStart(keywords: Keywords, onWarning?: WarningHandler): Time {
  const mjd = keywords.has("MJD_START") ? readTime(keywords, "MJD_START") : undefined;
  if (mjd && !keywords.has("UTC_START")) return mjd.time;
  const utc = readTime(keywords, "UTC_START");
  const time = utc.time.add({ seconds: keywords.within("PICOSECONDS", 0, 1e12, 0) / 1e12 });
  if (!mjd) return time;
  const apart = Math.abs(mjd.time.secondsSince(time));
  // A start on a whole second is exact. One with a fraction was rounded, and the MJD may have more digits.
  const rounded = utc.resolution < 1 && utc.time.toUnix().fraction > 0;
  if (rounded && mjd.resolution < utc.resolution && apart <= utc.resolution) return mjd.time;
  const apartFromEither = Math.min(apart, Math.abs(mjd.time.secondsSince(utc.time)));
  if (apartFromEither > Math.max(mjd.resolution, 2e-6) + (rounded ? utc.resolution : 0)) {
    onWarning?.({
      code: "inconsistent-header",
      message: `${keywords.where}: MJD_START lies ${apart.toPrecision(3)} s from UTC_START, which is used.`,
    });
  }
  return time;
}
