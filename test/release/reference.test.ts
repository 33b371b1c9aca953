import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { entries, outsideFolder, root, run } from "../support/workspace.js";

const out = outsideFolder();

test("the API reference builds without warnings, with a page for each entry", async () => {
  await run(root, [join(root, "node_modules/.bin/typedoc"), "--out", out]);
  const pages = entries.map(({ id }) => `_pkg_${id.replace("/", "_")}.html`);
  expect(readdirSync(join(out, "modules")).sort()).toEqual(pages.sort());
});
