import type { ProcessingJob, SimulationPreset } from "@pkg/pipeline";
import { filledFields, type Inputs, kindOf } from "./fields.js";

/** One word for a POSIX shell, whatever it holds. */
const quoted = (word: string) => (/^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A file's name, kept from being read as a flag. */
const pathOf = ({ name }: File) => quoted(name.startsWith("-") ? `./${name}` : name);

/** The command that gives the same result, in the folder that holds the files. */
export function commandLine(inputs: Inputs, preset?: SimulationPreset): string {
  const { recordings, predictor, settings } = inputs;
  const kind = kindOf(settings);
  const flags = filledFields(inputs).map(([{ name, parse }, text]) =>
    parse ? `--${name}${text.startsWith("-") ? "=" : " "}${quoted(text)}` : `--${name}`,
  );
  if (predictor && kind === "fold") flags.unshift(`--polyco ${pathOf(predictor)}`);
  const lines = [`pulsekit ${kind}`];
  for (const part of [...recordings.map(pathOf), ...flags, `-o ${kind}.npz -o ${kind}.png`]) {
    if (lines[lines.length - 1].length + part.length < 76) lines[lines.length - 1] += ` ${part}`;
    else lines.push(`  ${part}`);
  }
  const command = lines.join(" \\\n");
  return preset ? `pulsekit simulate --preset ${preset} -o ${pathOf(recordings[0])}\n${command}` : command;
}

/** An ES module for Node that gives the same result. */
export function typeScript(inputs: Inputs, job: ProcessingJob, preset?: SimulationPreset): string {
  const { recordings, predictor } = inputs;
  const json = JSON.stringify;
  const entries = Object.entries(job)
    .filter(([key]) => key !== "polyco" && key !== "version")
    .map(([key, value]) => `  ${key}: ${json(value)},`);
  const folds = job.kind === "fold";
  const summarize = folds ? "summarizeFold" : "summarizeSpectrum";
  const imports = [
    `import { ${summarize} } from "@pkg/core";`,
    'import { planFiles, runFiles } from "@pkg/pipeline/node";',
  ];
  const steps: string[] = [];
  if (preset) {
    imports.push('import { fileSink } from "@pkg/core/node";', 'import { simulate } from "@pkg/pipeline";');
    steps.push(
      `const sink = await fileSink(${json(recordings[0].name)});`,
      `const simulation = await simulate({ kind: "simulate", preset: ${json(preset)} }, sink);`,
    );
  }
  if (predictor && folds && preset) entries.push("  polyco: simulation.polyco,");
  else if (predictor && folds) {
    imports.push(
      'import { parsePredictor } from "@pkg/polyco";',
      'import { readFile } from "node:fs/promises";',
    );
    const choice = job.pulsar ? `, { pulsar: ${json(job.pulsar)} }` : "";
    steps.push(`const predictor = parsePredictor(await readFile(${json(predictor.name)})${choice});`);
    entries.push("  polyco: predictor.toString(),");
  }
  return [
    ...imports,
    "",
    ...steps,
    `const plan = await planFiles(${json(recordings.map(({ name }) => name))}, {`,
    ...entries,
    "});",
    `const result = await runFiles(plan, { outputs: ["${job.kind}.npz"] });`,
    `console.log("S/N", ${summarize}(result.data).stats.snr);`,
  ].join("\n");
}
