// An instance serves one length: src/fft/wasm-plan.ts fills these tables.

/** Complex numbers in one transform: half the length of a real one. */
export let half: usize = 0;
/** Points in `work`: as many, or a quarter where one transform is spread over the lanes. */
export let points: usize = 0;
export let work: usize = 0;
export let stages: usize = 0;
/** For each frequency, and for the spare point after them, the address of its point in `work`. */
export let order: usize = 0;
/** −i·exp(−πi·k/half), which parts a real transform's even samples from its odd; 0 for complex data. */
export let realTwiddles: usize = 0;

export function setPlan(
  size: usize,
  count: usize,
  at: usize,
  passes: usize,
  places: usize,
  real: usize,
): void {
  half = size;
  points = count;
  work = at;
  stages = passes;
  order = places;
  realTwiddles = real;
}
