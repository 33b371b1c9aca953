/**
 * Lets the kernels use fused multiply-add, which Node 20 keeps behind a flag. Call it before the first kernel is
 * made, and only where one will be: a changed flag slows the loading of Node's own modules.
 */
export async function allowRelaxedSimd(): Promise<void> {
  if (!process.versions.v8.startsWith("11.3.")) return;
  (await import("node:v8")).setFlagsFromString("--experimental-wasm-relaxed-simd");
}
