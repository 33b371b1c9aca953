import {
  type LayoutSettings,
  parseDuration,
  parseFrequencies,
  parseFrequency,
  parsePolarizations,
  parseSidebands,
  parseStart,
  type ReadSettings,
  type SpanSettings,
} from "@pkg/pipeline";
import { type Flags, oneOf, parseCount, parseNumbers, parseSize, parseText, toggle, valued } from "./flag.js";

export const RECORDING = ["<file...>", "the recording: VDIF, DADA, GUPPI, Mark 5B or SIGPROC"] as const;

export const HEADER_FLAGS: Flags<Omit<ReadSettings, "levels">> = {
  sampleRateHz: valued(
    "sample-rate <rate>",
    "samples a second in each stream, where the file cannot tell",
    parseFrequency,
  ),
  twosComplement: toggle("twos-complement", "samples are signed integers, not offset binary"),
  ignoreLeapSeconds: toggle("ignore-leap-seconds", "VDIF times leave out leap seconds, as CHIME's do"),
  inputBits: valued("input-bits <n>", "bits a sample: for Mark 5B, or wrong VDIF headers", parseCount),
  inputChannels: valued("input-channels <n>", "channels in a Mark 5B recording", parseCount),
  referenceTime: valued(
    "reference-time <time>",
    "an ISO time or MJD within 500 days of a Mark 5B recording",
    parseText,
  ),
  format: valued(
    "format <name>",
    "vdif, dada, guppi, mark5b or sigproc (default: by content)",
    oneOf("vdif", "dada", "guppi", "mark5b", "sigproc"),
  ),
};

export const READ_FLAGS: Flags<ReadSettings> = {
  ...HEADER_FLAGS,
  levels: valued("levels <list>", "the value of each VDIF code, such as -3,-1,1,3", parseNumbers),
};

export const SEARCH_FLAGS = {
  searchBytes: valued(
    "search-size <size>",
    "how far from its place a VDIF frame is sought (default: 16M)",
    parseSize,
  ),
};

export const LAYOUT_FLAGS: Flags<LayoutSettings> = {
  frequencyHz: valued(
    "freq <list>",
    "the centre of each sub-band: 1400,1416 or FIRST:STEP",
    parseFrequencies,
  ),
  edgeFrequencyHz: valued(
    "edge-freq <list>",
    "or its edge: the bottom of an upper sideband, the top of a lower one",
    parseFrequencies,
  ),
  sideband: valued("sideband <list>", "U or L, for all sub-bands or for each", parseSidebands),
  polarization: valued(
    "pol <list>",
    "L,R or X,Y in the order recorded, or a label a stream",
    parsePolarizations,
  ),
};

export const SPAN_FLAGS: Flags<SpanSettings> = {
  start: valued("start <time>", "where to begin: an offset, an ISO time or an MJD", parseStart),
  durationSeconds: valued("duration <time>", "how much to take (default: to the end)", parseDuration),
};
