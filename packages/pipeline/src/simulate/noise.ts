const LEVELS = 2 ** 16;
const GOLDEN_TURN = Math.PI * (Math.sqrt(5) - 1);

/** Box-Muller on an even lattice, mirrored so that the mean is exactly 0. */
function normalLevels(): Float32Array {
  const levels = new Float32Array(LEVELS);
  for (let i = 0; i < LEVELS / 2; i++) {
    levels[2 * i] = Math.sqrt(-2 * Math.log((2 * i + 1) / LEVELS)) * Math.cos(GOLDEN_TURN * i);
    levels[2 * i + 1] = -levels[2 * i];
  }
  return levels;
}

/**
 * Gives a function that fills arrays of even length with one seeded series of normal numbers. Each 32 bits of
 * the small fast counting generator (sfc32) pick two from a table, far finer than any recorder's levels.
 */
export function noiseSource(seed: number): (out: Float32Array) => void {
  const levels = normalLevels();
  const state = Int32Array.of(0, seed, 0, 1);
  const fill = (out: Float32Array) => {
    let [a, b, c, count] = [state[0], state[1], state[2], state[3]];
    for (let i = 0; i < out.length; i += 2) {
      const bits = (((a + b) | 0) + count) | 0;
      count = (count + 1) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + bits) | 0;
      out[i] = levels[bits & 0xffff];
      out[i + 1] = levels[bits >>> 16];
    }
    state.set([a, b, c, count]);
  };
  // The first outputs still resemble the seed.
  fill(new Float32Array(64));
  return fill;
}
