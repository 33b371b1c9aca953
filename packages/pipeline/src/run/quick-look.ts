import { type ByteSource, type DynamicSpectrum, sizeOf } from "@pkg/core";
import { resolveLayout } from "../input/layout.js";
import { openRecording } from "../input/recording.js";
import { selectSpan } from "../input/span.js";
import type { LayoutSettings, ReadSettings, SpanSettings } from "../job/job.js";
import { powerOfTwoBelow } from "../plan/channels.js";
import { planFilterbank } from "../plan/filterbank.js";
import { axesOf } from "../results/assemble.js";
import { Overview } from "../results/overview.js";
import { createProcessor } from "./processor.js";
import { type JobWatch, tracker } from "./watch.js";

export interface QuickLook {
  /** Where `share` is below 1, each row is a short stretch from the start of its interval. */
  spectrum: DynamicSpectrum;
  /** The mean power of each of the spectrum's channels; 0 where nothing was recorded. */
  bandpass: Float64Array;
  /** The share of the data that was looked at. */
  share: number;
}

const CHANNELS = 256;
/** A recording of up to so many numbers is read whole, in `DENSE_ROWS`; a longer one is sampled in `SPARSE_ROWS`. */
const BUDGET = 2 ** 27;
const DENSE_ROWS = 1024;
const SPARSE_ROWS = 128;

function bandpassOf({ power, weight, frequency }: DynamicSpectrum): Float64Array {
  return frequency.map((_, channel) => {
    let [sum, total] = [0, 0];
    for (let at = channel; at < power.data.length; at += frequency.length) {
      const share = weight?.data[at] ?? 1;
      sum += share * power.data[at];
      total += share;
    }
    return total ? sum / total : 0;
  });
}

/** A dynamic spectrum and a bandpass, for about the same work however long the recording is. */
export async function quickLook(
  source: ByteSource,
  settings: ReadSettings & LayoutSettings & SpanSettings = {},
  watch: JobWatch = {},
): Promise<QuickLook> {
  const recording = await openRecording(source, settings, watch);
  const { stream, detected } = recording;
  const layout = resolveLayout(recording, settings);
  const span = selectSpan(stream, settings);
  const nbands = layout.bands.length;
  const perBand = detected ? 1 : powerOfTwoBelow(Math.min(CHANNELS / nbands, Math.sqrt(span.length) / 4));
  const rowRate = detected ? stream.sampleRate : layout.bandwidthHz / perBand;
  const rows = Math.floor((span.length / stream.sampleRate) * rowRate);
  const numbers = span.length * sizeOf(stream.sampleShape) * (stream.complexData ? 2 : 1);
  const sparse = numbers > BUDGET;
  const rowsPerStep = Math.ceil(sparse ? (rows * BUDGET) / numbers / SPARSE_ROWS / 4 : rows / DENSE_ROWS);
  const work = await planFilterbank(
    { recording, layout, span, warn: () => {} },
    { kind: "filterbank", nchan: nbands * perBand, tsampSeconds: rowsPerStep / rowRate },
  );
  const { outline } = work;
  const stride = sparse ? Math.max(1, Math.floor(outline.end / SPARSE_ROWS)) : 1;
  const ntime = Math.floor(outline.end / stride);
  const axes = { ...axesOf(outline), sampleRate: outline.stepRateHz / stride };
  const overview = new Overview(axes, ntime);
  const process = createProcessor(work);
  const report = tracker(watch, ntime, axes.sampleRate);
  for (let start = 0, end = 0; start < ntime; start = end) {
    end = Math.min(ntime, start + (sparse ? 1 : DENSE_ROWS / 8));
    const [segment] = await process(
      { start: start * stride, end: start * stride + end - start },
      watch.signal,
    );
    overview.add({ ...segment, start, end });
    await report(end);
  }
  const spectrum = overview.snapshot();
  return { spectrum, bandpass: bandpassOf(spectrum), share: 1 / stride };
}
