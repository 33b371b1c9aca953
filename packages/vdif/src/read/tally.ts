import type { WarningHandler } from "@pkg/core";

/** Scattered reads beyond this many are not counted, so that memory stays bounded. */
const MAX_SPANS = 1024;

/** Counts missing frames over all reads, each once, for one warning. */
export class MissingTally {
  readonly #name: string;
  readonly #steps: number;
  readonly #lanes: number;
  readonly #onWarning: WarningHandler;
  /** The steps that have been counted, as spans that do not touch. */
  #spans: [number, number][] = [];
  #missing = 0;
  #reported = false;

  constructor(name: string, steps: number, lanes: number, onWarning: WarningHandler) {
    this.#name = name;
    this.#steps = steps;
    this.#lanes = lanes;
    this.#onWarning = onWarning;
  }

  /**
   * `whole` is 0 for each missing frame, by step from `first` and lane. Reports once reading has run to the
   * end.
   */
  add(first: number, whole: Uint8Array): void {
    if (this.#reported) return;
    const end = first + whole.length / this.#lanes;
    const touching = this.#spans.filter(([from, to]) => from <= end && to >= first);
    if (touching.length === 0 && this.#spans.length >= MAX_SPANS && this.#missing > 0) return;
    for (let slot = whole.indexOf(0); slot >= 0; slot = whole.indexOf(0, slot + 1)) {
      const step = first + Math.floor(slot / this.#lanes);
      if (touching.some(([from, to]) => step >= from && step < to)) continue;
      this.#missing++;
    }
    const others = this.#spans.filter((span) => !touching.includes(span)).slice(-MAX_SPANS);
    const joined: [number, number] = [
      Math.min(first, ...touching.map(([from]) => from)),
      Math.max(end, ...touching.map(([, to]) => to)),
    ];
    this.#spans = [...others, joined];
    if (others.length === 0 && joined[1] === this.#steps) this.report();
  }

  report(): void {
    if (this.#reported || this.#missing === 0) return;
    this.#reported = true;
    const frames = this.#lanes * this.#spans.reduce((sum, [from, to]) => sum + to - from, 0);
    const percent = Number(((100 * this.#missing) / frames).toPrecision(2));
    this.#onWarning({
      code: "missing-samples",
      message: `${this.#missing} of the ${frames} frames read from ${this.#name} (${percent}%) ${this.#missing > 1 ? "are" : "is"} missing or invalid, in whole or part; the missing samples have weight 0.`,
    });
  }
}
