/** Remembers the latest results of asynchronous work, by number. Failures are not kept. */
export class Memo<T> {
  readonly #results = new Map<number, Promise<T>>();
  readonly #capacity: number;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  has(key: number): boolean {
    return this.#results.has(key);
  }

  get(key: number, compute: () => Promise<T>): Promise<T> {
    let result = this.#results.get(key);
    if (!result) {
      result = compute();
      result.catch(() => this.#results.delete(key));
      if (this.#results.size >= this.#capacity)
        this.#results.delete(this.#results.keys().next().value as number);
    }
    // A Map keeps its order of insertion, so the least recently used comes first.
    this.#results.delete(key);
    this.#results.set(key, result);
    return result;
  }
}
