import { dispersionDelay, realignFold } from "@pkg/core";
import { type Result, writeFold } from "@pkg/pipeline";
import {
  type FoldPanels,
  foldFigure,
  foldPanels,
  type SpectrumPanels,
  spectrumFigure,
  spectrumPanels,
} from "@pkg/plot";
import { blobSink } from "./blob-sink.js";
import { type PortableResult, unpack } from "./portable.js";

export type Picture = {
  dm: number;
  /** The band's edges in Hz, and the delay between them at DM 1; absent where dispersion cannot be shown. */
  sweep?: { low: number; high: number; secondsPerDm: number };
} & (
  | { kind: "fold"; panels: FoldPanels; period: number }
  | { kind: "filterbank"; panels: SpectrumPanels; sampleRate: number; duration: number }
);

let held: Result | undefined;

function current(): Result {
  if (!held) throw new Error("There is no result yet.");
  return held;
}

/** Keeps the latest result, and draws and saves it away from the page's thread. */
export const viewer = {
  hold(portable: PortableResult): void {
    held = unpack(portable);
  },

  /** The result, with its channels shifted for `wanted` where that is not the DM it was made with. */
  picture(wanted: number | undefined): Picture {
    const { kind, data } = current();
    const { frequency, channelWidth } = data;
    const [low, high] = [frequency[0] - channelWidth / 2, frequency[frequency.length - 1] + channelWidth / 2];
    const sweep =
      low > 1 && frequency.length > 1
        ? { low, high, secondsPerDm: dispersionDelay(1, low, high) }
        : undefined;
    const dm = sweep && wanted !== undefined ? wanted : data.dm;
    if (kind === "fold")
      return { kind, dm, sweep, panels: foldPanels(realignFold(data, dm)), period: data.period };
    const { sampleRate, power } = data;
    return {
      kind,
      dm,
      sweep,
      panels: spectrumPanels({ ...data, dm }),
      sampleRate,
      duration: power.shape[0] / sampleRate,
    };
  },

  figure(): string {
    const { kind, data } = current();
    return kind === "fold" ? foldFigure(data) : spectrumFigure(data);
  },

  async foldFile(format: "npz" | "fits"): Promise<Blob> {
    const result = current();
    if (result.kind !== "fold") throw new Error("The result is not a fold.");
    const sink = blobSink();
    await writeFold(result, { format, sink });
    return sink.blob();
  },
};
