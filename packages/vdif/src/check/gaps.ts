/** A run of time steps that the same threads lack. */
export interface StepGap {
  lanes: number[];
  first: number;
  steps: number;
}

const MAX_LISTED = 1000;
const TIMELINE_SPANS = 200;

/** Gathers missing frames, in order of time, into gaps and a timeline. */
export class GapList {
  readonly gaps: StepGap[] = [];
  count = 0;
  /** Missing frames of each lane. */
  readonly missing: number[];
  readonly #steps: number;
  readonly #spans: number;
  readonly #timeline: Float64Array[];
  #last: StepGap | undefined;

  constructor(steps: number, lanes: number) {
    this.#steps = steps;
    this.#spans = Math.min(steps, TIMELINE_SPANS);
    this.missing = Array(lanes).fill(0);
    this.#timeline = this.missing.map(() => new Float64Array(this.#spans));
  }

  /** `found` is 0 for each missing frame, by step from `first` and lane. */
  addFound(first: number, found: Uint8Array): void {
    const width = this.missing.length;
    for (let slot = found.indexOf(0); slot >= 0; ) {
      const row = Math.floor(slot / width);
      const lanes: number[] = [];
      for (let lane = 0; lane < width; lane++) if (found[row * width + lane] === 0) lanes.push(lane);
      this.add({ lanes, first: first + row, steps: 1 });
      slot = found.indexOf(0, (row + 1) * width);
    }
  }

  add(gap: StepGap): void {
    const { lanes, first, steps } = gap;
    for (const lane of lanes) this.missing[lane] += steps;
    for (
      let span = Math.max(0, Math.floor((first * this.#spans) / this.#steps) - 1);
      span < this.#spans;
      span++
    ) {
      if (this.#edge(span) >= first + steps) break;
      const overlap = Math.min(first + steps, this.#edge(span + 1)) - Math.max(first, this.#edge(span));
      for (const lane of lanes) this.#timeline[lane][span] += Math.max(0, overlap);
    }
    const last = this.#last;
    const sameLanes = last?.lanes.length === lanes.length && lanes.every((lane, i) => lane === last.lanes[i]);
    if (sameLanes && last.first + last.steps === first) last.steps += steps;
    else {
      this.#last = gap;
      if (++this.count <= MAX_LISTED) this.gaps.push(gap);
    }
  }

  /** For each lane, the share that is missing of each of up to 200 equal spans. */
  timeline(): number[][] {
    return this.#timeline.map((spans) =>
      Array.from(spans, (missing, span) => missing / (this.#edge(span + 1) - this.#edge(span))),
    );
  }

  #edge(span: number): number {
    return Math.round((span * this.#steps) / this.#spans);
  }
}
