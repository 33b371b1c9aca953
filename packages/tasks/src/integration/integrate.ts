import { CoverageError, type FloatDType, type Stream, type TimeOffset, UsageError } from "@pkg/core";
import { checkCount, checkFloat } from "../checks.js";
import { Square } from "../detection/products.js";
import { powerSummer } from "../spectral/power-sums.js";
import type { Accumulator } from "./accumulator.js";
import { evenBins, phaseBins } from "./bins.js";
import { Integration, type IntegrationOptions } from "./integration.js";
import { type PhaseSource, PhaseTrack } from "./phase-track.js";

export interface IntegrateOptions<D extends FloatDType> extends IntegrationOptions<D> {
  /** Needed for a step in cycles. */
  phase?: PhaseSource;
}

export interface FoldOptions<D extends FloatDType> extends IntegrationOptions<D> {
  /** The samples or time that go into each profile; by default, everything. */
  step?: number | TimeOffset;
}

/** Bins shorter than this are summed faster from the spectra than inside the FFT's kernel. */
const FEWEST_FUSED_SAMPLES = 8;

/** The mean over each `step`: a number of samples, a time, or turns of `phase`. By default, over everything. */
export class Integrate<I extends FloatDType = FloatDType, D extends FloatDType = I> extends Integration<
  I,
  D
> {
  readonly #summer: ReturnType<typeof powerSummer>;

  constructor(
    input: Stream<I>,
    step?: number | TimeOffset | { cycles: number },
    options: IntegrateOptions<D> = {},
  ) {
    checkFloat("Integrate", input);
    const { phase, start } = options;
    const inCycles = typeof step === "object" && step !== null && "cycles" in step;
    if (inCycles !== (phase !== undefined)) {
      throw new UsageError("`phase` and a `step` in cycles, such as { cycles: 0.1 }, go together.", {
        option: "phase",
      });
    }
    const bins = inCycles
      ? phaseBins(input, new PhaseTrack(input, phase as PhaseSource, true), step.cycles, start ?? 0)
      : evenBins(input, step, start);
    super(input, { bins }, options);
    const fusable =
      Object.getPrototypeOf(input) === Square.prototype &&
      input.sampleRate >= FEWEST_FUSED_SAMPLES * bins.rate;
    this.#summer = fusable ? powerSummer((input as Stream as Square).input) : undefined;
  }

  protected override shortcut(
    { sum, count, rows }: Accumulator,
    edges: Float64Array,
  ): Promise<void> | undefined {
    if (!this.#summer) return undefined;
    for (let bin = 0; bin < rows.length; bin++) rows[bin] = edges[bin + 1] - edges[bin];
    return this.#summer(edges, sum, count);
  }
}

/** Pulse profiles, of shape [nbin, …]. Bin k holds the samples whose time has a phase from k/nbin to (k + 1)/nbin. */
export class Fold<I extends FloatDType = FloatDType, D extends FloatDType = I> extends Integration<I, D> {
  readonly nbin: number;
  readonly #track: PhaseTrack;

  constructor(input: Stream<I>, nbin: number, phase: PhaseSource, options: FoldOptions<D> = {}) {
    checkFloat("Fold", input);
    const track = new PhaseTrack(input, phase, false);
    const bins = evenBins(input, options.step, options.start);
    super(input, { bins, phaseBins: checkCount("nbin", nbin) }, options);
    // A predictor that does not cover the data says so now, not after the work.
    for (const edge of [bins.edge(0), bins.edge(bins.count)]) track.exact(edge);
    this.nbin = nbin;
    this.#track = track;
  }

  protected override route(sums: Accumulator, profile: number, start: number, end: number): void {
    const { nbin } = this;
    for (let at = start; at < end; ) {
      const segment = this.#track.at(at);
      const stop = Math.min(end, segment.end);
      const slope = segment.slope * nbin;
      // A sample that falls on a bin's edge, as with a period of whole samples, belongs to the later bin.
      const origin =
        segment.fraction * nbin + 1e-9 + 8 * Number.EPSILON * Math.abs(slope) * (segment.end - segment.start);
      while (at < stop) {
        const bin = Math.floor(origin + slope * (at - segment.start));
        const reach = slope > 0 ? segment.start + Math.ceil((bin + 1 - origin) / slope) : at;
        const next = Math.min(stop, Math.max(at + 1, reach));
        sums.route(next - at, profile * nbin + bin - nbin * Math.floor(bin / nbin));
        at = next;
      }
    }
  }
}

/**
 * One profile, of shape [nbin, …], for each whole pulse. The first starts at the first whole turn of `phase`, so
 * that bins mean what they do in `Fold`, or else exactly at `start`.
 */
export class PulseStack<I extends FloatDType = FloatDType, D extends FloatDType = I> extends Integration<
  I,
  D
> {
  readonly nbin: number;

  constructor(input: Stream<I>, nbin: number, phase: PhaseSource, options: IntegrationOptions<D> = {}) {
    checkFloat("PulseStack", input);
    const bins = phaseBins(
      input,
      new PhaseTrack(input, phase, true),
      1 / checkCount("nbin", nbin),
      options.start,
    );
    if (bins.count < nbin) {
      throw new CoverageError(
        `PulseStack needs a whole turn, but its input holds only ${bins.count} bins of ${nbin}.`,
      );
    }
    super(input, { bins, phaseBins: nbin, binsPerSample: nbin }, options);
    this.nbin = nbin;
  }
}
