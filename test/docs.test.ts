import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join, relative, resolve } from "node:path";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { apps, libraries, outsideFolder, root, run, umbrella } from "./support/workspace.js";

const FENCE = /^( *)```(.*)\n([\s\S]*?)^\1```$/gm;
/** Such a block is about the checkout, not about a folder of recordings. */
const IN_CHECKOUT = /^(npm|npx|pnpm|git) /m;

const pages = [
  ...[root, ...[...libraries, ...apps].map(({ folder }) => folder)].map((folder) =>
    join(folder, "README.md"),
  ),
  ...readdirSync(join(root, "docs")).map((name) => join(root, "docs", name)),
]
  .filter((path) => path.endsWith(".md") && existsSync(path))
  .map((path) => {
    const text = readFileSync(path, "utf8");
    const blocks = [...text.matchAll(FENCE)].map(({ 1: indent, 2: info, 3: code, index }) => ({
      language: info.split(" ")[0],
      runs: !info.includes("no-run") && (info === "ts" || (info === "sh" && !IN_CHECKOUT.test(code))),
      code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
      line: text.slice(0, index).split("\n").length,
    }));
    return { path, name: relative(root, path), text, blocks };
  });

/** As GitHub makes them from headings. */
const anchorsOf = (path) =>
  [
    ...readFileSync(path, "utf8")
      .replace(FENCE, "")
      .matchAll(/^#+ (.*)/gm),
  ].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links and scripts that $name names exist", ({ path, text }) => {
  const links = [
    ...text
      .replace(FENCE, "")
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\((?!https?:)([^)]+)\)/g),
  ];
  const broken = links
    .map(([, link]) => link)
    .filter((link) => {
      const [file, anchor] = link.split("#");
      const target = file ? resolve(dirname(path), file) : path;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
  const scripts = [...text.matchAll(/npm run ([\w:]+)/g)].map(([, script]) => script);
  expect([...broken, ...scripts.filter((script) => !umbrella.scripts[script])]).toEqual([]);
});

test("the README leads to every page and every package", () => {
  const [readme] = pages;
  expect(
    pages
      .slice(1)
      .filter(({ name }) => name.startsWith("docs") && !readme.text.includes(`(${name}`))
      .map(({ name }) => name),
  ).toEqual([]);
  expect(
    libraries.map(({ name }) => name).filter((name) => !readme.text.includes(`(packages/${name}`)),
  ).toEqual([]);
});

describe("examples", () => {
  // A user's project, with the built packages installed and a simulated recording.
  const project = outsideFolder();
  const recordings = join(project, "recordings");
  const bin = join(project, "bin");
  const env = { ...process.env, PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) };
  const folderOf = (name) => join(project, "pages", name.replace(/\W/g, "-"));

  beforeAll(async () => {
    for (const folder of [recordings, bin, join(project, "node_modules/@pkg")])
      mkdirSync(folder, { recursive: true });
    for (const { folder, manifest } of libraries)
      symlinkSync(folder, join(project, "node_modules", manifest.name));
    symlinkSync(join(root, "apps/cli/dist/main.js"), join(bin, "pulsekit"));
    await run(recordings, ["pulsekit", "simulate", "--preset", "millisecond", "-o", "scan.vdif"], env);
    cpSync(join(recordings, "scan.polyco"), join(recordings, "pulsar.polyco"));
  });

  test("every TypeScript block has sound types", () => {
    const files = pages.flatMap(({ name, blocks }) =>
      blocks
        .filter(({ language }) => language === "ts")
        .map(({ code, line }) => {
          const path = join(project, `${name.replaceAll("/", "-")}-${line}.mts`);
          writeFileSync(path, code);
          return path;
        }),
    );
    const program = ts.createProgram(files, {
      strict: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
      types: ["node"],
      typeRoots: [join(root, "node_modules/@types")],
    });
    const host = { getCurrentDirectory: () => project, getCanonicalFileName: String, getNewLine: () => "\n" };
    expect(files.length).toBeGreaterThan(libraries.length);
    expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe("");
  });

  // A page's blocks run in order in one folder, as for a reader who follows it.
  describe.each(pages.filter(({ blocks }) => blocks.some(({ runs }) => runs)))(
    "$name",
    ({ name, blocks }) => {
      const folder = folderOf(name);
      beforeAll(() => cpSync(recordings, folder, { recursive: true }));

      test.each(blocks.filter(({ runs }) => runs))(
        "the block at line $line runs",
        async ({ language, code }) => {
          if (language === "sh") return await run(folder, ["bash", "-eo", "pipefail", "-c", code], env);
          const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2023 };
          writeFileSync(
            join(folder, "example.mjs"),
            ts.transpileModule(code, { compilerOptions }).outputText,
          );
          await run(folder, [process.execPath, "example.mjs"], env);
        },
      );
    },
  );
});
