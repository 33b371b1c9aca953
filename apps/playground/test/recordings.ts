import { execFileSync } from "node:child_process";
import {
  closeSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bytesSource, memorySink } from "@pkg/core";
import { readResult, simulate } from "@pkg/pipeline";
import { gaussian } from "../../../test/support/numeric.js";
import { scratchPath } from "../../../test/support/tools.js";

const local = (path) => fileURLToPath(new URL(path, import.meta.url));

/** A folder like a user's: `pulsekit` is on its PATH and the packages can be imported there. */
export function userFolder() {
  const folder = scratchPath("work");
  mkdirSync(join(folder, "bin"), { recursive: true });
  symlinkSync(local("../node_modules"), join(folder, "node_modules"));
  writeFileSync(join(folder, "bin", "pulsekit"), '#!/bin/sh\nexec "$NODE" "$MAIN" "$@"\n', { mode: 0o755 });
  const PATH = join(folder, "bin") + delimiter + process.env.PATH;
  const env = { ...process.env, PATH, NODE: process.execPath, MAIN: local("../../cli/dist/main.js") };
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
  const path = (name) => join(folder, name);
  return {
    path,
    write(name, content) {
      writeFileSync(path(name), content);
      return path(name);
    },
    read: (name) => readFileSync(path(name)),
    shell: (script) => run("sh", "-ec", script),
    module(text) {
      writeFileSync(path("copied.mjs"), text);
      return run(process.execPath, "copied.mjs");
    },
  };
}

export const resultIn = async (bytes) => (await readResult(bytesSource(bytes))).data;

/** A quarter of a second of a 5 ms pulsar in one 2 MHz band, and the settings that it needs. */
export async function smallScan() {
  const sink = memorySink();
  const { polyco } = await simulate(
    { kind: "simulate", bandwidthHz: 2e6, durationSeconds: 0.25, amplitude: 1 },
    sink,
  );
  const bytes = Buffer.from(sink.bytes());
  return {
    bytes,
    polyco,
    frameBytes: 8 * (bytes.readUInt32LE(8) & 0xffffff),
    fragment: "#data=files&freq=600&sideband=U&pol=L,R",
  };
}

/** A sparse DADA file of 4 MB a second: empty but for the second from `pulsesFrom`, which has pulses at phase 0.7 of 10 ms. */
export function writeDada(path, { seconds, pulsesFrom = 0, keywords = {} }) {
  const header = {
    HDR_VERSION: "1.0",
    HDR_SIZE: 4096,
    UTC_START: "2020-01-01-00:00:00",
    OBS_OFFSET: 0,
    FREQ: 1400,
    BW: 1,
    TSAMP: 1,
    NBIT: 8,
    NDIM: 2,
    NPOL: 2,
    NCHAN: 1,
    BASIS: "Linear",
    ...keywords,
  };
  const noise = gaussian(1);
  const samples = Int8Array.from(
    { length: 4e6 },
    (_, i) => noise() * (Math.abs((i % 4e4) / 4e4 - 0.7) < 0.01 ? 20 : 10),
  );
  const file = openSync(path, "w");
  writeSync(
    file,
    Object.entries(header)
      .map(([key, value]) => `${key} ${value}\n`)
      .join(""),
  );
  ftruncateSync(file, 4096 + 4e6 * seconds);
  writeSync(file, samples, 0, samples.length, 4096 + 4e6 * pulsesFrom);
  closeSync(file);
  return path;
}
