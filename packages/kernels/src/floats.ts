export type Floats = Float32Array | Float64Array;

/** The largest work array whose memory is kept from one call to the next. */
const KEPT_BYTES = 2 ** 25;

export function floatsLike(like: Floats, size: number): Floats {
  return like instanceof Float32Array ? new Float32Array(size) : new Float64Array(size);
}

/** A source of work arrays that hold anything, and last until the next is asked for. */
export function reusable(): typeof floatsLike {
  let kept = new ArrayBuffer(0);
  return (like, size) => {
    const bytes = size * like.BYTES_PER_ELEMENT;
    if (bytes > KEPT_BYTES) return floatsLike(like, size);
    if (bytes > kept.byteLength) kept = new ArrayBuffer(bytes);
    return like instanceof Float32Array ? new Float32Array(kept, 0, size) : new Float64Array(kept, 0, size);
  };
}

/** Multiplies complex numbers, from `at` in steps of `stride`, by numbers `from` to `to` of `factor`. */
export function multiplyColumn(
  data: Floats,
  at: number,
  stride: number,
  factor: Floats,
  from: number,
  to: number,
): void {
  for (let i = from, j = at; i < to; i += 2, j += stride) {
    const re = data[j];
    const im = data[j + 1];
    const cos = factor[i];
    const sin = factor[i + 1];
    data[j] = re * cos - im * sin;
    data[j + 1] = re * sin + im * cos;
  }
}
