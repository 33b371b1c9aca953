import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { apps, libraries, outsideFolder, published, readJson, root, run } from "../support/workspace.js";

const copy = outsideFolder();

test("a changeset moves only the packages that it names, and the umbrella follows the command line", async () => {
  const manifests = [...libraries, ...apps].map(({ folder }) => relative(root, join(folder, "package.json")));
  for (const path of [...manifests, "package.json", "pnpm-workspace.yaml", ".changeset/config.json"]) {
    cpSync(join(root, path), join(copy, path));
  }
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  writeFileSync(
    join(copy, ".changeset/trial.md"),
    '---\n"@pkg/vdif": patch\n"@pkg/cli": patch\n---\n\nA trial.\n',
  );
  await run(copy, ["git", "init", "--quiet"]);
  await run(copy, ["npm", "run", "bump"]);

  const versionOf = (folder) => readJson(copy, relative(root, folder), "package.json").version;
  const moved = published.filter(({ folder, manifest }) => versionOf(folder) !== manifest.version);
  expect(moved.map(({ name }) => name)).toEqual(["vdif", "cli"]);
  expect(versionOf(root)).toBe(versionOf(join(root, "apps/cli")));
  expect(readFileSync(join(copy, "packages/vdif/CHANGELOG.md"), "utf8")).toContain("A trial.");
});
