import FftJs from "fft.js";
import type { Floats } from "../floats.js";
import type { Batch } from "./batch.js";
import { type Plan, PlanCache } from "./plan-cache.js";

/** A forward transform in doubles. fft.js does the powers of two; factors of 3 and 5 are split off first. */
class JsPlan implements Plan {
  readonly input: Float64Array;
  readonly output: Float64Array;
  readonly bytes: number;
  readonly #radix: number;
  readonly #part: JsPlan | undefined;
  readonly #library: FftJs | undefined;
  /** The parts' transforms, and exp(−2πi·k/length). */
  readonly #parts: Float64Array;
  readonly #roots: Float64Array;

  constructor(readonly length: number) {
    this.input = new Float64Array(2 * length);
    this.output = new Float64Array(2 * length);
    this.#radix = [5, 3].find((radix) => length % radix === 0) ?? 1;
    if (this.#radix > 1) this.#part = new JsPlan(length / this.#radix);
    else if (length > 1) this.#library = new FftJs(length);
    this.#parts = new Float64Array(this.#part ? 2 * length : 0);
    this.#roots = this.#parts.map((_, i) =>
      (i % 2 ? Math.sin : Math.cos)((-2 * Math.PI * (i >> 1)) / length),
    );
    this.bytes = 64 * length + (this.#part?.bytes ?? 0);
  }

  run(): void {
    if (this.#part) this.#split(this.#part);
    else if (this.#library) this.#library.transform(this.output, this.input);
    else this.output.set(this.input);
  }

  #split(part: JsPlan): void {
    const { input, output, length } = this;
    const [radix, parts, roots, size] = [this.#radix, this.#parts, this.#roots, part.length];
    for (let r = 0; r < radix; r++) {
      for (let i = 0; i < size; i++) {
        part.input[2 * i] = input[2 * (i * radix + r)];
        part.input[2 * i + 1] = input[2 * (i * radix + r) + 1];
      }
      part.run();
      parts.set(part.output, 2 * r * size);
    }
    for (let k = 0, within = 0; k < length; k++, within = within + 1 === size ? 0 : within + 1) {
      let re = 0;
      let im = 0;
      for (let at = 2 * within, root = 0; at < 2 * length; at += 2 * size) {
        re += parts[at] * roots[root] - parts[at + 1] * roots[root + 1];
        im += parts[at] * roots[root + 1] + parts[at + 1] * roots[root];
        root += root + 2 * k >= 2 * length ? 2 * (k - length) : 2 * k;
      }
      output[2 * k] = re;
      output[2 * k + 1] = im;
    }
  }
}

const plans = new PlanCache<JsPlan>();

/** Complex transforms of a length made of 2, 3 and 5. An inverse is a forward one between conjugations. */
export function jsTransform({ outer, length, inner, inverse }: Batch, input: Floats, output: Floats): void {
  const plan = plans.get(`${length}`, () => new JsPlan(length));
  const sign = inverse ? -1 : 1;
  const scale = inverse ? 1 / length : 1;
  for (let series = 0; series < outer * inner; series++) {
    const start = 2 * ((series - (series % inner)) * length + (series % inner));
    for (let i = 0, at = start; i < 2 * length; i += 2, at += 2 * inner) {
      plan.input[i] = input[at];
      plan.input[i + 1] = sign * input[at + 1];
    }
    plan.run();
    for (let i = 0, at = start; i < 2 * length; i += 2, at += 2 * inner) {
      output[at] = scale * plan.output[i];
      output[at + 1] = sign * scale * plan.output[i + 1];
    }
  }
}
