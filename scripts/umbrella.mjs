// Builds the root package, `pulsekit`, into dist/: every library and the command line, for an install from git.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";

const STAMP = "node_modules/.cache/umbrella";

// pnpm calls `prepare` after each install of the workspace, which has no use for dist/. To pack, it calls `prepack`.
if (process.argv.includes("--prepare") && basename(process.env.npm_execpath ?? "").startsWith("pnpm")) {
  process.exit(0);
}

/** @param {string} command */
function run(command) {
  const PATH = `${resolve("node_modules/.bin")}${delimiter}${process.env.PATH}`;
  // Standard output is left to npm, which may be writing JSON there.
  execSync(command, { stdio: ["ignore", 2, 2], env: { ...process.env, PATH } });
}

function fingerprint() {
  const packages = [...readdirSync("packages").map((name) => join("packages", name)), "apps/cli"];
  const files = packages
    .flatMap((folder) => [join(folder, "src"), join(folder, "assembly")])
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, `${name}`)))
    .concat(packages.map((folder) => join(folder, "package.json")))
    .concat("package.json", "tsup.umbrella.ts", "packages/kernels/build-wasm.mjs")
    .filter((path) => existsSync(path) && statSync(path).isFile());
  return files.reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256")).digest("hex");
}

// npm calls this twice for one install or pack.
if (!(existsSync("dist") && existsSync(STAMP) && readFileSync(STAMP, "utf8") === fingerprint())) {
  // For a global install, npm leaves out the tools.
  if (!existsSync("node_modules/tsup")) {
    run("npm install --no-global --location=project --include=dev --ignore-scripts --no-save --no-audit");
  }
  run("node packages/kernels/build-wasm.mjs");
  run("tsup --config tsup.umbrella.ts --silent");
  mkdirSync(dirname(STAMP), { recursive: true });
  writeFileSync(STAMP, fingerprint());
}
