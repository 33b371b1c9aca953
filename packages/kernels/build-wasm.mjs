// Compiles each assembly/<name>/index.ts and embeds it in src/generated/<name>.ts, in two builds: plain
// SIMD, and relaxed SIMD for its fused multiply-add. Names given as arguments limit what is built.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));

async function compile(name, features) {
  let binary;
  const flags = "-O3 --runtime stub --noAssert --lowMemoryUnused --use abort= --outFile out.wasm".split(" ");
  const { error, stderr } = await asc.main([`assembly/${name}/index.ts`, ...flags, "--enable", features], {
    // TypeScript's tools reject decorators on functions, so the sources carry them as comments.
    readFile: (path) =>
      existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null,
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`assembly/${name} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString("base64");
}

const chosen = process.argv.slice(2);
const folders = readdirSync("assembly", { withFileTypes: true }).filter((entry) => entry.isDirectory());
mkdirSync("src/generated", { recursive: true });
for (const name of chosen.length ? chosen : folders.map((entry) => entry.name)) {
  const simd = await compile(name, "simd");
  const relaxed = await compile(name, "simd,relaxed-simd");
  writeFileSync(
    `src/generated/${name}.ts`,
    `export const builds: { simd: string; relaxed: string } = ${JSON.stringify({ simd, relaxed })};\n`,
  );
}
