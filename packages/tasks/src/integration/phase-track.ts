import { type Stream, type Time, UsageError } from "@pkg/core";
import type { Phase } from "@pkg/phase";

/** The pulse phase at a time, in turns: a function, or a predictor such as a polyco. */
export type PhaseSource = ((time: Time) => Phase | number) | { phase(time: Time): Phase | number };

/** A phase as whole turns and the rest, which one double could not hold to full precision. */
export interface Turns {
  whole: number;
  fraction: number;
}

/** Samples `start` to `end`, over which the phase rises evenly from its value at `start`. */
export interface Segment extends Turns {
  start: number;
  end: number;
  /** Turns a sample. */
  slope: number;
}

interface Knot extends Turns {
  offset: number;
  /** The rounding in a phase that was given as one double. */
  noise: number;
}

const CELL_SECONDS = 0.1;
const FEWEST_CELL_SAMPLES = 256;
const KEPT_CELLS = 64;
/** Turns by which a straight line may miss the phase. */
const TOLERANCE = 1e-6;
/** Off centre, so that neither a whole number of turns nor an odd curve hides between the ends. */
const PROBE = 0.382;

export const turnsBetween = (from: Turns, to: Turns) => to.whole - from.whole + (to.fraction - from.fraction);

/**
 * The phase of a stream's samples, as straight pieces. They lie in cells on a fixed grid, so they do not depend on
 * what was read before, and a cell is split only where the phase bends or jumps.
 */
export class PhaseTrack {
  readonly #stream: Stream;
  readonly #phase: (time: Time) => Phase | number;
  readonly #rising: boolean;
  readonly #cell: number;
  readonly #cells = new Map<number, Segment[]>();
  #last: Segment | undefined;

  /** With `rising`, a phase that falls is refused: it cannot count turns. */
  constructor(stream: Stream, source: PhaseSource, rising: boolean) {
    if (typeof source !== "function" && typeof source?.phase !== "function") {
      throw new UsageError(`\`phase\` is a function of time, or an object with phase(time), not ${source}.`, {
        option: "phase",
      });
    }
    this.#stream = stream;
    this.#phase = typeof source === "function" ? source : (time) => source.phase(time);
    this.#rising = rising;
    this.#cell = Math.max(FEWEST_CELL_SAMPLES, Math.ceil(CELL_SECONDS * stream.sampleRate));
  }

  /** The phase at an offset, which need not be whole, straight from the source. */
  exact(offset: number): Turns {
    return this.#knot(offset);
  }

  /** The piece that holds a sample. */
  at(offset: number): Segment {
    if (this.#last && offset >= this.#last.start && offset < this.#last.end) return this.#last;
    const segments = this.#segments(offset - (offset % this.#cell));
    let [low, high] = [0, segments.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (segments[middle].end > offset) high = middle;
      else low = middle + 1;
    }
    this.#last = segments[low];
    return this.#last;
  }

  /** The offset, not rounded, at which a rising phase is `turns` past `origin`; at most the stream's length. */
  offsetOf(origin: Turns, turns: number): number {
    let low = 0;
    let high = this.#stream.length;
    for (let segment = this.#last ?? this.at(0); ; ) {
      const ahead = turns - turnsBetween(origin, segment);
      const offset = segment.start + ahead / segment.slope;
      if (ahead < 0) high = segment.start;
      else if (segment.slope > 0 && offset < segment.end) return offset;
      else low = segment.end;
      if (low >= high) return low;
      // Newton's step where it stays inside the bracket, else bisection.
      const next = segment.slope > 0 ? Math.min(high - 1, Math.max(low, offset)) : (low + high) / 2;
      segment = this.at(Math.floor(next));
    }
  }

  #segments(start: number): Segment[] {
    let segments = this.#cells.get(start);
    if (!segments) {
      segments = [];
      this.#split(this.#knot(start), this.#knot(Math.min(start + this.#cell, this.#stream.length)), segments);
      if (this.#cells.size >= KEPT_CELLS) this.#cells.clear();
      this.#cells.set(start, segments);
    }
    return segments;
  }

  #split(from: Knot, to: Knot, segments: Segment[]): void {
    const samples = to.offset - from.offset;
    const turns = turnsBetween(from, to);
    if (samples > 1) {
      const probe = this.#knot(from.offset + Math.round(PROBE * samples));
      const miss = turnsBetween(from, probe) - (turns * (probe.offset - from.offset)) / samples;
      if (Math.abs(miss) > TOLERANCE + probe.noise) {
        this.#split(from, probe, segments);
        this.#split(probe, to, segments);
        return;
      }
    }
    // Small steps back are the seams between a predictor's entries.
    if (this.#rising && turns < -0.01) {
      throw new UsageError(
        `\`phase\` falls by ${-turns} turns at ${this.#stream.timeAt(from.offset)}. It must rise, and count whole turns.`,
        { option: "phase" },
      );
    }
    segments.push({
      start: from.offset,
      end: to.offset,
      whole: from.whole,
      fraction: from.fraction,
      slope: turns / samples,
    });
  }

  #knot(offset: number): Knot {
    const time = this.#stream.timeAt(offset);
    const phase = this.#phase(time);
    const plain = typeof phase === "number";
    const whole = plain ? Math.round(phase) : phase?.int;
    const fraction = plain ? phase - whole : phase?.frac;
    if (!Number.isFinite(whole) || !Number.isFinite(fraction)) {
      throw new UsageError(`\`phase\` gave ${phase} at ${time}, not a Phase or a number of turns.`, {
        option: "phase",
      });
    }
    return { offset, whole, fraction, noise: plain ? 4 * Number.EPSILON * Math.abs(whole) : 0 };
  }
}
