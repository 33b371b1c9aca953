import { divide, fromSum, type Parts, sumError, zero } from "./arithmetic.js";
import { type Columns, checkNotEmpty } from "./columns.js";

/** A sum that carries its rounding errors along, so that they do not grow with the number of terms. */
export class RunningSum {
  private readonly sum = zero();
  private error = 0;

  add(int: number, frac: number): void {
    const { sum } = this;
    this.error += sumError(sum.frac, frac);
    fromSum(sum, sum.int + int, sum.frac + frac);
  }

  read(out: Parts): Parts {
    return fromSum(out, this.sum.int, this.sum.frac + this.error);
  }
}

/** Whole multiples of the count are divided first, so the mean works where the sum would pass 2^53. */
export function mean(phases: Columns): Parts {
  checkNotEmpty(phases);
  const { int, frac } = phases;
  const count = int.length;
  const rest = new RunningSum();
  let whole = 0;
  for (let i = 0; i < count; i++) {
    const remainder = int[i] % count;
    whole += (int[i] - remainder) / count;
    rest.add(remainder, frac[i]);
  }
  const out = divide(zero(), rest.read(zero()), { int: count, frac: 0 });
  return fromSum(out, whole + out.int, out.frac);
}
