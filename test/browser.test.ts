import { expect, test } from "vitest";
import { expectBrowserReady } from "./support/browser-bundle.js";
import { entries, root } from "./support/workspace.js";

test.each(entries.filter(({ id }) => !id.endsWith("/node")))(
  "@pkg/$id bundles for a browser with no shims",
  ({ file }) => expectBrowserReady(file, root),
);

test("a Node entry does not", async () => {
  const { file } = entries.find(({ id }) => id === "core/node");
  await expect(expectBrowserReady(file, root)).rejects.toThrow(/Could not resolve "node:/);
});
