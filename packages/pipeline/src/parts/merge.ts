import { type ByteSource, FormatError, UsageError } from "@pkg/core";
import type { Shard } from "../job/job.js";
import { listed } from "../job/refusal.js";
import { type AssembleOptions, assemble } from "../results/assemble.js";
import type { Output, Result, WriteOptions } from "../results/result.js";
import { abortAll } from "../results/sinks.js";
import type { Segment } from "../run/segment.js";
import { type JobWatch, tracker } from "../run/watch.js";
import { openPart, type Part, partSegments } from "./format.js";

export interface PartInfo {
  job: Result["kind"];
  shard: Shard;
  /** As `Plan.fingerprint` gives it. */
  fingerprint: string;
  /** False if the file is cut short. */
  complete: boolean;
}

/** What a part is, from its two ends. */
export async function readPartInfo(source: ByteSource): Promise<PartInfo> {
  const { outline, shard, fingerprint, complete } = await openPart(source);
  return { job: outline.kind, shard, fingerprint, complete };
}

const nameOf = ({ source, shard }: Part) => `${source.name} (shard ${shard.index}/${shard.count})`;

function difference(part: Part, model: Part): string {
  if (part.fingerprint === model.fingerprint)
    return `it was cut in ${part.shard.count}, not ${model.shard.count}`;
  const [own, other] = [part, model].map(({ outline }) => new Map(Object.entries(outline.job)));
  const keys = [...new Set([...own.keys(), ...other.keys()])];
  const changed = keys.filter((key) => JSON.stringify(own.get(key)) !== JSON.stringify(other.get(key)));
  return changed.length
    ? `its settings differ in ${listed(changed)}`
    : "its input files or the program differ";
}

/** Every fault of a set of parts, so that one look shows what to run again. */
function faultsOf(parts: readonly Part[]): string[] {
  const runs = new Map<string, Part[]>();
  for (const part of parts) {
    const key = `${part.fingerprint}/${part.shard.count}`;
    if (!runs.get(key)?.push(part)) runs.set(key, [part]);
  }
  const [own, ...others] = [...runs.values()].sort((a, b) => b.length - a.length);
  const faults = others
    .flat()
    .map(
      (part) =>
        `${nameOf(part)} is from another job than ${own[0].source.name}: ${difference(part, own[0])}.`,
    );
  const seen = new Map<number, Part>();
  for (const part of own) {
    const twin = seen.get(part.shard.index);
    if (twin) faults.push(`${nameOf(part)} is repeated: ${twin.source.name} is the same shard.`);
    else seen.set(part.shard.index, part);
    if (!part.complete) faults.push(`${nameOf(part)} is cut short: run it again.`);
  }
  const { count } = own[0].shard;
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !seen.has(index));
  const names = listed(
    missing.map((index) => `${index}/${count}`),
    20,
  );
  if (missing.length)
    faults.unshift(missing.length > 1 ? `Shards ${names} are missing.` : `Shard ${names} is missing.`);
  return faults;
}

/** The parts of one whole job, in order. */
export async function openParts(sources: readonly ByteSource[]): Promise<Part[]> {
  if (sources.length === 0) throw new UsageError("There are no parts to merge.");
  const parts: Part[] = [];
  for (const source of sources.flatMap((one) => one.parts ?? [one])) {
    const part = await openPart(source);
    // Thousands of parts need not each hold the same outline.
    parts.push(part.fingerprint === parts[0]?.fingerprint ? { ...part, outline: parts[0].outline } : part);
  }
  const faults = faultsOf(parts);
  const more = faults.length > 12 ? [`And ${faults.length - 12} more faults.`] : [];
  if (faults.length) throw new FormatError([...faults.slice(0, 12), ...more].join("\n"));
  return parts.sort((a, b) => a.shard.index - b.shard.index);
}

export function assembleParts(parts: readonly Part[], options: AssembleOptions): Promise<Result> {
  const { outline } = parts[0];
  const report = tracker(options, outline.end - outline.start, outline.stepRateHz);
  async function* segments(): AsyncGenerator<Segment, void> {
    for (const part of parts) {
      for await (const segment of partSegments(part)) {
        await report(segment.end - outline.start);
        yield segment;
      }
    }
  }
  return assemble(outline, segments(), options);
}

/** Puts together the parts that `runShard` wrote, given in any order. The outputs are all closed, or all aborted. */
export async function mergeParts(
  parts: readonly ByteSource[],
  options: JobWatch & WriteOptions & { outputs?: readonly Output[] } = {},
): Promise<Result> {
  const opened = await openParts(parts).catch(async (error) => {
    await abortAll((options.outputs ?? []).map(({ sink }) => sink));
    throw error;
  });
  return assembleParts(opened, options);
}
