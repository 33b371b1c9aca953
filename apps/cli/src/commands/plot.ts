import { realignFold, UsageError } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { readResult } from "@pkg/pipeline";
import { type Call, type Command, FOLD_EXAMPLE, SIMULATE_EXAMPLE } from "../command.js";
import { FIGURE_EXTENSIONS, renderFigure } from "../figures.js";
import { parseText, readFlags, valued } from "../flags/flag.js";
import { dmFlag } from "../flags/processing.js";
import { ONE_THREAD_FLAGS, outputFlags } from "../flags/running.js";
import { checkExtensions, writeOutputs, wrote } from "../outputs.js";
import { showResult } from "../reports/result.js";
import { Meter } from "../terminal/progress.js";

const FLAGS = {
  ...outputFlags(".png or .svg; may repeat"),
  dm: dmFlag("line the channels up at this DM (default: the result's own)"),
  title: valued("title <text>", "the figure's title (default: the source)", parseText),
  ...ONE_THREAD_FLAGS,
};

async function run(call: Call): Promise<void> {
  const { outputs = [], force, dm, title } = readFlags(FLAGS, call.typed);
  checkExtensions(outputs, FIGURE_EXTENSIONS);
  if (dm !== undefined && dm < 0) throw new UsageError(`--dm must be a number from 0, not ${dm}.`);
  const source = await fileSource(call.operands);
  const result = await writeOutputs({ outputs, inputs: call.operands, force }, async (sinks) => {
    const read = await readResult(source, { dm, ...new Meter(call, "Reading").watch });
    if (dm && read.data.meta.skyFrequencies === false) {
      throw new UsageError(`--dm needs sky frequencies, and ${source.name} was made without --freq.`);
    }
    if (read.kind === "fold" && dm !== undefined) read.data = realignFold(read.data, dm);
    for (const [i, path] of outputs.entries()) await sinks[i].write(await renderFigure(read, path, title));
    call.signal.throwIfAborted();
    return read;
  });
  showResult(result, call);
  call.tell(...wrote(outputs));
}

export const plot: Command = {
  name: "plot",
  summary: "draw a saved fold or filterbank",
  description: "Draw a saved fold or filterbank here, and as a figure if -o is given.",
  operands: ["<result>", "a .npz of pulsekit's, a fold-mode PSRFITS file, or a SIGPROC .fil or .tim"],
  flags: { Figure: FLAGS },
  example: [
    SIMULATE_EXAMPLE,
    `${FOLD_EXAMPLE} \\`,
    "  --subint 0.1 -o fold.npz",
    "pulsekit plot fold.npz -o fold.svg",
  ],
  run,
};
