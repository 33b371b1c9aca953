import { constants } from "node:os";
import { isOnTerminal, showStatus } from "./terminal/output.js";

/** How long work may take to stop by itself. Exiting removes unfinished files too. */
const GRACE_MILLISECONDS = 500;

/** Ends by the signal itself, as a shell expects: an exit code would not stop a loop of commands. */
function die(name: NodeJS.Signals): never {
  showStatus("");
  process.removeAllListeners(name);
  process.on("exit", () => process.kill(process.pid, name));
  process.exit(128 + constants.signals[name]);
}

/** Runs `action` with a signal that Ctrl-C, SIGTERM and a closed terminal abort. */
export async function interruptible(action: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  function stop(name: NodeJS.Signals): void {
    // Node undoes what nohup sets up, so a run whose output goes elsewhere has to outlive its terminal itself.
    if (name === "SIGHUP" && !isOnTerminal()) return;
    if (received) die(name);
    received = name;
    controller.abort();
    setTimeout(die, GRACE_MILLISECONDS, name);
  }
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, stop);
  await action(controller.signal);
  if (received) die(received);
}
