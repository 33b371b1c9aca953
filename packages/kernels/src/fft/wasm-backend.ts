import type { Floats } from "../floats.js";
import { type Batch, sidesOf } from "./batch.js";
import { wasmPlan } from "./wasm-plan.js";

/** Numbers copied in at a time where slabs are small: input, output and lanes then share the cache. */
const TILE = 2 ** 15;
/** A slab of more numbers than this is taken a few columns at a time, to bound the module's memory. */
const MAX_SLAB = 2 ** 22;
/** From this many numbers, a copy repays the view that it needs. */
const LONG_RUN = 48;

/** Spreading costs a further pass, which pays where lanes would idle or would outgrow the cache. */
function spreads(half: number, series: number, inner: number): boolean {
  if (half % 4 !== 0 || half < 16) return false;
  return series < 3 || half > (inner < 4 ? 2 ** 14 : 2 ** 19);
}

/** Copies `rows` runs of `width` numbers between arrays with different strides. */
function copyRuns(
  from: Floats,
  fromStride: number,
  to: Floats,
  stride: number,
  rows: number,
  width: number,
): void {
  if (width === fromStride && width === stride) {
    to.set(from.subarray(0, rows * width));
    return;
  }
  for (let row = 0; row < rows; row++) {
    const start = row * fromStride;
    if (width >= LONG_RUN) to.set(from.subarray(start, start + width), row * stride);
    else for (let i = 0; i < width; i++) to[row * stride + i] = from[start + i];
  }
}

/** Float32 transforms of a length made of 2, 3 and 5, which is even for real data. */
export function wasmTransform(batch: Batch, input: Floats, output: Floats): void {
  const { outer, length, inner, real, inverse } = batch;
  const { from, to } = sidesOf(batch);
  const [fromSize, toSize] = [from.items * from.parts, to.items * to.parts];
  const fitting = Math.max(1, Math.floor(MAX_SLAB / fromSize));
  const columns = inner <= fitting ? inner : fitting - (fitting % 4) || fitting;
  const spread = spreads(real ? length / 2 : length, columns < inner ? columns : outer * inner, columns);
  // Enough slabs to fill every lane.
  const unit = spread || columns % 4 === 0 || columns > 16 ? 1 : columns % 2 === 0 ? 2 : 4;
  const slabs = columns < inner ? 1 : Math.min(outer, unit * Math.ceil(TILE / (unit * inner * fromSize)));
  const plan = wasmPlan(length, real, spread);
  const [source, target] = plan.scratch([fromSize, toSize].map((size) => 4 * slabs * columns * size));
  const staged = new Float32Array(plan.buffer, source, slabs * columns * fromSize);
  const result = new Float32Array(plan.buffer, target, slabs * columns * toSize);
  const scale = inverse ? 1 / length : real ? 0.5 : 1;

  for (let slab = 0; slab < outer; slab += slabs) {
    const count = Math.min(slabs, outer - slab);
    for (let column = 0; column < inner; column += columns) {
      const width = Math.min(columns, inner - column);
      const tile = input.subarray(slab * inner * fromSize + column * from.parts);
      copyRuns(tile, inner * from.parts, staged, width * from.parts, count * from.items, width * from.parts);
      if (spread) {
        for (let series = 0; series < count * width; series++) {
          const first = series - (series % width);
          const at = source + 4 * (first * fromSize + (series % width) * from.parts);
          const out = target + 4 * (first * toSize + (series % width) * to.parts);
          plan.kernels.runSpread(at, out, width, inverse, scale, plan.row, plan.joinTwiddles);
        }
      } else plan.kernels.runBatch(source, target, count, width, inverse, scale);
      const place = output.subarray(slab * inner * toSize + column * to.parts);
      copyRuns(result, width * to.parts, place, inner * to.parts, count * to.items, width * to.parts);
    }
  }
}
