import { MHz, type Warning } from "@pkg/core";
import { describeRange, leapSecondsBetween, rangeOf, TOLERANCE } from "./coverage.js";
import type { SegmentHeader } from "./segment.js";

/** TEMPO's and tempo2's names for the solar system's barycentre. */
const BARYCENTRE = /^(?:@|-1|bat|bary\w*|ssb)$/i;

function spansLeapSecond(segment: SegmentHeader): boolean {
  const { start, stop } = rangeOf(segment);
  return leapSecondsBetween(start.add({ seconds: TOLERANCE }), stop.add({ seconds: -1 - TOLERANCE })) > 0;
}

/** What is legal in a predictor but likely to smear or shift a pulse. */
export function warningsFor(segments: readonly SegmentHeader[], file: string): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: string, message: string) => warnings.push({ code, message: `${file} ${message}` });
  if (segments.some(({ dm }) => Math.abs(dm) < 1e-6)) {
    warn("zero-dm", "has a DM of 0, so it removes no dispersion. For telescope data give `dm`.");
  }
  const barycentric = segments.find(({ site }) => BARYCENTRE.test(site));
  if (barycentric) {
    warn(
      "barycentric-site",
      `is for the barycentre (site ${barycentric.site}). In data timed at a telescope the pulse will drift: make a predictor for that site.`,
    );
  }
  const mixed = (what: string, values: unknown[], effect: string) => {
    const distinct = [...new Set(values)];
    if (distinct.length > 1)
      warn("mixed-entries", `mixes ${what} (${distinct.slice(0, 6).join(", ")}): ${effect}.`);
  };
  mixed(
    "sites",
    segments.map(({ site }) => site),
    "entries are chosen by time alone",
  );
  mixed(
    "frequencies in MHz",
    segments.map(({ frequency }) => frequency / MHz),
    "phases are referred to the earliest entry's",
  );
  const other = segments.find(({ f0 }) => Math.abs(f0.cycle / segments[0].f0.cycle - 1) > 0.01);
  if (other)
    mixed(
      "spin frequencies in Hz",
      [segments[0].f0.cycle, other.f0.cycle],
      "it may hold two pulsars under one name",
    );
  const leap = segments.find(spansLeapSecond);
  if (leap) {
    warn(
      "leap-second",
      `has a leap second within the entry for ${describeRange(rangeOf(leap))}. It is counted as elapsed time, but fits across one are often poor.`,
    );
  }
  return warnings;
}
