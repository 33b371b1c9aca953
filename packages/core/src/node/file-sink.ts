import { rmSync } from "node:fs";
import { open, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { IoError, UsageError } from "../errors.js";
import type { ByteSink } from "../sink.js";
import { ioError } from "./io-error.js";

export interface FileSinkOptions {
  /** Replace a file that exists. */
  force?: boolean;
}

const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

async function checkTarget(path: string, force: boolean): Promise<void> {
  const existing = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT") throw error;
  });
  if (existing && !existing.isFile()) {
    throw new IoError(
      `Cannot write ${path}: it is ${existing.isDirectory() ? "a folder" : "not a regular file"}.`,
    );
  }
  if (existing && !force) throw new UsageError(`${path} exists; \`force\` replaces it.`, { option: "force" });
}

/**
 * Writes under a temporary name beside `path` and renames on `close`. A path that cannot be written is refused
 * here, before any work. If the process exits first, the temporary file is removed.
 */
export async function fileSink(path: string, { force = false }: FileSinkOptions = {}): Promise<ByteSink> {
  const fail = (cause: unknown): never => {
    throw ioError(`Cannot write ${path}`, cause);
  };
  await checkTarget(path, force).catch(fail);
  const temporary = join(
    dirname(path),
    `.pulsekit-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
  );
  const handle = await open(temporary, "wx").catch(fail);
  if (unfinished.size === 0) process.on("exit", removeUnfinished);
  unfinished.add(temporary);
  let state: "open" | "closed" | "aborted" = "open";
  let queue: Promise<unknown> = Promise.resolve();

  function finish(outcome: typeof state): void {
    state = outcome;
    unfinished.delete(temporary);
    if (unfinished.size === 0) process.off("exit", removeUnfinished);
  }

  async function discard(): Promise<void> {
    if (state !== "open") return;
    await handle.close().catch(() => {});
    await rm(temporary, { force: true });
    finish("aborted");
  }

  /** Steps run in the order asked for, and one that fails ends the file. */
  function step(action: () => Promise<void>): Promise<void> {
    const done = queue.then(action).catch(async (cause) => {
      await discard();
      fail(cause);
    });
    queue = done.catch(() => {});
    return done;
  }

  function checkOpen(): void {
    if (state !== "open") throw new IoError(`Cannot write ${path}: the sink was ${state}.`);
  }

  return {
    write: (bytes) =>
      step(async () => {
        checkOpen();
        await handle.writeFile(bytes);
      }),
    close: () =>
      step(async () => {
        if (state === "closed") return;
        checkOpen();
        await handle.datasync();
        await handle.close();
        await checkTarget(path, force);
        await rename(temporary, path);
        finish("closed");
      }),
    abort: () => step(discard),
  };
}
