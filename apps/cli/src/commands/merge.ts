import { type Call, type Command, FOLD_EXAMPLE, SIMULATE_EXAMPLE } from "../command.js";
import { sortOutputs } from "../figures.js";
import { readFlags } from "../flags/flag.js";
import { ONE_THREAD_FLAGS, outputFlags } from "../flags/running.js";
import { checkExtensions, requireOutputs, wrote } from "../outputs.js";
import { RESULT_EXTENSIONS } from "../processing.js";
import { showResult } from "../reports/result.js";
import { commandLine } from "../shell.js";
import { Meter } from "../terminal/progress.js";

const FLAGS = {
  ...outputFlags("what fold or filterbank could have written; may repeat"),
  ...ONE_THREAD_FLAGS,
};
const EXTENSIONS = [...new Set([".fil", ...RESULT_EXTENSIONS.fold])];

async function run(call: Call): Promise<void> {
  const { outputs = [], force } = readFlags(FLAGS, call.typed);
  requireOutputs(outputs, EXTENSIONS);
  checkExtensions(outputs, EXTENSIONS);
  const { mergeFiles } = await import("@pkg/pipeline/node");
  const { watch } = new Meter(call, "Merging");
  showResult(
    await mergeFiles(call.operands, { ...watch, ...sortOutputs(outputs), force, command: commandLine() }),
    call,
  );
  call.tell(...wrote(outputs));
}

export const merge: Command = {
  name: "merge",
  summary: "put together the parts of a job that ran in shards",
  description:
    "Put together the parts that fold or filterbank wrote with --shard. The result is that of a single run; the recording is not needed.",
  operands: ["<part...>", "every part of one job, in any order"],
  flags: { Output: FLAGS },
  example: [
    SIMULATE_EXAMPLE,
    "for k in 1 2; do",
    `  ${FOLD_EXAMPLE} \\`,
    "    --shard $k/2 -o part-$k",
    "done",
    "pulsekit merge part-1 part-2 -o fold.npz",
  ],
  run,
};
