import { createRequire } from "node:module";
import type * as commander from "commander";

// Importing a CommonJS package starts Node's lexer for them, which costs as much again as commander itself.
export const { Command, CommanderError, Option }: typeof commander = createRequire(import.meta.url)(
  "commander",
);
