import { CoverageError, type Warning } from "@pkg/core";
import type { Outline } from "../plan/outline.js";
import type { Segment } from "../run/segment.js";

/** Counts missing samples from the weights, which no single thread's reader could: each sees only its share. */
export class Losses {
  readonly #outline: Outline;
  #expected = 0;
  #found = 0;

  constructor(outline: Outline) {
    this.#outline = outline;
  }

  add({ start, end, weight }: Segment): void {
    const { kind, whole, frequencyHz } = this.#outline;
    if (!whole) return;
    const from = Math.max(start, whole.edgeSteps);
    const to = Math.max(from, Math.min(end, this.#outline.end - whole.edgeSteps));
    const nchan = frequencyHz.length;
    const counted = kind === "fold" ? weight : weight.subarray((from - start) * nchan, (to - start) * nchan);
    const expected = (to - from) * whole.channels;
    let found = weight.length ? 0 : expected;
    for (let at = 0; at < counted.length; at++) found += counted[at];
    this.#expected += expected;
    this.#found += found;
  }

  /** Throws if nothing at all is left. */
  warning(): Warning | undefined {
    const share = 1 - this.#found / this.#expected;
    if (!(share > 1e-6)) return undefined;
    const cause = this.#outline.job.zapSk ? "missing or masked by `zapSk`" : "missing from the recording";
    if (this.#found === 0) {
      throw new CoverageError(
        `All of the samples were ${cause}, so there is no result. Both polarisations of a sub-band are needed at once.`,
      );
    }
    const percent = Number((100 * share).toPrecision(3));
    return {
      code: "missing-samples",
      message: `${percent}% of the samples were ${cause}, and are left out of the means.`,
    };
  }
}
