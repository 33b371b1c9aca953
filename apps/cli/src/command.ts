import type { WarningHandler } from "@pkg/core";
import type { Flag, Typed } from "./flags/flag.js";

/** One run of a command. */
export interface Call {
  /** The arguments that are not flags. */
  operands: string[];
  typed: Typed;
  quiet: boolean;
  signal: AbortSignal;
  onWarning: WarningHandler;
  /** Prints what a person may like to know, unless the run is quiet. */
  tell(...lines: string[]): void;
}

export interface Command {
  name: string;
  summary: string;
  description: string;
  operands?: readonly [usage: string, help: string];
  /** By the heading under which the help lists them. */
  flags: Record<string, Record<string, Flag<unknown>>>;
  /** Shell lines that work in an empty folder. */
  example: readonly string[];
  run(call: Call): Promise<void>;
}

/** The start of most examples, and the flags that suit the recording it makes. */
export const SIMULATE_EXAMPLE = "pulsekit simulate -o scan.vdif";
export const LAYOUT_EXAMPLE = "--freq 600 --sideband U --pol L,R";
export const FOLD_EXAMPLE = `pulsekit fold scan.vdif --polyco scan.polyco ${LAYOUT_EXAMPLE}`;
