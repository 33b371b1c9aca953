import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), "utf8"));
export const umbrella = readJson(root, "package.json");

const packagesIn = (group) =>
  readdirSync(join(root, group)).map((name) => {
    const folder = join(root, group, name);
    return { name, folder, manifest: readJson(folder, "package.json") };
  });

export const libraries = packagesIn("packages");
export const apps = packagesIn("apps");
export const published = [...libraries, ...apps].filter(({ manifest }) => !manifest.private);

/** Every entry of every library: `id` is "core" or "core/node", and `file` its built JavaScript. */
export const entries = libraries.flatMap(({ name, folder, manifest }) =>
  Object.entries(manifest.exports).map(([path, { default: file }]) => ({
    id: name + path.slice(1),
    file: join(folder, file),
  })),
);

export const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));

/** An empty folder outside the checkout, which is removed after the file's tests. */
export function outsideFolder() {
  const folder = mkdtempSync(join(tmpdir(), "pulsekit-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a program and gives its standard output, or fails with all that it printed. */
export function run(cwd, [program, ...words], env = process.env) {
  const child = spawn(program, words, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      printed[name] += text;
    });
  }
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => {
      if (code === 0) return resolve(printed.stdout);
      const command = [program, ...words].join(" ");
      reject(new Error(`${command}\nended with ${code ?? signal}:\n${printed.stdout}${printed.stderr}`));
    });
  });
}
