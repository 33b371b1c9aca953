import { UsageError } from "@pkg/core";
import { hasSimd, wasmPlan } from "./fft/wasm-plan.js";
import type { Floats } from "./floats.js";

/** Numbers that the SIMD kernel sums side by side. */
const SPAN = 16;

function inSimd(input: Floats, table: Floats, taps: number, out: Floats): void {
  const row = table.length / taps;
  let period = row;
  while (period % SPAN !== 0) period *= 2;
  // The kernel uses no tables, so the smallest plan serves as its memory.
  const plan = wasmPlan(1, false, false);
  const sizes = [input.length + SPAN, taps * period, out.length + SPAN];
  const [source, factors, target] = plan.scratch(sizes.map((size) => 4 * size));
  const memory = new Float32Array(plan.buffer);
  memory.set(input, source / 4);
  for (let tap = 0; tap < taps; tap++) {
    const start = factors / 4 + tap * period;
    memory.set(table.subarray(tap * row, (tap + 1) * row), start);
    for (let done = row; done < period; done *= 2) memory.copyWithin(start + done, start, start + done);
  }
  plan.kernels.sumTaps(source, 4 * out.length, 4 * row, factors, 4 * period, taps, target);
  out.set(memory.subarray(target / 4, target / 4 + out.length));
}

/**
 * A filter by direct sums. `table` holds `taps` rows, and the arrays hold rows of the same size: row r of `out`
 * becomes the sum over t of row t of `table` times row r + t of `input`. `out` may be the start of `input`.
 */
export function sumTaps(
  input: Float32Array | Float64Array,
  table: Float32Array | Float64Array,
  taps: number,
  out: Float32Array | Float64Array,
): void {
  const row = table.length / taps;
  if (
    !(
      Number.isInteger(taps) &&
      Number.isInteger(row) &&
      row >= 1 &&
      input.length === out.length + table.length - row
    )
  ) {
    throw new UsageError(
      `${taps} taps in a table of ${table.length} numbers do not make ${out.length} numbers from ${input.length}.`,
    );
  }
  if (out instanceof Float32Array && hasSimd()) {
    inSimd(input, table, taps, out);
    return;
  }
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let tap = i % row, at = i; tap < table.length; tap += row, at += row) sum += table[tap] * input[at];
    out[i] = sum;
  }
}
