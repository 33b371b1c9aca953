import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { commandLine } from "../src/code.js";
import { FIELDS } from "../src/fields.js";
import { userFolder } from "./recordings.js";

test.each(["fold", "filterbank"])("every field of a %s is a flag of the command", (job) => {
  const settings = { job, ...Object.fromEntries(FIELDS.map(({ name }) => [name, "1"])) };
  const flags = commandLine({ recordings: [], predictor: { name: "p" }, settings }).match(/--[\w-]+/g);
  expect(flags.length).toBeGreaterThan(20);
  expect(
    userFolder()
      .shell(`pulsekit ${job} --help`)
      .match(/--[\w-]+/g),
  ).toEqual(expect.arrayContaining(flags));
});

test("a shell reads any file name back as it was", () => {
  const sign = fc.constantFrom(..."a -'\"\\$`*?~!#&|;<>(){}[]=\n\té");
  fc.assert(
    fc.property(fc.array(fc.string({ unit: sign, minLength: 1 }), { minLength: 1 }), (names) => {
      const command = commandLine({ recordings: names.map((name) => ({ name })), settings: {} });
      const words = execFileSync("sh", ["-c", `pulsekit() { printf '%s\\0' "$@"; }\n${command}`], {
        encoding: "utf8",
      });
      expect(words.split("\0").slice(1, -5)).toEqual(names.map((name) => name.replace(/^-/, "./-")));
    }),
    { numRuns: 30 },
  );
});
