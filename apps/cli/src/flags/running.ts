import { parseDuration, parseShard } from "@pkg/pipeline";
import { parseCount, parseText, repeated, toggle, valued } from "./flag.js";

export const QUIET = { ...toggle("quiet", "print only results, warnings and errors"), short: "q" };

export const JSON_FLAGS = { json: toggle("json", "print JSON") };

export function outputFlags(help: string) {
  return {
    outputs: { ...repeated("output <file>", help, (text, name) => [parseText(text, name)]), short: "o" },
    force: toggle("force", "replace outputs that exist"),
  };
}

export const THREAD_FLAGS = {
  threads: valued("threads <n>", "the most processor threads to use (default: all cores)", parseCount),
};

/** So that one set of flags suits every step of a script. */
export const ONE_THREAD_FLAGS = {
  threads: { ...THREAD_FLAGS.threads, help: "the most processor threads to use; this command needs one" },
};

export const LONG_RUN_FLAGS = {
  resume: toggle("resume", "keep checkpoints beside the output, and go on from them"),
  checkpointSeconds: valued(
    "checkpoint-interval <time>",
    "between checkpoints (default: 10 s)",
    parseDuration,
  ),
  shard: valued("shard <k/n>", "do part K of N only, and write it for pulsekit merge", parseShard),
};
