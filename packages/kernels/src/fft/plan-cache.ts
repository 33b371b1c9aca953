const MAX_PLANS = 24;
const MAX_BYTES = 2 ** 28;
/** One operation can need this many plans at once, so they are kept whatever their size. */
const MIN_PLANS = 2;

export interface Plan {
  readonly bytes: number;
}

/** The plans used last, within a bound on their number and their memory. */
export class PlanCache<P extends Plan> {
  readonly #plans = new Map<string, P>();

  get(key: string, make: () => P): P {
    const known = this.#plans.get(key);
    const plan = known ?? make();
    // A Map keeps the order of insertion, so its first key is the one unused for longest.
    this.#plans.delete(key);
    this.#plans.set(key, plan);
    if (!known) this.#trim();
    return plan;
  }

  #trim(): void {
    let bytes = 0;
    for (const plan of this.#plans.values()) bytes += plan.bytes;
    for (const [key, plan] of this.#plans) {
      if (this.#plans.size <= MIN_PLANS || (this.#plans.size <= MAX_PLANS && bytes <= MAX_BYTES)) return;
      this.#plans.delete(key);
      bytes -= plan.bytes;
    }
  }
}
