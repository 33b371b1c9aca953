import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { checkOutcome } from "../src/checks.js";
import { A, meanPower } from "../src/recordings.js";

test("a workload runs on a recording of its own making, and passes its check", () => {
  const folder = mkdtempSync(join(tmpdir(), "pulsekit-"));
  const main = fileURLToPath(new URL("../dist/main.js", import.meta.url));
  const flags = ["--runs=1", "--scale=0.025", "--no-peers", `--folder=${folder}`];
  try {
    expect(execFileSync(process.execPath, [main, "fold-1%-lost", ...flags], { encoding: "utf8" })).toMatch(
      /\| fold-1%-lost \| \d/,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("the check refuses a run that skipped data or got the power wrong", () => {
  // A normal deviate lies beyond 0.98 sigma 32.7% of the time.
  const power = 0.673 + 0.327 * 3.316505 ** 2;
  const samples = A.seconds * A.sampleRate;
  expect(meanPower(A) / power).toBeCloseTo(1, 2);
  checkOutcome("right", A, { samples, power });
  expect(() => checkOutcome("short", A, { samples: 0.9 * samples, power })).toThrow(/used 0\.9 /);
  expect(() => checkOutcome("wrong", A, { samples, power: Number.NaN })).toThrow(/found NaN/);
});
