import { access, mkdir, open, readdir, readFile, rm, rmdir } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { FormatError } from "@pkg/core";
import { fileSink, fileSource, ioError } from "@pkg/core/node";
import { refusal } from "../job/refusal.js";
import {
  encodeHeader,
  encodeSegment,
  LAST_LINE,
  openPart,
  type Part,
  type PartHeader,
  wholeSegments,
} from "../parts/format.js";
import { completing } from "../results/sinks.js";
import { type Segment, SegmentJoiner } from "../run/segment.js";

/** A part that grows by finished segments. A torn end is found by its checksum, and cut off. */
const LOG = "log";
/** The sums so far of a fold's unfinished sub-integration: a part of one segment, replaced whole. */
const OPEN = "open";
/** Says that outputs may already have their final names, so that finding them is no reason to refuse. */
const RENAMING = "renaming";
/** Lists the outputs' temporary files. */
const WRITING = "writing";
/** As core's file sinks name them, with the process id. */
const TEMPORARY = /^\.pulsekit-(\d+)-\w*\.tmp$/;

const namesIn = (folder: string) => readdir(folder).catch((): string[] => []);

const exists = (path: string) =>
  access(path).then(
    () => true,
    () => false,
  );

async function replace(path: string, chunks: readonly Uint8Array[]): Promise<void> {
  const sink = await fileSink(path, { force: true });
  await completing([sink], async () => {
    for (const chunk of chunks) await sink.write(chunk);
  });
}

/** A folder that keeps a run's finished work, and is whole whenever the process may die. */
export class Checkpoint {
  readonly #folder: string;
  readonly #header: PartHeader;

  constructor(folder: string, header: PartHeader) {
    this.#folder = folder;
    this.#header = header;
  }

  /** Refuses, or with `force` drops, another job's work. Says whether an earlier run got as far as its outputs. */
  async claim(force: boolean): Promise<boolean> {
    const log = await this.#own(LOG);
    if (log) return log.complete && exists(this.#path(RENAMING));
    if (!force && (await exists(this.#path(LOG)))) {
      throw refusal(
        "resume",
        `${this.#folder} holds the checkpoint of another job, shard or input, or one that cannot be read.` +
          " Run that job's command to finish it, or drop it with `force`.",
      );
    }
    // A mark alone is what a kill leaves when a finished run was removing its checkpoint.
    const finished = await exists(this.#path(RENAMING));
    await this.#clear([LOG, OPEN, RENAMING]);
    return finished;
  }

  /** Does what is left of the work, saving every `seconds`, and gives all of it as a part. */
  async complete(segmentsFrom: (step: number) => AsyncIterable<Segment>, seconds: number): Promise<Part> {
    try {
      await mkdir(this.#folder).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== "EEXIST") throw error;
      });
      await this.#clear([]);
      if (!(await exists(this.#path(LOG))))
        await replace(this.#path(LOG), [await encodeHeader(this.#header)]);
      await this.#extend(segmentsFrom, seconds);
    } catch (cause) {
      throw this.#failure(cause);
    }
    return this.#open(LOG);
  }

  /** Notes the temporary files of the outputs just opened, which a kill would leave behind. */
  async markWriting(outputs: readonly string[]): Promise<void> {
    const left = await readFile(this.#path(WRITING), "utf8").catch(() => "");
    for (const path of left.split("\0")) if (TEMPORARY.test(basename(path))) await rm(path, { force: true });
    const own: string[] = [];
    for (const folder of new Set(outputs.map((path) => resolve(dirname(path))))) {
      const names = (await namesIn(folder)).filter(
        (name) => TEMPORARY.exec(name)?.[1] === String(process.pid),
      );
      own.push(...names.map((name) => join(folder, name)));
    }
    await this.#mark(WRITING, own.join("\0"));
  }

  /** Call just before the outputs take their names. */
  markRenaming(): Promise<void> {
    return this.#mark(RENAMING, "");
  }

  /** For a run that failed in good order, and so left neither outputs nor temporary files. */
  unmark(): Promise<void> {
    return this.#clear([WRITING, RENAMING]);
  }

  async remove(): Promise<void> {
    await this.#clear([WRITING, OPEN, LOG, RENAMING]);
    // Whatever else the folder holds is not ours to remove.
    await rmdir(this.#folder).catch(() => {});
  }

  async #extend(segmentsFrom: (step: number) => AsyncIterable<Segment>, seconds: number): Promise<void> {
    const header = this.#header;
    const log = await this.#open(LOG);
    let [step, length] = [log.start, log.body];
    for await (const [segment, next] of wholeSegments(log)) [step, length] = [segment.end, next];
    const joiner = new SegmentJoiner(header.outline, header.end);
    const unfinished = await this.#own(OPEN);
    if (unfinished?.start === step)
      for await (const [segment] of wholeSegments(unfinished)) joiner.add(segment);

    const file = await open(this.#path(LOG), "a");
    try {
      await file.truncate(length);
      let saved = performance.now();
      for await (const segment of segmentsFrom(joiner.open?.end ?? step)) {
        const finished = joiner.add(segment);
        if (finished) await file.appendFile(await encodeSegment(finished));
        if (performance.now() - saved < 1000 * seconds) continue;
        await file.datasync();
        if (joiner.open) await this.#saveOpen(joiner.open);
        saved = performance.now();
      }
      await file.appendFile(LAST_LINE);
    } finally {
      await file.close();
    }
  }

  async #saveOpen(segment: Segment): Promise<void> {
    const header = await encodeHeader({ ...this.#header, start: segment.start, end: segment.end });
    await replace(this.#path(OPEN), [header, await encodeSegment(segment), LAST_LINE]);
  }

  /** By a rename, so that no kill leaves the mark without its text. */
  async #mark(name: string, text: string): Promise<void> {
    await replace(this.#path(name), [new TextEncoder().encode(text)]).catch((cause) => {
      throw this.#failure(cause);
    });
  }

  #path(name: string): string {
    return join(this.#folder, name);
  }

  async #open(name: string): Promise<Part> {
    return openPart(await fileSource(this.#path(name)));
  }

  /** The file, if it is there and belongs to this run. */
  async #own(name: string): Promise<Part | undefined> {
    if (!(await exists(this.#path(name)))) return undefined;
    const part = await this.#open(name).catch((error) => {
      if (!(error instanceof FormatError)) throw error;
    });
    const { fingerprint, shard } = this.#header;
    const same =
      part && part.fingerprint === fingerprint && JSON.stringify(part.shard) === JSON.stringify(shard);
    return same ? part : undefined;
  }

  /** Removes the named files, in order, and the temporary ones of a run that was killed. */
  async #clear(names: readonly string[]): Promise<void> {
    const present = await namesIn(this.#folder);
    const stale = present.filter((name) => TEMPORARY.test(name));
    for (const name of [...stale, ...names.filter((own) => present.includes(own))])
      await rm(this.#path(name));
  }

  /** Errors of the file system get words; those of the work, and an abort's reason, pass as they are. */
  #failure(cause: unknown): unknown {
    const fromSystem = cause instanceof Error && "syscall" in cause;
    return fromSystem ? ioError(`Cannot keep the checkpoint in ${this.#folder}`, cause) : cause;
  }
}
