import { UsageError, type WarningHandler } from "../errors.js";
import type { Sideband } from "../labels.js";
import type { Keywords } from "./keywords.js";

/**
 * The labels of `channels` equal parts of a band, in Hz; a negative `bandwidth` is a lower sideband, whose
 * channels descend. Real voltages are labelled by the edge at zero baseband frequency, all else by the centre.
 */
export function channelLabels(
  band: { centre: number; bandwidth: number; channels: number },
  label: "edge" | "centre",
): { frequency: number[]; sideband: Sideband } {
  const { centre, bandwidth, channels } = band;
  const first = (label === "edge" ? 0 : 0.5) - channels / 2;
  return {
    frequency: Array.from({ length: channels }, (_, i) => centre + ((first + i) * bandwidth) / channels),
    sideband: bandwidth < 0 ? -1 : 1,
  };
}

const significantDigits = (value: number) => Math.abs(value).toExponential().split("e")[0].length;

/**
 * The sample rate of voltages, which a header gives twice: by the keyword `interval`, in `unit` seconds, and by
 * `bandwidth`, in MHz over all channels. One is often rounded, and 1e-6 is a whole turn of a fast pulsar within
 * the hour, so where they agree the one written with fewer digits counts as exact.
 */
export function voltageSampleRate(
  keywords: Keywords,
  layout: { interval: string; unit: number; bandwidth: string; channels: number; complex: boolean },
  onWarning?: WarningHandler,
): number {
  const interval = keywords.within(layout.interval, 1e-12, 1e6);
  const bandwidth = keywords.number(layout.bandwidth, 0);
  const stated = Number((1 / layout.unit / interval).toPrecision(15));
  const critical = Number(
    ((Math.abs(bandwidth) * (layout.complex ? 1e6 : 2e6)) / layout.channels).toPrecision(15),
  );
  if (Math.abs(critical / stated - 1) < 1e-4) {
    return significantDigits(bandwidth) < significantDigits(interval) ? critical : stated;
  }
  if (bandwidth !== 0) {
    onWarning?.({
      code: "inconsistent-header",
      message: `${keywords.where}: ${layout.interval} gives ${stated} samples a second, which is used, but ${layout.bandwidth} implies ${critical}.`,
    });
  }
  return stated;
}

/** The labels of two polarisations: the caller's, or by the basis in `keyword`, or X and Y with a warning. */
export function feedLabels(
  keywords: Keywords,
  keyword: string,
  { polarization, onWarning }: { polarization?: readonly string[]; onWarning?: WarningHandler },
): readonly string[] {
  if (polarization) {
    if (polarization.length === 2) return polarization;
    throw new UsageError(
      `${keywords.where} has 2 polarisations, but \`polarization\` lists ${polarization.length}.`,
      {
        option: "polarization",
      },
    );
  }
  if (!keywords.has(keyword)) {
    onWarning?.({
      code: "assumed-polarization",
      message: `${keywords.where} has no ${keyword}, so its polarisations are taken as X, Y; \`polarization\` names them.`,
    });
  }
  const basis = keywords.choice(keyword, ["LIN", "Linear", "CIRC", "Circular"], "LIN");
  const labels = basis.startsWith("L") ? ["X", "Y"] : ["L", "R"];
  return keywords.number("FD_HAND", 1) < 0 ? labels.reverse() : labels;
}
