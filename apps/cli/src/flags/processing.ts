import { parseDuration, parseFrequencyRanges, parseNumber } from "@pkg/pipeline";
import { parseCount, parseSize, parseText, repeated, valued } from "./flag.js";

export const PREDICTOR_FLAGS = {
  polyco: valued("polyco <file>", "a polyco, or a tempo2 Chebyshev predictor", parseText),
  pulsar: valued("pulsar <name>", "which pulsar, where that file holds several", parseText),
};

export const dmFlag = (help: string) => valued("dm <dm>", help, parseNumber);
export const nchanFlag = (help: string) => valued("nchan <n>", help, parseCount);
export const periodFlag = (help: string) => valued("period <time>", help, parseDuration);

export const ZAP_FLAGS = {
  zapHz: repeated(
    "zap <ranges>",
    "leave out frequencies, such as 1400-1410,1420; may repeat",
    parseFrequencyRanges,
  ),
  zapSk: {
    ...valued(
      "zap-sk [sigma]",
      "leave out interference, found by spectral kurtosis (default: 3 sigma)",
      parseNumber,
    ),
    implied: "3",
  },
};

export const LABEL_FLAGS = {
  source: valued("source <name>", "the source (default: the predictor's or the header's)", parseText),
  telescope: valued("telescope <name>", "the telescope", parseText),
  rightAscension: valued("ra <hh:mm:ss>", "J2000 right ascension", parseText),
  declination: valued("dec <dd:mm:ss>", "J2000 declination", parseText),
};

export const MEMORY_FLAGS = {
  memoryLimitBytes: valued(
    "memory-limit <size>",
    "the working memory of each thread (default: 1G)",
    parseSize,
  ),
};
