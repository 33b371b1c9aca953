import { builds } from "./generated/detect.js";
import { instantiate } from "./wasm.js";

type Floats = Float32Array | Float64Array;

interface Exports {
  square(from: number, to: number, bytes: number, complex: boolean): void;
  products(...addresses: [number, number, number, number, number, boolean, number, number]): void;
  addRuns(from: number, row: number, runs: number, runsEnd: number, sums: number, firstSlot: number): number;
}

/** What to make of two polarisations a and b, whose samples have shape [outer, 2, inner]. */
export interface ProductLayout {
  inner: number;
  /** For each pair of a sample, what Im(a b*) is multiplied by. */
  signs: Float32Array;
  /** Gives I, Q, U and V, where `order` is the sign of |a|² − |b|², in place of the four plain products. */
  stokes?: { order: 1 | -1; circular: boolean };
}

/** Larger arrays are left to JavaScript, since WebAssembly never gives memory back. */
const MAX_NUMBERS = 2 ** 22;
/** The numbers of a sum that are copied in and out together. */
const SUM_NUMBERS = 2 ** 16;

let instance: ReturnType<typeof instantiate<Exports>> | null = null;

/** The kernels, holding a copy of `data` and room for arrays of the given bytes; undefined where they cannot help. */
function load(data: ArrayLike<number>, ...sizes: number[]) {
  if (instance === null) instance = instantiate<Exports>(builds);
  if (!instance || !(data instanceof Float32Array) || data.length > MAX_NUMBERS) return undefined;
  const places = [1024];
  for (const [i, bytes] of [data.byteLength, ...sizes].entries())
    places.push(places[i] + 64 * Math.ceil(bytes / 64 + 1));
  const lacking = places[sizes.length + 1] - instance.memory.buffer.byteLength;
  if (lacking > 0) instance.memory.grow(Math.ceil(lacking / 2 ** 16));
  const { buffer } = instance.memory;
  new Float32Array(buffer, places[0]).set(data);
  return { kernels: instance, buffer, places };
}

/** Squared magnitudes; `from` is complex if it is twice as long as `to`. */
export function square(from: Floats, to: Floats): void {
  const complex = from.length !== to.length;
  const wasm = load(from, to.byteLength);
  if (wasm) {
    const [source, target] = wasm.places;
    wasm.kernels.square(source, target, from.byteLength, complex);
    to.set(new Float32Array(wasm.buffer, target, to.length));
  } else if (complex) for (let i = 0; i < to.length; i++) to[i] = from[2 * i] ** 2 + from[2 * i + 1] ** 2;
  else for (let i = 0; i < to.length; i++) to[i] = from[i] * from[i];
}

/** The products of the pair whose first member is `element`, with its two squares scaled. */
function multiplyPair(
  from: Floats,
  to: Floats,
  layout: ProductLayout,
  element: number,
  sign: number,
  scaleA: number,
  scaleB: number,
): void {
  const { inner, stokes } = layout;
  const at = 2 * element - (element % inner);
  const ar = from[2 * element];
  const ai = from[2 * element + 1];
  const br = from[2 * (element + inner)];
  const bi = from[2 * (element + inner) + 1];
  const aa = scaleA * (ar * ar + ai * ai);
  const bb = scaleB * (br * br + bi * bi);
  const re = ar * br + ai * bi;
  const turn = stokes?.circular ? inner : 0;
  to[at] = stokes ? aa + bb : aa;
  to[at + inner + 2 * turn] = stokes ? stokes.order * (aa - bb) : bb;
  to[at + 2 * inner - turn] = stokes ? 2 * re : re;
  to[at + 3 * inner - turn] = sign * (ai * br - ar * bi);
}

/**
 * Writes |a|², |b|², Re(a b*) and Im(a b*), or the Stokes parameters, in shape [outer, 4, inner]. Where the two
 * weights differ, a cross product holds the smaller one's share of its power, so the squares are brought down to it.
 */
export function polarizationProducts(
  from: Floats,
  to: Floats,
  layout: ProductLayout,
  weight?: Float32Array,
): void {
  const { inner, signs, stokes } = layout;
  // Four copies of the signs fill whole vectors.
  const wasm = inner === 1 || inner % 4 === 0 ? load(from, to.byteLength, 4 * signs.byteLength) : undefined;
  if (wasm) {
    const [source, target, table] = wasm.places;
    for (let copy = 0; copy < 4; copy++) new Float32Array(wasm.buffer, table).set(signs, copy * signs.length);
    const [order, circular] = [stokes?.order ?? 0, stokes?.circular ?? false];
    wasm.kernels.products(
      source,
      target,
      from.byteLength,
      inner,
      order,
      circular,
      table,
      4 * signs.byteLength,
    );
    to.set(new Float32Array(wasm.buffer, target, to.length));
    if (!weight) return;
  }
  for (let start = 0, pair = 0; 2 * start < from.length; start += 2 * inner) {
    if (pair === signs.length) pair = 0;
    for (let element = start; element < start + inner; element++, pair++) {
      const a = weight ? weight[element] : 1;
      const b = weight ? weight[element + inner] : 1;
      if (a !== b || !wasm)
        multiplyPair(from, to, layout, element, signs[pair], b < a ? b / a : 1, a < b ? a / b : 1);
    }
  }
}

/**
 * Adds rows of `width` numbers to rows of `sums`, in order and in float64. `runs` holds pairs: how many of the next
 * rows go together, and the row of `sums` that they go to.
 */
export function addRuns(data: Floats, width: number, runs: Int32Array, sums: Float64Array): void {
  const most = Math.max(1, Math.floor(SUM_NUMBERS / width));
  const wasm = load(data, runs.byteLength, 8 * most * width);
  if (!wasm) {
    for (let run = 0, at = 0; run < runs.length; run += 2) {
      const first = runs[run + 1] * width;
      for (const end = at + runs[run] * width; at < end; ) {
        for (let column = 0; column < width; column++) sums[first + column] += data[at++];
      }
    }
    return;
  }
  const [source, list, target] = wasm.places;
  new Int32Array(wasm.buffer, list).set(runs);
  for (let first = 0, next = 0, from = source; first < runs.length; first = next) {
    let low = runs[first + 1];
    let high = low;
    for (
      ;
      next < runs.length && Math.max(high, runs[next + 1]) - Math.min(low, runs[next + 1]) < most;
      next += 2
    ) {
      low = Math.min(low, runs[next + 1]);
      high = Math.max(high, runs[next + 1]);
    }
    const own = sums.subarray(low * width, (high + 1) * width);
    const copy = new Float64Array(wasm.buffer, target, own.length);
    copy.set(own);
    from = wasm.kernels.addRuns(from, 4 * width, list + 4 * first, list + 4 * next, target, low);
    own.set(copy);
  }
}
