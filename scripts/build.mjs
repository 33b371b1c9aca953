// Builds the workspace. Given an app's name, it builds only what that app needs to run, without type declarations.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";

const turbo = createRequire(import.meta.url).resolve("turbo/bin/turbo");
const env = { TURBO_TELEMETRY_DISABLED: "1", ...process.env };

/** @param {string[]} words */
function build(...words) {
  const command = [turbo, "run", "build", "--output-logs=errors-only", ...words];
  const { status } = spawnSync(process.execPath, command, { stdio: "inherit", env });
  if (status !== 0) process.exit(status ?? 1);
}

const [app] = process.argv.slice(2);
if (app) {
  build(`--filter=@pkg/${app}^...`, "--", "--no-dts");
  // Without its dependencies in the hash, a cached app could be stale.
  build(`--filter=@pkg/${app}`, "--only", "--force");
} else build();
