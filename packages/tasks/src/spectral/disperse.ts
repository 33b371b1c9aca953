import {
  broadcastLabel,
  CoverageError,
  type FloatDType,
  type Label,
  type Sideband,
  type Stream,
  simplifyLabel,
} from "@pkg/core";
import { type ChirpBand, dispersionChirps, type FftGrid } from "@pkg/kernels";
import { bandCentres, requireLabel } from "../bands.js";
import { checkCount, checkVoltages } from "../checks.js";
import { DispersionMeasure } from "../dispersion-measure.js";
import type { SpectralOptions } from "./channels.js";
import { FrameFilter } from "./frame-filter.js";
import { fftFrame, overlappedLength, wideFrame } from "./frames.js";

export interface DisperseOptions extends SpectralOptions {
  /** The sky frequency, or one for each band, that keeps its times. By default the mean of the bands' centres. */
  referenceFrequency?: Label<number>;
  /** "trim", the default, leaves out the ends, which lack some frequencies; "zero" pads the input with zeros. */
  edges?: "trim" | "zero";
}

/** Samples left out at each end of a stream, beyond the smear, where the chirp's ringing is cut short. */
const GUARD = 512;

interface Band extends ChirpBand {
  /** The delays of the band's two edges, in samples. */
  least: number;
  most: number;
}

function bandsOf(task: string, input: Stream, dm: DispersionMeasure, options: DisperseOptions): Band[] {
  const frequency = requireLabel<number>(task, "frequency", options.frequency ?? input.frequency, input);
  const sideband = requireLabel<Sideband>(task, "sideband", options.sideband ?? input.sideband, input);
  const centres = bandCentres(task, input, options);
  const mean = centres.reduce((sum, centre) => sum + centre, 0) / centres.length;
  const references = broadcastLabel(
    options.referenceFrequency ?? mean,
    input.sampleShape,
    "referenceFrequency",
  );
  const half = input.sampleRate / (input.complexData ? 2 : 4);
  return references.map((referenceFrequency, i) => {
    const delays = [centres[i] - half, centres[i] + half].map((edge) =>
      dm.value === 0 ? 0 : dm.timeDelay(edge, referenceFrequency) * input.sampleRate,
    );
    const [least, most] = [Math.min(...delays), Math.max(...delays)];
    return { frequency: frequency[i], sideband: sideband[i], referenceFrequency, least, most };
  });
}

/** Which input samples the output's times span, and how they are cut into frames. */
function planFrames(task: string, input: Stream, bands: readonly Band[], options: DisperseOptions) {
  const trim = options.edges !== "zero";
  const before = Math.ceil(bands.reduce((most, band) => Math.max(most, band.most), trim ? -Infinity : 0));
  const smear =
    before - Math.floor(bands.reduce((least, band) => Math.min(least, band.least), trim ? Infinity : 0));
  if (trim && smear >= input.length) {
    throw new CoverageError(
      `${task} spreads the frequencies over ${smear} samples (${smear / input.sampleRate} s) at this \`dm\`, but its input has only ${input.length}.`,
      { option: "dm" },
    );
  }
  const guard = trim && smear > 0 ? Math.min(GUARD, Math.floor((input.length - smear) / 16)) : 0;
  const [start, count] = trim ? [before + guard, input.length - smear - 2 * guard] : [0, input.length];
  const wide = wideFrame(input);
  const given = options.samplesPerFrame;
  // A stream that is no longer than the shortest frame is one FFT of its own length.
  if (trim && given === undefined && input.length <= wide.length) {
    return { start, count, advance: start, length: input.length, samplesPerFrame: count };
  }
  const margin = smear > 0 ? wide.margin : 0;
  const pad = smear + 2 * margin;
  const usual = Math.min(count + pad, Math.max(wide.length, overlappedLength(input, pad)));
  const length = fftFrame(given === undefined ? usual : checkCount("samplesPerFrame", given) + pad);
  return { start, count, advance: before + margin, length, samplesPerFrame: given ?? length - pad };
}

/** Multiplies each band's spectrum by a chirp, frame by frame. */
abstract class ChirpTask<D extends FloatDType> extends FrameFilter<D> {
  readonly dm: DispersionMeasure;
  readonly referenceFrequency: Label<number>;

  constructor(task: string, input: Stream<D>, dm: DispersionMeasure, sign: 1 | -1, options: DisperseOptions) {
    checkVoltages(task, input);
    const added = new DispersionMeasure(sign * dm.value);
    const bands = bandsOf(task, input, added, options);
    const { start, count, advance, length, samplesPerFrame } = planFrames(task, input, bands, options);
    const response = (grid: FftGrid) => dispersionChirps(grid, added.value, bands, advance);
    super(
      input,
      { response, spared: 0, first: 0, origin: advance, delays: bands },
      {
        shape: [count, ...input.sampleShape],
        startTime: input.timeAt(start),
        frequency: options.frequency,
        sideband: options.sideband,
        meta: { dm: (input.meta.dm ?? 0) - added.value },
        // Even when the ends are trimmed, the first frame's margin reaches to before the input's start.
        padStart: advance - start,
        padEnd: length - samplesPerFrame - (advance - start),
        samplesPerFrame,
      },
    );
    this.dm = dm;
    this.referenceFrequency = simplifyLabel(
      bands.map((band) => band.referenceFrequency),
      input.sampleShape,
    );
  }
}

/** Disperses voltages coherently, as the interstellar medium does. */
export class Disperse<D extends FloatDType = FloatDType> extends ChirpTask<D> {
  constructor(input: Stream<D>, dm: number | DispersionMeasure, options: DisperseOptions = {}) {
    super("Disperse", input, new DispersionMeasure(dm), 1, options);
  }
}

/** Takes dispersion out of voltages coherently, aligning every frequency with `referenceFrequency`. */
export class Dedisperse<D extends FloatDType = FloatDType> extends ChirpTask<D> {
  constructor(input: Stream<D>, dm: number | DispersionMeasure, options: DisperseOptions = {}) {
    super("Dedisperse", input, new DispersionMeasure(dm), -1, options);
  }
}
