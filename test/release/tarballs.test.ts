import { rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { entries, outsideFolder, published, root, run } from "../support/workspace.js";
import { expectSoundTarball, expectSoundTypes, expectThreadedFold, install } from "./project.js";

const outside = outsideFolder();
const TARBALLS = join(root, "tarballs");
const tarballOf = ({ name, manifest }) => join(TARBALLS, `pkg-${name}-${manifest.version}.tgz`);

/** A package and the siblings that it needs, all of which are given to npm: the registry's @pkg is not ours. */
function withSiblings(name) {
  const own = published.find(({ manifest }) => manifest.name === name);
  const siblings = Object.keys(own.manifest.dependencies ?? {}).filter((one) => one.startsWith("@pkg/"));
  return [...new Set([tarballOf(own), ...siblings.flatMap(withSiblings)])];
}

beforeAll(async () => {
  rmSync(TARBALLS, { recursive: true, force: true });
  await run(root, ["npm", "run", "pack:all"]);
});

test.each(published)("$name passes publint and are-the-types-wrong", (one) =>
  expectSoundTarball(tarballOf(one)),
);

test("@pkg/polyco predicts with only its own dependencies", async () => {
  const { packages, node } = await install(join(outside, "polyco"), withSiblings("@pkg/polyco"));
  expect(packages).toEqual(["@pkg/core", "@pkg/phase", "@pkg/polyco"]);
  const printed = await node(`
    import { Time } from "@pkg/core";
    import { parsePredictor } from "@pkg/polyco";
    const predictor = parsePredictor([
      "0000+00     1-Jan-24  120000.00   60310.50000000000            25.000000  0.000 -6.000",
      "        1000.250000  200.000000000000    3   60    3  1400.000",
      "  0.00000000000000000E+00  0.00000000000000000E+00  0.50000000000000000E+00",
    ].join("\\n"));
    console.log(String(predictor.phase(Time.fromIso("2024-01-01T12:01:00"))));`);
  expect(Number(printed)).toBe(1000.25 + 200 * 60 + 0.5);
});

test("@pkg/vdif writes and reads with only its own dependencies", async () => {
  const { packages, node } = await install(join(outside, "vdif"), withSiblings("@pkg/vdif"));
  expect(packages).toEqual(["@pkg/core", "@pkg/vdif"]);
  const printed = await node(`
    import { ndarray, Time } from "@pkg/core";
    import { fileSink, fileSource } from "@pkg/core/node";
    import { openVdif, VdifStreamWriter } from "@pkg/vdif";
    const options = { startTime: Time.fromIso("2024-01-01T12:00:00"), sampleRate: 64000, samplesPerFrame: 32000 };
    const writer = new VdifStreamWriter(await fileSink("scan.vdif"), options);
    await writer.write(ndarray("float32", [64000], Array.from({ length: 64000 }, (_, i) => (i % 3 ? 1 : -1))));
    await writer.close();
    const file = await openVdif(await fileSource("scan.vdif"));
    console.log(JSON.stringify([file.shape, [...(await file.read(4)).data]]));
    await file.close();`);
  expect(JSON.parse(printed)).toEqual([[64000], [-1, 1, 1, -1]]);
});

test("the command line folds with worker threads", async () => {
  await expectThreadedFold(await install(join(outside, "cli"), withSiblings("@pkg/cli")));
});

test("every entry loads, and its types need nothing else", async () => {
  const { folder, node } = await install(join(outside, "all"), published.map(tarballOf));
  const code = entries.map(({ id }, i) => `export * as entry${i} from "@pkg/${id}";`).join("\n");
  await node(code);
  await expectSoundTypes(folder, code);
});
