import { DISPERSION_CONSTANT, MHz, Time } from "@pkg/core";
import { Phase } from "@pkg/phase";
import { PiecewisePredictor } from "./piecewise.js";
import type { Segment } from "./segment.js";

/** One ChebyModel block, with every number as the digits that the file has. */
export interface ChebyshevModel {
  readonly source: string;
  readonly site: string;
  readonly mjdRange: readonly string[];
  readonly mhzRange: readonly string[];
  /** Turns·MHz². */
  readonly dispersionConstant: string;
  /** A row for each order in time, a column for each order in frequency. */
  readonly coefficients: readonly (readonly string[])[];
}

export interface ChebyshevSegment extends Segment {
  readonly model: ChebyshevModel;
}

/** Σ series[k]·Tₖ(x), by Clenshaw's recurrence. */
function clenshaw(series: Float64Array, x: number): number {
  let next = 0;
  let afterNext = 0;
  for (let k = series.length - 1; k > 0; k--) {
    const current = 2 * x * next - afterNext + series[k];
    afterNext = next;
    next = current;
  }
  return x * next - afterNext + series[0];
}

/** The slope of that sum: Tₖ′ = k·Uₖ₋₁, and U has the same recurrence. */
function clenshawSlope(series: Float64Array, x: number): number {
  let next = 0;
  let afterNext = 0;
  for (let k = series.length - 1; k > 0; k--)
    [next, afterNext] = [2 * x * next - afterNext + k * series[k], next];
  return next;
}

/**
 * phase = Σ cᵢⱼ·Tᵢ(x)·Tⱼ(y) + D/f², where x and y run from −1 to 1 over the ranges of time and frequency, and
 * a term is halved for i = 0 and again for j = 0.
 */
export function chebyshevSegment(model: ChebyshevModel): ChebyshevSegment {
  // Unix time, like an MJD, has 86400 s in every day.
  const [start, stop] = model.mjdRange.map((mjd) => Time.fromMjd(mjd).toUnix());
  const exactSpan = new Phase(stop.seconds - start.seconds, stop.fraction - start.fraction);
  const halfSpan = exactSpan.divide(2);
  const half = halfSpan.cycle;
  // A lower sideband may be listed from the top down.
  const [first, last] = model.mhzRange.map((mhz) => Number(mhz) * MHz);
  const centre = (first + last) / 2;
  const dispersion = Number(model.dispersionConstant) * MHz ** 2;
  const f0 = new Phase(model.coefficients[1][0]).divide(exactSpan);
  // The constant and the linear term go into rphase and f0.
  const rows = model.coefficients.map((row, i) =>
    Float64Array.from(row, (c, j) => (i < 2 && j === 0 ? 0 : Number(c) * (i ? 1 : 0.5) * (j ? 1 : 0.5))),
  );
  const series = new Float64Array(rows.length);
  const seriesAt = (frequency: number) => {
    const y = (frequency - centre) / (last - centre);
    for (let i = 0; i < rows.length; i++) series[i] = clenshaw(rows[i], y);
    return series;
  };
  return {
    model,
    source: model.source,
    site: model.site,
    dm: 0 - dispersion / (DISPERSION_CONSTANT * f0.cycle),
    tmid: Time.fromUnix(start.seconds + halfSpan.int, start.fraction + halfSpan.frac),
    span: exactSpan.cycle,
    rphase: new Phase(model.coefficients[0][0]).divide(4),
    f0,
    frequency: centre,
    band: [Math.min(first, last), Math.max(first, last)],
    residual: (seconds, frequency) =>
      clenshaw(seriesAt(frequency), seconds / half) + dispersion / frequency ** 2,
    residualRate: (seconds, frequency) => clenshawSlope(seriesAt(frequency), seconds / half) / half,
  };
}

/** tempo2's predictor in time and frequency. `parsePredictor` makes one. */
export class ChebyshevPredictor extends PiecewisePredictor {
  readonly kind = "chebyshev";
  private readonly models: readonly ChebyshevModel[];

  constructor(segments: readonly ChebyshevSegment[]) {
    const sorted = segments.toSorted((a, b) => a.tmid.compare(b.tmid));
    super(sorted);
    this.models = sorted.map(({ model }) => model);
  }

  toString(): string {
    const blocks = this.models.flatMap(
      ({ source, site, mjdRange, mhzRange, dispersionConstant, coefficients }) => [
        "ChebyModel BEGIN",
        `PSRNAME ${source}`,
        `SITENAME ${site}`,
        `TIME_RANGE ${mjdRange.join(" ")}`,
        `FREQ_RANGE ${mhzRange.join(" ")}`,
        `DISPERSION_CONSTANT ${dispersionConstant}`,
        `NCOEFF_TIME ${coefficients.length}`,
        `NCOEFF_FREQ ${coefficients[0].length}`,
        // As tempo2 writes them: a line ends after every third, and its reader needs the blank line that may leave.
        ...coefficients.map(
          (row) => `COEFFS${row.map((c, j) => ` ${c}${j % 3 === 2 ? "\n" : ""}`).join("")}`,
        ),
        "ChebyModel END",
      ],
    );
    return `ChebyModelSet ${this.models.length} segments\n${blocks.join("\n")}\n`;
  }
}
