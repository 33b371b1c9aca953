import { formatFrequency } from "../job/quantities.js";
import { counted } from "../job/refusal.js";
import type { Band, Layout } from "./layout.js";

const MOST_LINES = 8;

/** The lowest and the highest frequency of a layout. */
export function bandEdges({ bands, bandwidthHz }: Layout): { low: number; high: number } {
  return {
    low: bands.reduce((low, band) => Math.min(low, band.centreHz), Infinity) - bandwidthHz / 2,
    high: bands.reduce((high, band) => Math.max(high, band.centreHz), -Infinity) + bandwidthHz / 2,
  };
}

/** What was understood, in a few lines for a person to check. */
export function describeLayout(layout: Layout): string[] {
  const { bands, bandwidthHz, polarization, basis, skyFrequencies } = layout;
  const { low, high } = bandEdges(layout);
  if (bandwidthHz === 0)
    return [`a time series at ${skyFrequencies ? formatFrequency(low) : "an unknown frequency"}`];
  const range = skyFrequencies
    ? `from ${formatFrequency(low)} to ${formatFrequency(high)}`
    : "at unknown sky frequencies";
  const unlabelled = bands[0].streams.length === 2 ? "two unlabelled polarisations, summed" : "";
  const held = basis
    ? `${basis} polarisations ${polarization.join(", ")}`
    : polarization[0] && `polarisation ${polarization[0]}`;
  const summary = [
    `${counted(bands.length, "band")} of ${formatFrequency(bandwidthHz)} ${range}`,
    held || unlabelled,
  ];
  const line = ({ streams, centreHz, sideband }: Band) => {
    const places = streams.map(
      (place, i) => `stream ${place}${polarization[i] ? ` = ${polarization[i]}` : ""}`,
    );
    const side = sideband ? `, ${sideband > 0 ? "upper" : "lower"} sideband` : "";
    return `  centre ${formatFrequency(centreHz)}${side}: ${places.join(", ")}`;
  };
  const lines = [summary.filter(Boolean).join("; ")];
  if (!skyFrequencies) return lines;
  if (bands.length <= MOST_LINES) return [...lines, ...bands.map(line)];
  return [
    ...lines,
    ...bands.slice(0, 2).map(line),
    `  … ${bands.length - 3} more …`,
    ...bands.slice(-1).map(line),
  ];
}
