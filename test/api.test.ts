import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { filesIn, libraries } from "./support/workspace.js";

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
const parse = (path) => ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);

/** The names that an entry exports, and what it passes on whole from another package. */
const exportsOf = (file) =>
  file.statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause, moduleSpecifier }) =>
      exportClause ? exportClause.elements.map(({ name }) => name.text) : [`* from ${moduleSpecifier.text}`],
    )
    .sort();

/** Sorted and without comments, so that neither moving code nor documenting it changes the snapshot. */
function declarationsOf(files) {
  const nameOf = (node) => (node.name ?? node.declarationList?.declarations[0].name)?.getText() ?? "";
  return files
    .flatMap((file) => file.statements)
    .filter((node) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node))
    .sort((a, b) => (nameOf(a) === nameOf(b) ? 0 : nameOf(a) < nameOf(b) ? -1 : 1))
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
}

test.each(libraries)(
  "the public types of $name are as pinned (npm run api:update)",
  async ({ name, folder, manifest }) => {
    const lists = Object.entries(manifest.exports).map(([path, { types }]) => {
      const names = exportsOf(parse(join(folder, types)));
      expect(names).not.toEqual([]);
      return [`${manifest.name}${path.slice(1)} exports`, ...names].join("\n  ");
    });
    const declarations = declarationsOf(filesIn(join(folder, "dist"), /\.d\.ts$/).map(parse));
    await expect(`${[...lists, declarations.join("\n")].join("\n\n")}\n`).toMatchFileSnapshot(
      `api/${name}.txt`,
    );
  },
);
