import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { MHz } from "@pkg/core";
import { checkOutcome, foldOutcome } from "./checks.js";
import { dspsrCommand, pythonCommand } from "./peers.js";
import { A, B, pathOf, polycoOf, type Recording } from "./recordings.js";

export interface Contender {
  name: string;
  /** Undefined where a peer is not installed. */
  command(): string[] | undefined;
  check?(output: string): Promise<void> | void;
}

export interface Workload {
  name: string;
  recording: Recording;
  /** Times are of the process alone, not for each second of data. */
  absolute?: boolean;
  ours: Contender;
  peer?: Contender;
}

const cli = [process.execPath, createRequire(import.meta.url).resolve("@pkg/cli/dist/main.js")];

/** Every workload, on recordings `scale` times their usual length. */
export function workloads(folder: string, scale: number): Workload[] {
  const scaled = (recording: Recording, changes: Partial<Recording> = {}): Recording => {
    const changed = { ...recording, ...changes };
    return { ...changed, seconds: Number((changed.seconds * scale).toPrecision(6)) };
  };
  const [a, b, long] = [scaled(A), scaled(B), scaled(A, { seconds: 80 })];
  const printed = (name: string, recording: Recording) => (output: string) =>
    checkOutcome(name, recording, JSON.parse(output));
  const python = (name: string, workload: string, recording: Recording): Contender => ({
    name,
    command: () => pythonCommand(workload, folder, recording),
    check: printed(name, recording),
  });
  const dspsr = (threads: number): Contender => ({
    name: "dspsr",
    command: () => dspsrCommand(folder, a, threads),
  });

  function script(name: string, job: string, recording: Recording, peer: string): Workload {
    const file = fileURLToPath(new URL(`jobs/${job}.js`, import.meta.url));
    const command = () => [process.execPath, file, pathOf(folder, recording), `${recording.sampleRate}`];
    const ours = { name: "pulsekit", command, check: printed(name, recording) };
    return { name, recording, ours, peer: python(peer, job, recording) };
  }

  /** Flags in `changes` replace those of the `fold` workload. */
  function fold(
    name: string,
    recording: Recording,
    changes: Record<string, string | number> = {},
    peer?: Contender,
  ) {
    const out = join(folder, "fold.npz");
    const flags = {
      "sample-rate": `${recording.sampleRate}Hz`,
      ...("period" in changes ? {} : { polyco: polycoOf(folder) }),
      ...{ freq: 1400, sideband: "U", pol: "L,R", dm: 71.02, nchan: 64, nbin: 1024, threads: 1 },
      ...changes,
    };
    const words = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    const rowsPerSample = (recording.threads * recording.channels) / (recording.complex ? 2 : 4);
    const ours: Contender = {
      name: "pulsekit",
      command: () => [...cli, "fold", pathOf(folder, recording), ...words, "--quiet", "--force", "-o", out],
      check: async () => checkOutcome(name, recording, await foldOutcome(out, rowsPerSample)),
    };
    return { name, recording, ours, peer };
  }

  const chime = {
    freq: "800:-0.390625",
    sideband: "L",
    pol: "X,Y",
    dm: 26.76,
    period: 0.7145,
    nchan: 1024,
    nbin: 256,
  };
  return [
    fold("fold", a, {}, dspsr(1)),
    fold("fold-2-threads", a, { threads: 2 }, dspsr(2)),
    script("spectra", "spectra", a, "baseband-tasks"),
    script("decode", "decode", a, "baseband"),
    script("chime-decode", "decode", b, "baseband"),
    fold("chime-fold", b, chime, python("baseband-tasks", "chime-fold", b)),
    fold(
      "fold-8-bit-complex",
      scaled(A, { name: "complex", seconds: 4, sampleRate: 64 * MHz, complex: true, bits: 8 }),
    ),
    fold("fold-8x16-MHz", scaled(A, { name: "threads", sampleRate: 32 * MHz, threads: 8, channels: 1 }), {
      freq: "1376:16",
    }),
    fold("fold-1-channel", a, { nchan: 1 }),
    fold("fold-4096-channels", a, { nchan: 4096 }),
    fold("fold-DM-1000", a, { freq: 400, dm: 1000, nchan: 2048 }),
    fold("fold-1%-lost", scaled(A, { name: "lossy", lost: 0.01 })),
    fold("fold-80-s", long),
    fold("fold-80-s-2-threads", long, { threads: 2 }),
    {
      name: "info",
      recording: a,
      absolute: true,
      ours: { name: "pulsekit", command: () => [...cli, "info", pathOf(folder, a)] },
      peer: { name: "empty Node", command: () => [process.execPath, "-e", ""] },
    },
  ];
}
