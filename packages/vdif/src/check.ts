import type { ByteSource, Watch } from "@pkg/core";
import { advise } from "./check/advice.js";
import { Census } from "./check/census.js";
import { GapList } from "./check/gaps.js";
import { Histogram } from "./check/histogram.js";
import type { VdifCheck, VdifDamage, VdifThreadCheck } from "./check/report.js";
import { describe, threadHeaders } from "./info.js";
import { SearchingFinder, type Take } from "./place/finder.js";
import { HOLED } from "./place/scan.js";
import { bytePacer, type VdifProgress } from "./progress.js";
import { findHoles } from "./read/holes.js";
import { type Recording, surveyRecording, timeOfStep, type VdifOptions } from "./recording.js";

export interface CheckVdifOptions extends VdifOptions, Watch<VdifProgress> {}

/** Counting levels is slower than a disk, and this many bytes settle them. */
const HISTOGRAM_BYTES = 64 * 2 ** 20;

/** Goes through the file once, counting its frames in their order and placing them as a reader would. */
async function scan(recording: Recording, options: CheckVdifOptions) {
  const { source, chunks, layout, header } = recording;
  const { threadIds, steps } = layout;
  const finder = new SearchingFinder(recording, threadIds, () => {});
  const { route } = finder;
  const census = new Census(recording, (2 * route.reach + 4) * route.pageSteps);
  const gaps = new GapList(steps, threadIds.length);
  const histograms = threadIds.map(() => new Histogram(header));
  const partial = threadIds.map(() => 0);
  const every = Math.ceil(source.length / HISTOGRAM_BYTES);
  const take: Take = (bytes, at, step, lane, flags) => {
    if (flags & HOLED && findHoles(bytes, at, header).length > 0) partial[lane]++;
    else if (step % every === 0) histograms[lane].add(bytes, at + header.headerNbytes);
  };
  const pace = bytePacer(options, source.length);
  await pace(0);
  for (let chunk = 0, step = 0; chunk < chunks.count; chunk++) {
    const placed = await route.placed(chunk);
    await chunks.use(chunk, (loaded) => census.add(chunk, loaded, placed));
    chunks.readAhead(chunk);
    const reached = chunk === chunks.count - 1 ? steps : (placed.middle ?? 0);
    while (step < reached) {
      options.signal?.throwIfAborted();
      const end = Math.min(reached, step + route.pageSteps);
      const found = await finder.find(step, end, take);
      gaps.addFound(step, found);
      step = end === steps || found.some(Boolean) ? end : await finder.nextStep(end);
      if (step > end) gaps.add({ lanes: [...threadIds.keys()], first: end, steps: step - end });
    }
    await pace(Math.min(source.length, (chunk + 1) * chunks.size));
  }
  return { census, gaps, histograms, partial };
}

/** Reads a whole recording in bounded memory and reports its damage. It needs no sample rate. */
export async function checkVdif(source: ByteSource, options: CheckVdifOptions = {}): Promise<VdifCheck> {
  const recording = await surveyRecording(source, options);
  const info = describe(recording, await threadHeaders(recording));
  const { threadIds, steps, frameRate, rateOrigin, faults } = recording.layout;
  const { census, gaps, histograms, partial } = await scan(recording, options);
  // With one thread there is no doubt whose the nameless frames are.
  const [own, ownInside] = threadIds.length === 1 ? [census.nameless, census.namelessInside] : [0, 0];
  const threads = census.threads.map(
    ({ invalid, invalidOnGrid, repeated, misordered }, lane): VdifThreadCheck => ({
      threadId: threadIds[lane],
      frames: steps - gaps.missing[lane],
      lost: Math.max(0, gaps.missing[lane] - invalidOnGrid - ownInside),
      invalid: invalid + own,
      partial: partial[lane],
      repeated,
      misordered,
      histogram: histograms[lane].byLevel(options.twosComplement),
    }),
  );
  const total = (key: keyof VdifDamage | "frames") => threads.reduce((sum, thread) => sum + thread[key], 0);
  const unfound =
    census.threads.reduce((sum, { usable }) => sum + usable, 0) - total("repeated") - total("frames");
  const counts = {
    lost: Math.max(0, total("lost") - census.namelessInside + ownInside),
    invalid: total("invalid") + census.nameless - own,
    partial: total("partial"),
    repeated: total("repeated"),
    misordered: total("misordered"),
    wild: census.wild + unfound,
    truncated: census.truncated,
    strayBytes: census.strayBytes,
  };
  const frames = steps * threadIds.length;
  const report = {
    info,
    damaged: Object.values(counts).some((count) => count > 0) || faults.length > 0 || !info.samplesPerFrame,
    frames,
    missingFraction: (frames - total("frames")) / frames,
    ...counts,
    threads,
    gaps: gaps.gaps.map((gap) => ({
      threadIds: gap.lanes.map((lane) => threadIds[lane]),
      firstFrame: gap.first,
      frames: gap.steps,
      startTime: timeOfStep(recording, gap.first)?.toIso() ?? null,
      offsetSeconds: rateOrigin ? gap.first / frameRate : null,
      durationSeconds: rateOrigin ? gap.steps / frameRate : null,
    })),
    gapCount: gaps.count,
    timeline: gaps.timeline(),
  };
  return { ...report, advice: advise(report, options.twosComplement) };
}
