import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { defineConfig, type Plugin } from "vite";

/** The browser itself then refuses any request to another site. */
const POLICY =
  "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' blob: data:; base-uri 'none'";

const offline: Plugin = {
  name: "offline",
  apply: "build",
  transformIndexHtml: () => [
    {
      tag: "meta",
      attrs: { "http-equiv": "Content-Security-Policy", content: POLICY },
      injectTo: "head-prepend",
    },
  ],
  // Tells the service worker which files to keep. Its text changes with theirs, which makes browsers update it.
  writeBundle({ dir = "dist" }) {
    const paths = readdirSync(dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.name !== "service-worker.js")
      .map((entry) => join(entry.parentPath, entry.name))
      .sort();
    const hash = paths.reduce((sum, path) => sum.update(readFileSync(path)), createHash("sha256"));
    const files = paths.map((path) => relative(dir, path).replaceAll(sep, "/"));
    const site = JSON.stringify({ version: hash.digest("hex").slice(0, 16), files });
    const script = join(dir, "service-worker.js");
    writeFileSync(script, `self.site=${site};\n${readFileSync(script, "utf8")}`);
  },
};

export default defineConfig({
  base: "./",
  plugins: [offline],
  // A port of its own keeps the service worker away from other projects' pages.
  preview: { port: 5937 },
  build: {
    target: "es2022",
    rolldownOptions: {
      input: { index: "index.html", "service-worker": "src/service-worker.ts" },
      output: { entryFileNames: ({ name }) => (name === "index" ? "assets/[name]-[hash].js" : "[name].js") },
    },
  },
});
