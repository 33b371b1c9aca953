import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { expect } from "vitest";
import { readJson, root, run } from "../support/workspace.js";

/** A user's shell has neither the checkout's tools on its PATH, nor the settings that `npm run` adds. */
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_PATH|NODE_ENV)/.test(name),
    ),
  ),
  PATH: [
    dirname(process.execPath),
    ...process.env.PATH.split(delimiter).filter((path) => !path.startsWith(root)),
  ].join(delimiter),
};

/** A new npm project with these packages installed. */
export async function install(folder, specs) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await run(folder, ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...specs], env);
  const installed = Object.keys(readJson(folder, "node_modules/.package-lock.json").packages);
  return {
    folder,
    packages: installed.map((path) => path.replace(/.*node_modules\//, "")).sort(),
    node: (code) => run(folder, [process.execPath, "--input-type=module", "-e", code], env),
    pulsekit: (line, more) =>
      run(folder, [join(folder, "node_modules/.bin/pulsekit"), ...line.split(" ")], { ...env, ...more }),
  };
}

export async function expectSoundTarball(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: "warning" });
  expect(messages.map((message) => formatMessage(message, pkg, { color: false }))).toEqual([]);
  expect(JSON.stringify(pkg)).not.toContain("workspace:");
  const files = (await run(root, ["tar", "-tzf", path])).split("\n");
  expect(files).toEqual(expect.arrayContaining(["package/LICENSE", "package/README.md"]));
  // The command line exports nothing, and so has no types.
  if (!pkg.exports) return;
  const attw = [join(root, "node_modules/.bin/attw"), path, "--profile", "esm-only", "--no-definitely-typed"];
  expect(await run(root, attw)).not.toMatch(/does not contain types/);
}

export function expectPulse(printed) {
  const [, snr, phase] = /S\/N ([\d.]+) at phase ([\d.]+)/.exec(printed).map(Number);
  expect(snr).toBeGreaterThan(20);
  expect(Math.abs(phase - 0.3)).toBeLessThan(0.01);
}

export function expectPng(path) {
  const bytes = readFileSync(path);
  expect(bytes.toString("latin1", 1, 4)).toBe("PNG");
  expect(bytes.length).toBeGreaterThan(20_000);
}

/** Loaded into every thread: a worker notes each piece of work that it answers. */
const WATCHER = `
  const { postMessage } = MessagePort.prototype;
  MessagePort.prototype.postMessage = function (message, ...rest) {
    if (message?.result) require("node:fs").appendFileSync("replies", require("node:worker_threads").threadId + "\\n");
    return postMessage.call(this, message, ...rest);
  };`;

export async function expectThreadedFold({ folder, pulsekit }) {
  writeFileSync(join(folder, "watcher.cjs"), WATCHER);
  await pulsekit("simulate --duration 4 -o scan.vdif");
  const fold =
    "fold scan.vdif --polyco scan.polyco --freq 600 --sideband U --pol L,R --threads 2 -o fold.png";
  expectPulse(await pulsekit(fold, { NODE_OPTIONS: "--require ./watcher.cjs" }));
  expect(readFileSync(join(folder, "replies"), "utf8")).toMatch(/^[1-9]/);
  expectPng(join(folder, "fold.png"));
}

/** Compiles a module strictly against the installed declarations, which are checked too, with no types of Node's. */
export async function expectSoundTypes(folder, code) {
  writeFileSync(join(folder, "use.ts"), code);
  const flags = "--strict --noEmit --module nodenext --target es2023".split(" ");
  await run(folder, [join(root, "node_modules/.bin/tsc"), ...flags, "use.ts"], env);
}
