import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect } from "vitest";

const NODE_GLOBALS = ["Buffer", "process", "global", "__dirname", "__filename", "setImmediate"];
const WEB_GLOBALS = { TextDecoder, TextEncoder, URL, atob, btoa };

/** Bundles a module for a browser, which fails on any of Node's modules, and loads it where Node's globals are not. */
export async function expectBrowserReady(specifier, folder) {
  const { outputFiles } = await build({
    stdin: { contents: `export * from ${JSON.stringify(specifier)};`, resolveDir: folder },
    bundle: true,
    write: false,
    platform: "browser",
    globalName: "library",
    tsconfigRaw: {},
    logLevel: "silent",
    // Only a true use of a global is replaced: not a comment, a property or a variable of the same name.
    define: Object.fromEntries(NODE_GLOBALS.map((name) => [name, `NODE_ONLY_${name}`])),
  });
  const [{ text }] = outputFiles;
  expect(text.match(/.*NODE_ONLY_.*/g)).toBeNull();
  expect(Object.keys(runInNewContext(`${text};library`, { ...WEB_GLOBALS }))).not.toEqual([]);
}
