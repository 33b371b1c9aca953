import { defineConfig } from "tsup";

// One file, for a quick start. The packages stay outside it, and the heavy ones load only when they are used.
export default defineConfig({
  entry: ["src/main.ts"],
  format: "esm",
  target: "node20",
  splitting: false,
  clean: true,
  removeNodeProtocol: false,
});
