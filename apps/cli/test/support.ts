import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { fileSource } from "@pkg/core/node";
import { readResult } from "@pkg/pipeline";
import { afterAll, beforeAll, expect } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { scratchPath } from "../../../test/support/tools.js";

export const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
if (!existsSync(MAIN)) throw new Error("These tests run the built command line: npm run build");

export const LAYOUT = "--freq 600 --sideband U --pol L,R";
export const FOLD = `fold scan.vdif --polyco scan.polyco ${LAYOUT}`;
export const FILTERBANK = `filterbank scan.vdif ${LAYOUT} --nchan 32 --tsamp 128us --dm 25`;
/** Of the default simulation: two threads, 500 frames a second. */
export const FRAME_BYTES = 8032;

/** A user's working folder. */
export class Folder {
  constructor(path = dirname(scratchPath("any"))) {
    this.path = path;
  }

  at = (name) => join(this.path, name);
  read = (name) => readFileSync(this.at(name));
  list = (name = ".") => readdirSync(this.at(name)).sort();
  has = (name) => existsSync(this.at(name));
  result = async (name) => (await readResult(await fileSource(this.at(name)))).data;

  spawn(program, words, env = {}) {
    const child = spawn(program, words, { cwd: this.path, env: { ...process.env, ...env } });
    const text = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (more) => (text[name] += more));
    const ended = new Promise((resolve) =>
      child.on("close", (code, signal) => resolve({ code, signal, ...text })),
    );
    return { child, text, ended };
  }

  /** `line` is split at spaces; each of `words` is one argument. */
  start(line, words = [], env = {}) {
    return this.spawn(process.execPath, [MAIN, ...line.split(" ").filter(Boolean), ...words], env);
  }

  run = (line, words, env) => this.start(line, words, env).ended;

  async ok(line, words, env) {
    const outcome = await this.run(line, words, env);
    expect(outcome.code, outcome.stderr).toBe(0);
    return outcome;
  }

  json = async (line, words) => JSON.parse((await this.ok(`${line} --json`, words)).stdout);

  /** Expects a clean refusal that leaves the folder as it was. */
  async refuses(code, pattern, line, words) {
    const before = this.list();
    const outcome = await this.run(line, words);
    expect(outcome.stderr).toMatch(pattern);
    expect(outcome.stderr).toMatch(/^error: /m);
    expect(outcome.stderr).not.toMatch(/^\s+at .*:\d+|`\w+`|not foreseen/m);
    expect(outcome.code).toBe(code);
    expect(this.list()).toEqual(before);
    return outcome;
  }

  /** Runs shell lines with `pulsekit` on the PATH. */
  shell(script, env = {}) {
    const bin = scratchPath("pulsekit");
    symlinkSync(MAIN, bin);
    const PATH = `${dirname(bin)}:${dirname(process.execPath)}:${process.env.PATH}`;
    return this.spawn("bash", ["-eo", "pipefail", "-c", script], { PATH, ...env }).ended;
  }
}

/**
 * Simulates once for a file of tests, and gives a maker of folders that hold scan.vdif and scan.polyco. Past one
 * second, the first is repeated with the clock moved on: it holds a whole number of turns.
 */
export function withRecording(seconds) {
  const home = new Folder(join(tmpdir(), `pulsekit-${randomUUID()}`));
  beforeAll(async () => {
    mkdirSync(home.path);
    await home.ok(`simulate --duration ${Math.min(1, seconds)} -o scan.vdif`);
    const bytes = home.read("scan.vdif");
    for (let second = 1; second < seconds; second++) {
      for (let at = 0; at < bytes.length; at += FRAME_BYTES)
        bytes.writeUInt32LE(bytes.readUInt32LE(at) + 1, at);
      appendFileSync(home.at("scan.vdif"), bytes);
    }
  });
  afterAll(() => rmSync(home.path, { recursive: true }));
  return (path) => {
    const folder = new Folder(path);
    for (const name of home.list()) symlinkSync(home.at(name), folder.at(name));
    return folder;
  };
}

/** Waits for a condition; the test's own timeout is the limit. */
export async function until(condition, pause = 2) {
  while (!(await condition())) await sleep(pause);
}

export function expectSameFold(actual, expected) {
  expect(actual.profile.shape).toEqual(expected.profile.shape);
  expect(relativeRms(actual.weight.data, expected.weight.data)).toBeLessThan(1e-12);
  expect(relativeRms(actual.profile.data, expected.profile.data)).toBeLessThan(1e-6);
}

/** A .npy file, read without the code under test. */
export function parseNpy(bytes, Type = Float32Array) {
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString("latin1", 10, start);
  return {
    descr: /'descr': '([^']+)'/.exec(header)[1],
    shape: /\(([^)]*)\)/.exec(header)[1].match(/\d+/g).map(Number),
    data: new Type(new Uint8Array(bytes.subarray(start)).buffer),
  };
}

/** The S/N and the phase that a command printed. */
export function printedPulse(stdout) {
  const [, snr, phase] = /^S\/N ([\d.]+) at phase ([\d.]+)/m.exec(stdout);
  return { snr: Number(snr), phase: Number(phase) };
}
