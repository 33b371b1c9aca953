import { LimitError } from "@pkg/core";
import { builds } from "../generated/fft.js";
import { instantiate } from "../wasm.js";
import { PlanCache } from "./plan-cache.js";

/** assembly/fft/index.ts. Addresses are in bytes. */
interface Kernels {
  setPlan(half: number, points: number, work: number, stages: number, order: number, real: number): void;
  runBatch(
    input: number,
    output: number,
    outer: number,
    inner: number,
    inverse: boolean,
    scale: number,
  ): void;
  runSpread(
    input: number,
    output: number,
    inner: number,
    inverse: boolean,
    scale: number,
    row: number,
    twiddles: number,
  ): void;
  unpack(from: number, count: number, table: number, width: number, to: number): void;
  addPower(input: number, series: number, inner: number, totals: number, sets: number): void;
  collectPower(totals: number, sets: number, inner: number, sums: number): void;
  sumTaps(
    input: number,
    size: number,
    stride: number,
    table: number,
    period: number,
    taps: number,
    out: number,
  ): void;
}

const PAGE = 65536;
/** Bytes in a point: a complex number for each of four lanes. */
const POINT = 32;
/** Below this lies the module's own data. */
const HEAP_START = 4096;

const aligned = (bytes: number) => Math.ceil(bytes / 64) * 64;

function radicesOf(points: number): number[] {
  const radices: number[] = [];
  let rest = points;
  for (const radix of [4, 2, 3, 5]) for (; rest % radix === 0; rest /= radix) radices.unshift(radix);
  return radices;
}

/** A WebAssembly instance with the tables for one length, so that dropping the plan frees its memory. */
export class WasmPlan {
  readonly #memory: WebAssembly.Memory;
  #top = HEAP_START;
  readonly kernels: Kernels;
  /** Where a spread transform is joined, and the twiddles for that. */
  readonly row: number = 0;
  readonly joinTwiddles: number = 0;

  /** `spread` puts one transform over the four lanes, not one in each. */
  constructor(length: number, real: boolean, spread: boolean) {
    const instance = instantiate<Kernels>(builds);
    if (!instance) throw new LimitError("This JavaScript engine has no WebAssembly SIMD.");
    this.kernels = instance;
    this.#memory = instance.memory;
    const half = real ? length / 2 : length;
    const points = spread ? half / 4 : half;
    const radices = radicesOf(points);
    const work = this.#allocate((points + 1) * POINT);
    const stages = this.#stages(points, radices);
    const order = this.#order(points, radices, work);
    const pairs = Math.floor(half / 2) + 1;
    const realTwiddles = real ? this.#twiddles(pairs, 1, (k) => 0.25 + k / length) : 0;
    if (spread) {
      this.row = this.#allocate(8 * (half + 1));
      this.joinTwiddles = this.#twiddles(half, 4, (i) => ((i >> 2) * (i & 3)) / half);
    }
    instance.setPlan(half, points, work, stages, order, realTwiddles);
  }

  get bytes(): number {
    return this.buffer.byteLength;
  }

  /** Views of it last until the next call of `scratch`. */
  get buffer(): ArrayBuffer {
    return this.#memory.buffer;
  }

  /** The addresses of regions of these sizes in bytes, which hold anything and last until the next call. */
  scratch(sizes: readonly number[]): number[] {
    let end = this.#top;
    const addresses = sizes.map((bytes) => {
      end += aligned(bytes);
      return end - aligned(bytes);
    });
    try {
      if (end > this.bytes) this.#memory.grow(Math.ceil((end - this.bytes) / PAGE));
    } catch (cause) {
      throw new LimitError(`An FFT needs ${Math.ceil(end / 1e6)} MB, which this engine cannot give.`, {
        cause,
      });
    }
    return addresses;
  }

  #allocate(bytes: number): number {
    const [at] = this.scratch([bytes]);
    this.#top += aligned(bytes);
    return at;
  }

  /** exp(−2πi·turnsAt(i)): `lanes` cosines, then as many sines, and so on. */
  #twiddles(count: number, lanes: number, turnsAt: (i: number) => number): number {
    const at = this.#allocate(8 * count);
    const table = new Float32Array(this.buffer, at, 2 * count);
    for (let i = 0; i < count; i++) {
      const angle = -2 * Math.PI * turnsAt(i);
      const place = 2 * i - (i % lanes);
      table[place] = Math.cos(angle);
      table[place + lanes] = Math.sin(angle);
    }
    return at;
  }

  #stages(points: number, radices: readonly number[]): number {
    const entries: number[] = [];
    let block = points;
    for (const radix of radices) {
      const [size, each] = [block, radix - 1];
      const turnsAt = (i: number) => (Math.floor(i / each) * ((i % each) + 1)) / size;
      block /= radix;
      entries.push(radix, this.#twiddles(block * each, 1, turnsAt));
    }
    const at = this.#allocate(4 * entries.length);
    new Uint32Array(this.buffer, at, entries.length).set(entries);
    return at;
  }

  /** Each pass sends the lowest digit of a frequency to the highest of its place. */
  #order(points: number, radices: readonly number[], work: number): number {
    const at = this.#allocate(4 * (points + 1));
    const order = new Uint32Array(this.buffer, at, points + 1);
    order[0] = work;
    order[points] = work + points * POINT;
    let known = 1;
    for (const radix of radices) {
      const gap = (points / (known * radix)) * POINT;
      for (let k = known; k < known * radix; k++) order[k] = order[k - known] + gap;
      known *= radix;
    }
    return at;
  }
}

const plans = new PlanCache<WasmPlan>();
let supported: boolean | undefined;

export function hasSimd(): boolean {
  supported ??= instantiate(builds) !== undefined;
  return supported;
}

export function wasmPlan(length: number, real: boolean, spread: boolean): WasmPlan {
  return plans.get(`${length} ${real} ${spread}`, () => new WasmPlan(length, real, spread));
}
