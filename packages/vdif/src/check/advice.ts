import type { VdifAdvice, VdifCheck, VdifThreadCheck } from "./report.js";

/** Fewer samples than this say little about levels. */
const LEAST_SAMPLES = 1000;

const LEVEL_ADVICE = {
  constant: "Nearly all samples have one value: the input is dead, or this is a test pattern.",
  "twos-complement":
    "Samples crowd both ends of the range and avoid its middle, as signed integers do when read as offset binary. Try `twosComplement`.",
  "offset-binary":
    "Read as signed integers, samples avoid the middle of the range. Try without `twosComplement`.",
  "level-offset":
    "Samples lean to one sign, which puts a spike at zero frequency. Check the sampler's offset.",
  "level-high":
    "Too many samples lie at the outermost levels, which costs sensitivity and flattens bright pulses. Lower the gain.",
  "level-low": "Too few samples leave the innermost levels, which costs sensitivity. Raise the gain.",
};

type LevelFault = keyof typeof LEVEL_ADVICE;

function levelFault(
  histogram: readonly number[],
  bps: number,
  twosComplement: boolean,
): LevelFault | undefined {
  const bins = histogram.length;
  const total = histogram.reduce((sum, count) => sum + count, 0);
  const share = (from: number, to: number) =>
    histogram.slice(from, to).reduce((sum, count) => sum + count, 0) / total;
  if (total < LEAST_SAMPLES) return undefined;
  const ends = share(0, 1) + share(bins - 1, bins);
  const middle = bins > 4 ? share(bins / 4, (3 * bins) / 4) : 1 - ends;
  if (bps <= 8 && Math.max(...histogram) > 0.99 * total) return "constant";
  // Clipping fills the last bins only; signed integers fill their neighbours too.
  if (bins > 4 && (1 - middle - ends > 2 * middle || (bps > 8 && middle < 0.01))) {
    return twosComplement ? "offset-binary" : "twos-complement";
  }
  // The level just above the middle may be zero itself.
  const [below, above] = [share(0, bins / 2), share(bins / 2 + (bins > 4 ? 1 : 0), bins)];
  if (below > 0.6 || above > 0.6) return "level-offset";
  // Well-set 2-bit samples have a third at the outer levels.
  if (bins === 4) return ends > 0.5 ? "level-high" : ends < 0.18 ? "level-low" : undefined;
  if (bins > 4 && ends > (bins === 8 ? 0.2 : 0.1)) return "level-high";
  return bins > 4 && bps <= 8 && share(bins / 2 - 1, bins / 2 + 1) > 0.85 ? "level-low" : undefined;
}

function levelAdvice(
  threads: readonly VdifThreadCheck[],
  bps: number,
  twosComplement: boolean,
): VdifAdvice[] {
  const faults = threads.map(({ histogram }) => levelFault(histogram, bps, twosComplement));
  return (Object.keys(LEVEL_ADVICE) as LevelFault[]).flatMap((code) => {
    const ids = threads.filter((_, i) => faults[i] === code).map(({ threadId }) => threadId);
    if (ids.length === 0) return [];
    const message = `Thread${ids.length > 1 ? "s" : ""} ${ids.join(", ")}: ${LEVEL_ADVICE[code]}`;
    return [{ code, message, option: message.includes("`twosComplement`") ? "twosComplement" : null }];
  });
}

/** What a person should know or do about a recording, the gravest first. */
export function advise(check: Omit<VdifCheck, "advice">, twosComplement = false): VdifAdvice[] {
  const { info, missingFraction, partial, repeated, misordered, wild, strayBytes, threads } = check;
  const advice = info.errors.map((error) => ({ code: "unreadable", ...error }));
  const add = (applies: boolean, code: string, message: string, option: string | null = null) => {
    if (applies) advice.push({ code, message, option });
  };
  for (const { code, message } of info.warnings)
    add(code !== "stray-bytes" && code !== "wild-frames", code, message);
  // Nothing more can be done until the samples can be decoded.
  if (!info.samplesPerFrame) return advice;
  add(
    missingFraction > 0,
    "missing-samples",
    `${Number((100 * missingFraction).toPrecision(3))}% of the frames are lost or invalid. They get weight 0, so averages stay unbiased and only sensitivity is lost.`,
  );
  add(
    partial > 0,
    "partial-frames",
    "Some frames hold fill or masked channels. Those samples get weight 0; other programs may take fill for signal.",
  );
  add(
    wild > 0,
    "wild-frames",
    "Frames whose time or thread does not fit their place in the file are left out. If they are only far out of order, a larger `searchBytes` finds them.",
    "searchBytes",
  );
  add(
    repeated + misordered + strayBytes > 0,
    "repairable",
    "Repeated frames, frames out of order and stray bytes are put right on reading. Other programs need a repaired copy.",
  );
  return [...advice, ...levelAdvice(threads, info.bps, twosComplement)];
}
