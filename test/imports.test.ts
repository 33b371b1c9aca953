import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import {
  apps,
  entries,
  filesIn,
  libraries,
  published,
  readJson,
  root,
  umbrella,
} from "./support/workspace.js";

const FORMATS = ["dada", "guppi", "mark5b", "sigproc", "psrfits", "npy"];
/** What each library may import of the others, as in docs/architecture.md. An app may import any. */
const MAY_IMPORT = {
  core: [],
  phase: [],
  kernels: ["core"],
  polyco: ["core", "phase"],
  vdif: ["core", "kernels"],
  tasks: ["core", "phase", "kernels"],
  signals: ["core", "kernels", "tasks"],
  ...Object.fromEntries(FORMATS.map((name) => [name, ["core", ...FORMATS]])),
  pipeline: ["core", "phase", "kernels", "polyco", "vdif", "tasks", "signals", ...FORMATS],
  plot: ["core"],
};

const packageOf = (specifier) => specifier.match(/^(@[^/]+\/)?[^/]+/)[0];
const dependenciesOf = (manifest) => Object.keys(manifest.dependencies ?? {}).sort();

const sourcesOf = (folder) =>
  filesIn(join(folder, "src"), /\.(tsx?|css)$/).map((path) => {
    const text = readFileSync(path, "utf8");
    return { path, text, imports: ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName) };
  });

// The sources are held to the manifests below.
test.each(libraries)("$name keeps to the import table", ({ name, manifest }) => {
  const siblings = dependenciesOf(manifest).filter((one) => one.startsWith("@pkg/"));
  expect(MAY_IMPORT).toHaveProperty(name);
  expect(siblings.filter((one) => !MAY_IMPORT[name].includes(one.slice("@pkg/".length)))).toEqual([]);
});

describe.each([...libraries, ...apps])("$name", ({ folder, manifest }) => {
  const sources = sourcesOf(folder);
  const declared = dependenciesOf(manifest);
  const imported = sources
    .flatMap(({ imports }) => imports)
    .filter((specifier) => !specifier.startsWith(".") && !specifier.startsWith("node:"));

  test("declares what it imports, and uses what it declares", () => {
    expect(imported.filter(isBuiltin), "Node's modules need the node: prefix").toEqual([]);
    expect(imported.filter((specifier) => !declared.includes(packageOf(specifier)))).toEqual([]);
    // A font or a program is used by the path of one of its files.
    const byPath = (one) => sources.some(({ text }) => text.includes(`${one}/`));
    expect(declared.filter((one) => !imported.map(packageOf).includes(one) && !byPath(one))).toEqual([]);
  });

  test("reaches other packages only through their exports", () => {
    const exported = entries.map(({ id }) => `@pkg/${id}`);
    expect(imported.filter((one) => one.startsWith("@pkg/") && !exported.includes(one))).toEqual([]);
    const outside = sources.flatMap(({ path, imports }) =>
      imports
        .filter((one) => one.startsWith(".") && !resolve(dirname(path), one).startsWith(folder + sep))
        .map((one) => `${relative(root, path)}: ${one}`),
    );
    expect(outside).toEqual([]);
  });
});

test("core and phase depend on nothing, and kernels only on core and fft.js", () => {
  const of = (name) => dependenciesOf(readJson(root, "packages", name, "package.json"));
  expect([of("core"), of("phase"), of("kernels")]).toEqual([[], [], ["@pkg/core", "fft.js"]]);
});

describe("the umbrella package", () => {
  test("exports every entry of every library", () => {
    const expected = entries.map(({ id }) => {
      const file = `./dist/${id.replace("/", "-")}`;
      return [`./${id}`, { types: `${file}.d.ts`, default: `${file}.js` }];
    });
    expect(umbrella.exports).toEqual(Object.fromEntries(expected));
  });

  test("depends on just what the packages in it do", () => {
    const needed = published
      .flatMap(({ manifest }) => Object.entries(manifest.dependencies ?? {}))
      .filter(([name]) => !name.startsWith("@pkg/"));
    expect(new Set(Object.entries(umbrella.dependencies).map(String))).toEqual(new Set(needed.map(String)));
  });

  test("pins its tools, because an install from git has no lockfile", () => {
    for (const { manifest } of published)
      expect(umbrella.devDependencies).toMatchObject(manifest.devDependencies ?? {});
    expect(Object.values(umbrella.devDependencies).filter((range) => !/^\d+\.\d+\.\d+$/.test(range))).toEqual(
      [],
    );
  });

  test("has the version that its command prints", () => {
    expect(umbrella.version).toBe(readJson(root, "apps/cli/package.json").version);
  });
});

test("the lockfile names no registry", () => {
  expect(readFileSync(join(root, "pnpm-lock.yaml"), "utf8").match(/tarball:.*|https?:\/\/.*/g)).toBeNull();
});
