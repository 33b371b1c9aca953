/** One AssemblyScript module in base64, with and without the fused multiply-add of relaxed SIMD. */
export interface Builds {
  simd: string;
  relaxed: string;
}

const compiled = new Map<string, WebAssembly.Module | undefined>();

function compile(base64: string): WebAssembly.Module | undefined {
  if (!compiled.has(base64)) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
    compiled.set(base64, WebAssembly.validate(bytes) ? new WebAssembly.Module(bytes) : undefined);
  }
  return compiled.get(base64);
}

/** A new instance of the fastest build that this engine runs, or undefined where it has no SIMD. */
export function instantiate<Exports>(builds: Builds): (Exports & { memory: WebAssembly.Memory }) | undefined {
  if (typeof WebAssembly === "undefined") return undefined;
  const module = compile(builds.relaxed) ?? compile(builds.simd);
  return module && (new WebAssembly.Instance(module).exports as Exports & { memory: WebAssembly.Memory });
}
