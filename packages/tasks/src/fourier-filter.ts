import { broadcastLabel, type FloatDType, type Label, type Stream } from "@pkg/core";
import type { Factor, FftGrid } from "@pkg/kernels";
import type { Attributes } from "./bases/description.js";
import { checkFinite, checkFloat, checkFunction } from "./checks.js";
import { FrameFilter } from "./spectral/frame-filter.js";
import { fftFrame, overlappedLength, wideFrame } from "./spectral/frames.js";

export interface FourierFilterOptions extends Pick<Attributes, "meta"> {
  /** The least and the greatest delay, in samples, that the filter gives each element. Both default to 0. */
  delays?: { least: Label<number>; most: Label<number> };
}

/**
 * Multiplies the spectrum by a response: one factor, or one for each element, over the bins of the FFT that `grid`
 * describes. The output keeps the input's times. A stream that fits in one frame, as any of up to 16384 samples does,
 * is one FFT of its own length, so its ends wrap around; a longer one is filtered in overlapping frames.
 */
export class FourierFilter<D extends FloatDType = FloatDType> extends FrameFilter<D> {
  constructor(
    input: Stream<D>,
    response: (grid: FftGrid) => readonly Factor[],
    options: FourierFilterOptions = {},
  ) {
    checkFloat("FourierFilter", input);
    checkFunction("FourierFilter", response);
    const [least, most] = [options.delays?.least, options.delays?.most].map((delays) =>
      broadcastLabel(delays ?? 0, input.sampleShape, "delays").map((delay) =>
        Math.round(checkFinite("delays", delay)),
      ),
    );
    const reach = [...least, ...most].reduce((furthest, delay) => Math.max(furthest, Math.abs(delay)), 0);
    const wide = wideFrame(input);
    const overlap = reach + wide.margin;
    const length = Math.max(wide.length, overlappedLength(input, 2 * overlap));
    const periodic = input.length <= length;
    const pad = periodic ? reach : overlap;
    const samplesPerFrame = periodic ? input.length : fftFrame(length) - 2 * pad;
    const delays = least.map((one, i) => ({ least: Math.min(one, most[i]), most: Math.max(one, most[i]) }));
    super(
      input,
      { response, spared: periodic ? pad : 0, first: pad, origin: pad, delays },
      { meta: options.meta, padStart: pad, padEnd: pad, samplesPerFrame },
    );
  }
}
