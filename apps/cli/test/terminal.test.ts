import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { describeWith } from "../../../test/support/tools.js";
import { FOLD, Folder, withRecording } from "./support.js";

const recorded = withRecording(20);
const COMMANDS = [
  "demo",
  "info",
  "check",
  "export",
  "fold",
  "filterbank",
  "phase",
  "simulate",
  "merge",
  "plot",
];
const SHORT_FOLD = `${FOLD} --duration 0.1`;
const ESCAPE = "\x1b";
const manual = readFileSync(new URL("../../../docs/cli.md", import.meta.url), "utf8");

test("the help lists every command, and --version gives the package's", async () => {
  const folder = new Folder();
  const { stdout } = await folder.ok("--help");
  for (const name of COMMANDS) expect(stdout).toMatch(new RegExp(`^  ${name} +\\w`, "m"));
  expect(await folder.run("")).toMatchObject({ code: 2, stdout: "", stderr: stdout });
  const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  expect((await folder.ok("--version")).stdout).toBe(`${version}\n`);
});

test.each(COMMANDS)("the example in the help of %s works, and the manual has its flags", async (name) => {
  const folder = new Folder();
  const [usage, example] = (await folder.ok(`${name} --help`)).stdout.split("\nExample:\n");
  const documented = manual.match(/--[a-z-]+/g);
  expect(usage.match(/(?<= )--[a-z-]+/g).filter((flag) => !documented.includes(flag))).toEqual([]);
  expect(example).toContain(`pulsekit ${name}`);
  expect(await folder.shell(example)).toMatchObject({ code: 0, stderr: "" });
});

test("a closed pipe stops neither the work nor its files", async () => {
  const folder = recorded();
  const { child, ended } = folder.start(`${SHORT_FOLD} -o a.npz`);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
  expect(folder.has("a.npz")).toBe(true);
});

test("results that cannot be written are an error", async () => {
  const { code, stderr } = await recorded().shell("ulimit -f 0; pulsekit info scan.vdif --json > info.json");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: Cannot write to standard output.*\n$/)]);
});

test("control characters in files and their names never reach the terminal", async () => {
  const folder = recorded();
  const odd = `a${ESCAPE}[2J\x9b\u202e\rb`;
  await folder.ok(SHORT_FOLD, ["--source", odd, "-o", `${odd}.npz`]);
  writeFileSync(folder.at("odd"), `${folder.read("scan.polyco")}${" ".repeat(5000)}\n${odd} 1 2 3\n`);
  const outcomes = [
    await folder.ok("info", [`${odd}.npz`]),
    await folder.ok("info --json", [`${odd}.npz`]),
    await folder.run("info", [odd]),
    await folder.run("info", [`--${odd}`]),
    await folder.run("phase --polyco odd 60310.5"),
    await folder.ok(`${SHORT_FOLD} --slurm 2 --dry-run -o`, [`${odd}.fits`]),
  ];
  for (const { stdout, stderr } of outcomes) expect(stdout + stderr).toMatch(/^(\n|[^\p{Cc}\u202e])+$/u);
  expect(outcomes[0].stdout).toContain("a\\u001b[2J");
  expect(JSON.parse(outcomes[1].stdout).meta.source).toBe(odd);
});

test("off a terminal there is no progress and no colour", async () => {
  const { stdout, stderr } = await recorded().ok(`${FOLD} --duration 5`);
  expect(stderr).toBe("");
  expect(stdout).not.toContain(ESCAPE);
});

describeWith("script", "on a terminal", () => {
  const onTerminal = async (line, env) =>
    (
      await recorded().shell(`script -qec 'pulsekit ${line}' /dev/null </dev/null`, {
        TERM: "xterm",
        NO_COLOR: "",
        ...env,
      })
    ).stdout;
  const COLOUR = new RegExp(`${ESCAPE}\\[\\d+m`);

  test("progress gives the speed and the time left, and NO_COLOR leaves it on", async () => {
    const text = await onTerminal(`${FOLD} --threads 1`, { NO_COLOR: "1" });
    expect(text).toMatch(/\d+% +[\d.]+× real time, .* left/);
    expect(text).not.toMatch(COLOUR);
  });

  test("the profile is in colour, and --quiet leaves only the result", async () => {
    expect(await onTerminal(SHORT_FOLD)).toMatch(COLOUR);
    expect(await onTerminal(`${FOLD} --duration 5 --quiet`)).toMatch(/^S\/N [^\n]*\n$/);
  });
});
