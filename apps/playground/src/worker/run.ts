import { sizeOf } from "@pkg/core";
import {
  type Piece,
  type PieceRunner,
  type Plan,
  type ProcessingJob,
  pieceRunner,
  type RunOptions,
  runJob,
  transferables,
} from "@pkg/pipeline";
import { type Remote, transfer, wrap } from "comlink";
import type { Inputs } from "../fields.js";
import { blobSink, checkDownloadSize } from "./blob-sink.js";
import { failureOf } from "./errors.js";
import { sourceOf } from "./files.js";
import { type PortableResult, pack } from "./portable.js";
import { prepare } from "./prepare.js";

export interface Progress {
  fraction: number;
  /** Of the recording. */
  secondsDone?: number;
}
export type Report = (progress: Progress) => void;

const MOST_HELPERS = 8;
/** For the working memory of all helpers together. */
const MEMORY_BYTES = 2 ** 30;

let runner: PieceRunner | undefined;

/** What a worker does for the one that leads a job. */
export const helper = {
  takeJob(recordings: readonly File[], job: ProcessingJob): void {
    runner = pieceRunner(sourceOf(recordings), job);
  },
  async doPiece(piece: Piece) {
    if (!runner) throw new Error("A piece came before its job.");
    const reply = await runner(piece);
    return transfer(reply, transferables(reply));
  },
};

/** Helpers stay for the next job, and end with the worker that made them. */
const crew: { api: Remote<typeof helper>; failure: Promise<never> }[] = [];

async function runPlan(recordings: readonly File[], plan: Plan, report: Report, options: RunOptions) {
  const count = Math.max(
    1,
    Math.min(navigator.hardwareConcurrency, MOST_HELPERS, Math.floor(MEMORY_BYTES / plan.memoryBytes)),
  );
  while (crew.length < count) {
    const worker = new Worker(self.location.href, { type: "module" });
    crew.push({ api: wrap(worker), failure: failureOf(worker) });
  }
  const hired = crew.slice(0, count);
  async function work() {
    await Promise.all(hired.map(({ api }) => api.takeJob(recordings, plan.job)));
    const runners = hired.map(
      ({ api }) =>
        (piece: Piece) =>
          api.doPiece(piece),
    );
    return runJob(plan, { ...options, runners, onProgress: report });
  }
  return Promise.race([work(), ...hired.map(({ failure }) => failure)]);
}

export async function run(inputs: Inputs, report: Report, onPartial?: (partial: PortableResult) => void) {
  const warnings = new Set<string>();
  const { plan } = await prepare(inputs);
  const result = await runPlan(inputs.recordings, plan, report, {
    onWarning: ({ message }) => warnings.add(message),
    onPartial: onPartial && ((partial) => onPartial(pack(partial))),
  });
  return pack(result, [...warnings]);
}

/** Runs a filterbank again, for a file at full resolution: the result on the page is averaged down. */
export async function filterbankFile(inputs: Inputs, format: "npz" | "fil", report: Report): Promise<Blob> {
  const { plan } = await prepare(inputs);
  checkDownloadSize(sizeOf(plan.shape) * (format === "npz" ? 4 : 1));
  const sink = blobSink();
  await runPlan(inputs.recordings, plan, report, { outputs: [{ format, sink }] });
  return sink.blob();
}
