import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { succeeds } from "./measure.js";
import { pathOf, polycoOf, type Recording } from "./recordings.js";

const source = (name: string) => fileURLToPath(new URL(`../peers/${name}`, import.meta.url));

/** The yardstick's command, if a C compiler and FFTW are here. */
export function floorCommand(folder: string): string[] | undefined {
  const program = join(folder, "floor");
  return succeeds(["cc", "-O2", source("floor.c"), "-lfftw3f", "-o", program]) ? [program] : undefined;
}

/** A workload in baseband and baseband-tasks, if $PYTHON can import them. */
export function pythonCommand(name: string, folder: string, recording: Recording): string[] | undefined {
  const python = process.env.PYTHON ?? "python3";
  if (!succeeds([python, "-c", "import baseband, baseband_tasks"])) return undefined;
  return [python, source("workloads.py"), name, pathOf(folder, recording), `${recording.sampleRate}`];
}

/** The `fold` workload in dspsr, with its fastest settings, if it is on the PATH. */
export function dspsrCommand(folder: string, recording: Recording, threads: number): string[] | undefined {
  if (!succeeds(["which", "dspsr"])) return undefined;
  const header = join(folder, "dspsr.hdr");
  const lines = [
    "INSTRUMENT VDIF",
    `DATAFILE ${pathOf(".", recording)}`,
    "FREQ 1400",
    "BW 64",
    "TELESCOPE Arecibo",
    "SOURCE BENCH",
  ];
  writeFileSync(header, `${lines.join("\n")}\n`);
  const flags = `-q -t ${threads} -Z simd -U 8 -F 64:D -b 1024 -d 4 -D 71.02 -O dspsr`.split(" ");
  return ["dspsr", ...flags, "-P", polycoOf(folder), header];
}
