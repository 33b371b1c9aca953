const STEPS = 1024;
const COS = Float64Array.from({ length: STEPS }, (_, i) => Math.cos((2 * Math.PI * i) / STEPS));
const SIN = COS.map((_, i) => Math.sin((2 * Math.PI * i) / STEPS));

/**
 * Stores `scale`·exp(2πi·turns) at `out[real]` and `out[imaginary]`. A table and a short series are good to 1e-11,
 * and several times quicker than Math.cos and Math.sin over the millions of entries of a chirp.
 */
export function storePhasor(
  out: Float32Array,
  real: number,
  imaginary: number,
  turns: number,
  scale = 1,
): void {
  const steps = (turns - Math.floor(turns)) * STEPS;
  const nearest = (steps + 0.5) | 0;
  const x = (steps - nearest) * ((2 * Math.PI) / STEPS);
  const cos = scale * (1 - 0.5 * x * x);
  const sin = scale * x * (1 - (1 / 6) * x * x);
  const i = nearest & (STEPS - 1);
  out[real] = COS[i] * cos - SIN[i] * sin;
  out[imaginary] = SIN[i] * cos + COS[i] * sin;
}
