import { UsageError, type WarningHandler } from "@pkg/core";
import { version } from "../package.json";
import type { Command } from "./command.js";
import { Option, Command as Parser } from "./commander.js";
import { check } from "./commands/check.js";
import { demo } from "./commands/demo.js";
import { exportCommand } from "./commands/export.js";
import { filterbank } from "./commands/filterbank.js";
import { fold } from "./commands/fold.js";
import { info } from "./commands/info.js";
import { merge } from "./commands/merge.js";
import { phase } from "./commands/phase.js";
import { plot } from "./commands/plot.js";
import { simulateCommand } from "./commands/simulate.js";
import { type Flag, isFlagName } from "./flags/flag.js";
import { withFlags } from "./flags/names.js";
import { QUIET } from "./flags/running.js";
import { complain, print } from "./terminal/output.js";

const COMMANDS = [demo, info, check, exportCommand, fold, filterbank, phase, simulateCommand, merge, plot];

const FOOTER = `
A bare frequency or rate is MHz and a bare duration seconds; units may be typed:
1.4GHz, 390625Hz, 10ms. Several files are one recording.

Example:
  pulsekit demo
  pulsekit fold --help`;

function warnOnce(): WarningHandler {
  const seen = new Set<string>();
  return ({ message }) => {
    if (!seen.has(message)) complain("warning", withFlags(message));
    seen.add(message);
  };
}

function optionOf({ name, short, value, help }: Flag<unknown>) {
  return new Option([short && `-${short},`, `--${name}`, value].filter(Boolean).join(" "), help);
}

function setUp(parser: InstanceType<typeof Parser>, command: Command, signal: AbortSignal): void {
  if (command.operands) parser.argument(...command.operands);
  const typed = new Map<string, string[]>();
  for (const [heading, flags] of Object.entries({ ...command.flags, General: { QUIET } })) {
    for (const flag of Object.values(flags)) {
      parser.addOption(optionOf(flag).helpGroup(`${heading}:`));
      parser.on(`option:${flag.name}`, (text?: string | null) => {
        if (text?.startsWith("--") && !flag.takesFlags) {
          throw new UsageError(`--${flag.name} needs a value, but is followed by ${text}.`);
        }
        typed.set(flag.name, [...(typed.get(flag.name) ?? []), text ?? flag.implied ?? ""]);
      });
    }
  }
  parser.addHelpOption(new Option("-h, --help", "show this help").helpGroup("General:"));
  parser.addHelpText("after", ["\nExample:", ...command.example].join("\n  "));
  parser.action(() => {
    const quiet = typed.has(QUIET.name);
    const tell = quiet ? () => {} : print;
    return command.run({ operands: parser.args, typed, quiet, signal, onWarning: warnOnce(), tell });
  });
}

/** Sees to two habits that commander would misread. */
function tidy(words: readonly string[]): string[] {
  const flags = COMMANDS.flatMap((command) =>
    Object.values(command.flags).flatMap(Object.values<Flag<unknown>>),
  );
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  return words.map((word, i) => {
    if (i >= end || !word.startsWith("-")) return word;
    // PRESTO and tempo2 write long flags with one hyphen.
    if (isFlagName(word.slice(1))) throw new UsageError(`unknown option '${word}'\n(Did you mean -${word}?)`);
    // A flag whose number is optional must not swallow the file that follows it.
    const implied = flags.find(({ name }) => word === `--${name}`)?.implied;
    return implied && Number.isNaN(Number(words[i + 1])) ? `${word}=${implied}` : word;
  });
}

export async function runProgram(words: readonly string[], signal: AbortSignal): Promise<void> {
  const program = new Parser("pulsekit")
    .description("Pulsar baseband processing: from a telescope's recording to a pulse profile.")
    .version(version, "-V, --version", "show the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand("help [command]", "show the help of a command")
    .addHelpText("after", FOOTER)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: (text) => complain("error", text.replace(/^error: /, "").trimEnd()) })
    .exitOverride();
  for (const command of COMMANDS) {
    const parser = program.command(command.name).summary(command.summary).description(command.description);
    // For a quick start, only a command that is named gets its flags.
    if (words.includes(command.name)) setUp(parser, command, signal);
  }
  await program.parseAsync(tidy(words), { from: "user" });
}
