#!/usr/bin/env node
import { reportFailure } from "./failure.js";
import { runProgram } from "./program.js";
import { interruptible } from "./signals.js";

process.on("uncaughtException", (error) => process.exit(reportFailure(error)));

await interruptible(async (signal) => {
  try {
    await runProgram(process.argv.slice(2), signal);
  } catch (error) {
    if (!signal.aborted) process.exitCode = reportFailure(error);
  }
});
