import { PulsekitError } from "@pkg/core";
import { CommanderError } from "./commander.js";
import { flagOf, withFlags } from "./flags/names.js";
import { complain } from "./terminal/output.js";

export const BAD_DATA = 1;
const BAD_USAGE = 2;

/** Whether the command line has to change, rather than the files. */
function isUsage({ code, option }: PulsekitError): boolean {
  return code === "usage" || (code === "limit" && option !== undefined) || option === "start";
}

/** Says what went wrong, and gives the exit code. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (error instanceof PulsekitError) {
    const message = withFlags(error.message);
    const flag = error.option && flagOf(error.option);
    const named = !flag || flag === "--output" || message.includes(flag);
    complain("error", named ? message : `${message} (See ${flag}.)`);
    return isUsage(error) ? BAD_USAGE : BAD_DATA;
  }
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  complain(
    "error",
    process.env.PULSEKIT_DEBUG
      ? `${stack}`
      : `${message}\nThis was not foreseen. With PULSEKIT_DEBUG=1, the same command shows where it happened.`,
  );
  return BAD_DATA;
}
