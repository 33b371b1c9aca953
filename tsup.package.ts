import { readFileSync } from "node:fs";
import { defineConfig } from "tsup";

// Shared by every library: each subpath of the package's `exports` is built from src/<subpath>.ts.
const manifest: { exports: Record<string, unknown> } = JSON.parse(readFileSync("package.json", "utf8"));

export default defineConfig({
  entry: Object.keys(manifest.exports).map((path) => `src/${path === "." ? "index" : path.slice(2)}.ts`),
  format: "esm",
  target: "es2022",
  dts: true,
  clean: true,
  removeNodeProtocol: false,
});
