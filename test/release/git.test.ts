import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { expectBrowserReady } from "../support/browser-bundle.js";
import { entries, outsideFolder, root, run } from "../support/workspace.js";
import {
  env,
  expectPng,
  expectPulse,
  expectSoundTarball,
  expectSoundTypes,
  expectThreadedFold,
  install,
} from "./project.js";

const outside = outsideFolder();
let project: Awaited<ReturnType<typeof install>>;

// This installs the last commit, not the files as they are.
beforeAll(async () => {
  const commit = (await run(root, ["git", "rev-parse", "HEAD"])).trim();
  project = await install(join(outside, "project"), [`git+${pathToFileURL(join(root, "."))}#${commit}`]);
});

test("pulsekit demo finds its pulse and leaves a figure", async () => {
  expectPulse(await project.pulsekit("demo"));
  expectPng(join(project.folder, "pulsekit-demo.png"));
});

test("pulsekit folds with worker threads", () => expectThreadedFold(project));

test("every subpath loads with its types, and all share their classes", async () => {
  const code = `
    ${entries.map(({ id }, i) => `export * as entry${i} from "pulsekit/${id}";`).join("\n")}
    import { Stream, Time } from "pulsekit/core";
    import { Channelize, NoiseGenerator } from "pulsekit/tasks";
    const noise = new NoiseGenerator({ shape: [64], startTime: Time.fromIso("2024-01-01"), sampleRate: 1 });
    console.log(new Channelize(noise, 8) instanceof Stream);`;
  expect(await project.node(code)).toBe("true\n");
  await expectSoundTypes(project.folder, code);
});

test.each(entries.filter(({ id }) => !id.endsWith("/node")))("pulsekit/$id bundles for a browser", ({ id }) =>
  expectBrowserReady(`pulsekit/${id}`, project.folder),
);

test("what was installed passes publint and are-the-types-wrong", async () => {
  const tarball = join(outside, "pulsekit.tgz");
  const rename = ["--transform", "s/^pulsekit/package/", "--exclude", "pulsekit/node_modules"];
  await run(join(project.folder, "node_modules"), ["tar", "-czf", tarball, ...rename, "pulsekit"], env);
  await expectSoundTarball(tarball);
});
