import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { describe, onTestFinished } from "vitest";

const PYTHON = "/usr/bin/python3";
const onPath = (name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
export const CHROMIUM =
  process.env.PULSEKIT_CHROMIUM ??
  ["chromium", "chromium-browser", "google-chrome"].flatMap(onPath).find(existsSync) ??
  "chromium";
const PROBES = {
  chromium: [CHROMIUM, ["--version"]],
  numpy: [PYTHON, ["-c", "import numpy"]],
  astropy: [PYTHON, ["-c", "import astropy"]],
  fitsverify: ["fitsverify", ["-h"]],
  script: ["script", ["--version"]],
  // Only the one that .ci/slurm starts: tests must not submit to a real cluster.
  slurm: ["sh", ["-c", '[ "$SLURM_CONF" = "$PULSEKIT_SLURM/slurm.conf" ] && sinfo']],
};

/** A suite that needs an outside program: skipped visibly without it, or failed if PULSEKIT_REQUIRE_TOOLS is 1. */
export function describeWith(tool, name, body) {
  if (spawnSync(...PROBES[tool]).status === 0) describe(name, body);
  else if (process.env.PULSEKIT_REQUIRE_TOOLS === "1") throw new Error(`"${name}" needs ${tool}`);
  else {
    console.warn(`Skipped "${name}": no ${tool}`);
    describe.skip(name, (test) => test(`needs ${tool}`));
  }
}

/** Runs a Python script, and gives what it prints, parsed as JSON. */
export function python(script, ...args) {
  return JSON.parse(execFileSync(PYTHON, ["-c", script, ...args], { encoding: "utf8" }) || "null");
}

/** A path in a folder that is removed when the test ends. */
export function scratchPath(name) {
  const folder = mkdtempSync(join(tmpdir(), "pulsekit-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, name);
}
