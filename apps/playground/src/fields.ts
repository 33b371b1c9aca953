import {
  type FilterbankJob,
  type FoldJob,
  parseDuration,
  parseFrequencies,
  parseFrequency,
  parseFrequencyRanges,
  parseNumber,
  parsePolarizations,
  parseSidebands,
  parseStart,
} from "@pkg/pipeline";

/** What was typed in each field, by the field's name. `job` is "fold" or "filterbank". */
export type Settings = Readonly<Record<string, string>>;
export type JobKind = "fold" | "filterbank";

/** All that the user has given. */
export interface Inputs {
  recordings: readonly File[];
  predictor?: File;
  settings: Settings;
}

export interface Field {
  /** The command line's flag, and the key in the page's address. */
  name: string;
  key: keyof FoldJob | keyof FilterbankJob;
  label: string;
  group: "layout" | "job" | "more";
  /** Absent for a checkbox. */
  parse?(text: string, option: string): unknown;
  hint?: string;
  only?: JobKind;
}

const asText = (text: string) => text;

function field(
  name: string,
  key: Field["key"],
  label: string,
  parse?: Field["parse"],
  hint?: string,
  only?: JobKind,
) {
  return { name, key, label, parse, hint, only };
}

const GROUPS: Record<Field["group"], Omit<Field, "group">[]> = {
  layout: [
    field("freq", "frequencyHz", "Band centres", parseFrequencies, "MHz, or first:step"),
    field("edge-freq", "edgeFrequencyHz", "Band edges", parseFrequencies, "instead of centres"),
    field("sideband", "sideband", "Sideband", parseSidebands, "U, L or a list"),
    field("pol", "polarization", "Polarisations", parsePolarizations, "L,R or X,Y"),
    field("sample-rate", "sampleRateHz", "Sample rate", parseFrequency, "from the file"),
  ],
  job: [
    field("period", "periodSeconds", "Period", parseDuration, "if no polyco", "fold"),
    field("dm", "dm", "DM", parseNumber),
    field("nchan", "nchan", "Channels", parseNumber),
    field("nbin", "nbin", "Phase bins", parseNumber, undefined, "fold"),
    field("subint", "subintSeconds", "Sub-integration", parseDuration, undefined, "fold"),
    field("tsamp", "tsampSeconds", "Time step", parseDuration, undefined, "filterbank"),
    field("start", "start", "Start", parseStart, "offset or time"),
    field("duration", "durationSeconds", "Duration", parseDuration, "to the end"),
  ],
  more: [
    field("zap", "zapHz", "Zap ranges", parseFrequencyRanges, "such as 1400-1410"),
    field("zap-sk", "zapSk", "Zap by kurtosis", parseNumber, "sigma, such as 3"),

    field("pulsar", "pulsar", "Pulsar in polyco", asText, "if it has several"),
    field("source", "source", "Source name", asText),
    field("telescope", "telescope", "Telescope", asText),
    field("ra", "rightAscension", "Right ascension", asText, "hh:mm:ss.s"),
    field("dec", "declination", "Declination", asText, "±dd:mm:ss"),
    field("input-channels", "inputChannels", "Mark 5B channels", parseNumber),
    field("input-bits", "inputBits", "Bits a sample", parseNumber, "from the file"),
    field("reference-time", "referenceTime", "Mark 5B date", asText, "within 500 days"),
    field("twos-complement", "twosComplement", "Two’s complement"),
    field("ignore-leap-seconds", "ignoreLeapSeconds", "Ignore leap seconds"),
  ],
};

export const FIELDS: readonly Field[] = Object.entries(GROUPS).flatMap(([group, fields]) =>
  fields.map((one) => ({ ...one, group: group as Field["group"] })),
);

/** The name by which errors call a field. */
export const optionOf = ({ key }: Field) => key.replace(/(Hz|Seconds)$/, "");

export const kindOf = (settings: Settings): JobKind =>
  settings.job === "filterbank" ? "filterbank" : "fold";

/** The fields that hold something and bear on the job, with their text. */
export function filledFields({ settings, predictor }: Inputs): [Field, string][] {
  const kind = kindOf(settings);
  const applies = ({ only = kind, name }: Field) =>
    only === kind && (name !== "pulsar" || (predictor && kind === "fold"));
  return FIELDS.filter(applies)
    .map((one): [Field, string] => [one, settings[one.name]?.trim() ?? ""])
    .filter(([, text]) => text !== "");
}

/** A library's message, with the options that it names called by their labels. */
export function inPageTerms(message: string): string {
  return message.replace(/(?:a (?=`polyco`))?`(\w+)`/g, (_, option: string) => {
    const label = FIELDS.find((one) => optionOf(one) === option)?.label;
    return option === "polyco" ? "a polyco" : `“${label ?? option}”`;
  });
}
