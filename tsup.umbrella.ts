import { readFileSync } from "node:fs";
import { defineConfig } from "tsup";

// The subpath pulsekit/core/node is dist/core-node.js, built from packages/core/src/node.ts.
const manifest: { exports: Record<string, unknown> } = JSON.parse(readFileSync("package.json", "utf8"));
const libraries = Object.fromEntries(
  Object.keys(manifest.exports).map((path) => {
    const [, name, file] = path.split("/");
    return [file ? `${name}-${file}` : name, `packages/${name}/src/${file ?? "index"}.ts`];
  }),
);

export default defineConfig({
  // One folder, because the worker is looked for beside the code that starts it.
  entry: { ...libraries, main: "apps/cli/src/main.ts", worker: "packages/pipeline/src/worker.ts" },
  dts: { entry: libraries },
  format: "esm",
  target: "es2022",
  // One copy of each class, so that `instanceof` holds across subpaths.
  splitting: true,
  clean: true,
  removeNodeProtocol: false,
});
