import { type ByteSink, ndarray, type WarningHandler } from "@pkg/core";
import { formatFrequency } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import type { Segment } from "../run/segment.js";
import type { SpectrumAxes } from "./overview.js";

/** Takes a filterbank's segments in order. */
export interface SpectrumWriter {
  write(segment: Segment): Promise<void>;
  close(): Promise<void>;
}

const MOST_PADDING = 16;
/** A .fil has no weights, and a mean of only a few samples is noisy enough to pass for a burst. */
const LEAST_SHARE = 0.5;

/** Each channel's place on the even grid that SIGPROC needs. */
export function gridPlaces({
  frequency,
  channelWidth,
}: Pick<SpectrumAxes, "frequency" | "channelWidth">): number[] {
  const exact = Array.from(frequency, (centre, i) => (i ? (centre - frequency[0]) / channelWidth : 0));
  const places = exact.map(Math.round);
  const off = places.findIndex((place, i) => Math.abs(place - exact[i]) > 1e-3 || place === places[i - 1]);
  const advice = "Write .npz, or change `nchan`.";
  if (off >= 0) {
    throw refusal(
      "outputs",
      `A .fil needs channels on one even grid, but ${formatFrequency(frequency[off])} follows` +
        ` ${formatFrequency(frequency[off - 1])} and they are ${formatFrequency(channelWidth)} wide. ${advice}`,
    );
  }
  const total = places[places.length - 1] + 1;
  if (total > MOST_PADDING * places.length) {
    throw refusal(
      "outputs",
      `The sub-bands lie so far apart that a .fil would need ${total} channels to hold ${places.length}. Write .npz.`,
    );
  }
  return places;
}

/** A SIGPROC file, with blank channels in any gaps between sub-bands. */
export async function filWriter(
  sink: ByteSink,
  axes: SpectrumAxes,
  bps: 8 | 32,
  onWarning: WarningHandler | undefined,
): Promise<SpectrumWriter> {
  const places = gridPlaces(axes);
  const nchan = places[places.length - 1] + 1;
  if (nchan > places.length) {
    const message = `The .fil has ${nchan - places.length} blank channels in the gaps between sub-bands.`;
    onWarning?.({ code: "blank-channels", message });
  }
  const frequency = Array.from(
    { length: nchan },
    (_, place) => axes.frequency[0] + place * axes.channelWidth,
  );
  const { createSigprocWriter } = await import("@pkg/sigproc");
  const relay: WarningHandler = ({ code, message }) =>
    onWarning?.({ code, message: message.replace("`bps`", "`bits`") });
  const writer = await createSigprocWriter(sink, { ...axes, frequency }, { bps, onWarning: relay });

  function onGrid(values: Segment["power"], ntime: number): Float32Array {
    if (nchan === places.length && values instanceof Float32Array) return values;
    const grid = new Float32Array(ntime * nchan);
    for (let time = 0, at = 0; time < ntime; time++) {
      for (const place of places) grid[time * nchan + place] = values.length ? values[at++] : 1;
    }
    return grid;
  }

  return {
    write({ start, end, power, weight }) {
      const shares = onGrid(weight, end - start).map((share) => (share < LEAST_SHARE ? 0 : 1));
      const spectra = ndarray("float32", [end - start, nchan], onGrid(power, end - start));
      return writer.write({ ...spectra, weight: shares.length ? shares : undefined });
    },
    close: () => writer.close(),
  };
}
