import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { FormatError } from "@pkg/core";
import { fileSource, ioError } from "@pkg/core/node";
import { readPartInfo } from "@pkg/pipeline";
import { writeOutputs } from "../outputs.js";

const RECORD = "jobs.json";
const RECORD_VERSION = 1;

export const SHARD_SCRIPT = "shard.sh";
export const MERGE_SCRIPT = "merge.sh";
export const PREDICTOR_COPY = "predictor";
/** The merge leaves this once its outputs are written: not every cluster keeps exit codes. */
export const MERGED_MARK = "merged";
export const MERGE_LOG = "merge.log";
export const partName = (shard: number | string) => `part-${shard}`;
export const shardLogName = (shard: number | string) => `shard-${shard}.log`;

/** What has been submitted from a folder. */
export interface Submitted {
  fingerprint: string;
  count: number;
  arrayIds: string[];
  mergeId?: string;
}

export const jobIdsOf = ({ arrayIds, mergeId }: Submitted) => [...arrayIds, ...(mergeId ? [mergeId] : [])];

function parseRecord(text: string): Submitted | undefined {
  try {
    const { version, ...record } = JSON.parse(text);
    const valid = version === RECORD_VERSION && jobIdsOf(record).every((id) => /^\d+$/.test(id));
    return valid ? record : undefined;
  } catch {
    return undefined;
  }
}

/** The folder beside the output that holds a cluster run's scripts, logs, parts and job ids. */
export class WorkFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  /** Listing, unlike asking for one name, makes a network file system look again. */
  async names(): Promise<Set<string>> {
    return new Set(await this.#unlessAbsent(readdir(this.path), "."));
  }

  text(name: string): Promise<string | undefined> {
    return this.#unlessAbsent(readFile(this.pathOf(name), "utf8"), name);
  }

  async submitted(): Promise<Submitted | undefined> {
    const text = await this.text(RECORD);
    const record = text === undefined ? undefined : parseRecord(text);
    if (text === undefined || record) return record;
    throw new FormatError(
      `${this.pathOf(RECORD)} is not a list of jobs of version ${RECORD_VERSION}. Remove it once none of them is queued.`,
    );
  }

  /** The shards whose parts are whole and of this job. */
  async finished({ fingerprint, count }: Submitted): Promise<Set<number>> {
    const names = await this.names();
    const done = new Set<number>();
    for (let index = 1; index <= count; index++) {
      if (!names.has(partName(index))) continue;
      const part = await readPartInfo(await fileSource(this.pathOf(partName(index)))).catch((error) => {
        if (!(error instanceof FormatError)) throw error;
      });
      const fits =
        part?.fingerprint === fingerprint && part.shard.index === index && part.shard.count === count;
      if (fits && part.complete) done.add(index);
    }
    return done;
  }

  async write(name: string, content: string | Uint8Array): Promise<void> {
    await mkdir(this.path, { recursive: true }).catch((cause) => {
      throw ioError(`Cannot make ${this.path}`, cause);
    });
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    await writeOutputs({ outputs: [this.pathOf(name)], inputs: [], force: true }, ([sink]) =>
      sink.write(bytes),
    );
  }

  record(submitted: Submitted): Promise<void> {
    return this.write(RECORD, `${JSON.stringify({ version: RECORD_VERSION, ...submitted }, null, 2)}\n`);
  }

  async remove(name: string): Promise<void> {
    await this.#unlessAbsent(rm(this.pathOf(name)), name);
  }

  #unlessAbsent<T>(action: Promise<T>, name: string): Promise<T | undefined> {
    return action.catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === "ENOENT") return undefined;
      throw ioError(`Cannot use ${this.pathOf(name)}`, cause);
    });
  }
}
