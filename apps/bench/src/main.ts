import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { measure, median, type Run } from "./measure.js";
import { floorCommand } from "./peers.js";
import { generate } from "./recordings.js";
import { type Workload, workloads } from "./workloads.js";

const HELP = `Usage: pnpm bench [WORKLOAD...] [--runs N] [--scale X] [--no-peers] [--folder PATH]

Runs each workload N times (5), in turn with the FFTW yardstick and its peer, and prints medians.
Recordings are X times their usual length, and are kept in PATH for the next run (8 GB for all).`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "5" },
    scale: { type: "string", default: "1" },
    folder: { type: "string", default: join(tmpdir(), "pulsekit-bench") },
    "no-peers": { type: "boolean" },
    help: { type: "boolean" },
  },
});
const folder = resolve(values.folder);
const all = workloads(folder, Number(values.scale));
const chosen = positionals.length ? all.filter(({ name }) => positionals.includes(name)) : all;
if (
  values.help ||
  chosen.length < positionals.length ||
  !(Number(values.runs) >= 1 && Number(values.scale) > 0)
) {
  console.log(`${HELP}\nWorkloads: ${all.map(({ name }) => name).join(", ")}`);
  process.exit(values.help ? 0 : 2);
}

const digits = (value: number) => (Number.isFinite(value) ? `${Number(value.toPrecision(3))}` : "");

async function compare({ name, recording, absolute, ours, peer }: Workload): Promise<string[]> {
  await generate(folder, recording);
  const yardstick = absolute ? undefined : floorCommand(folder);
  const contenders = [ours, ...(peer && !values["no-peers"] ? [peer] : [])].map((contender) => ({
    contender,
    command: contender.command(),
    runs: [] as Run[],
  }));
  const floors: number[] = [];
  // A process that only starts is too quick to time well in a few runs.
  for (let round = 0; round < Number(values.runs) * (absolute ? 10 : 1); round++) {
    if (yardstick) floors.push(Number(measure(yardstick, folder).output));
    for (const { contender, command, runs } of contenders) {
      if (!command) continue;
      const run = measure(command, folder);
      await contender.check?.(run.output);
      runs.push(run);
    }
  }
  const [own, other = []] = contenders.map(({ runs }) =>
    runs.map((run) => run.seconds / (absolute ? 1 : recording.seconds)),
  );
  const [ownPeak, otherPeak = Number.NaN] = contenders.map(({ runs }) =>
    Math.max(...runs.map((run) => run.peakBytes ?? Number.NaN)),
  );
  return [
    name,
    `${digits(median(own))} (${digits(Math.min(...own))} to ${digits(Math.max(...own))})`,
    digits(ownPeak / 1e6),
    digits(median(floors)),
    digits(median(own) / median(floors)),
    other.length ? (peer?.name ?? "") : "",
    digits(median(other)),
    digits(otherPeak / 1e6),
    digits(median(other) / median(own)),
  ];
}

const columns = [
  "workload",
  "time (range)",
  "MB",
  "FFTW floor",
  "floors",
  "peer",
  "its time",
  "its MB",
  "speed-up",
];
const printRow = (cells: string[]) => console.log(`| ${cells.join(" | ")} |`);
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}; medians of ${values.runs} runs.`,
);
console.log(
  "Times are seconds for each second of data (info: seconds). A blank needs a program that is not installed.\n",
);
printRow(columns);
printRow(columns.map(() => "---"));
for (const workload of chosen) printRow(await compare(workload));
