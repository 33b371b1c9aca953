import { type ByteSink, type Meta, Time, type WarningHandler } from "@pkg/core";
import { parseCoordinates } from "@pkg/core/format";
import { refusal } from "../job/refusal.js";
import type { FilterbankOutline, FoldOutline, Outline } from "../plan/outline.js";
import type { Segment } from "../run/segment.js";
import type { JobWatch } from "../run/watch.js";
import { filWriter, gridPlaces, type SpectrumWriter } from "./fil-writer.js";
import { FoldCollector } from "./fold-collector.js";
import { Losses } from "./losses.js";
import { Overview, type SpectrumAxes } from "./overview.js";
import type { FoldResult, Output, Result, WriteOptions } from "./result.js";
import { completing } from "./sinks.js";

export interface AssembleOptions extends JobWatch, WriteOptions {
  outputs?: readonly Output[];
  onPartial?: (result: Result) => void;
  /** Further outputs, made from the result. */
  extras?: readonly { sink: ByteSink; render(result: Result): Promise<Uint8Array> }[];
  /** Runs when all is written, before any output is closed. */
  onWritten?: () => Promise<void>;
}

interface Assembly {
  add(segment: Segment): Promise<void>;
  partial(): Result;
  finish(): Promise<Result>;
}

const FORMATS = { fold: ["npz", "fits"], filterbank: ["npz", "fil"] };
const PARTIAL_MILLISECONDS = 200;

function checkFormat(kind: Result["kind"], meta: Meta, format: Output["format"]): void {
  if (!FORMATS[kind].includes(format)) {
    throw refusal("outputs", `A ${kind} is written as .${FORMATS[kind].join(" or .")}, not as .${format}.`);
  }
  if (format !== "npz" && meta.skyFrequencies === false) {
    throw refusal(
      "frequency",
      `A .${format} states sky frequencies, and the recording does not: give \`frequency\` and \`sideband\`, or write .npz.`,
    );
  }
  if (format !== "npz") parseCoordinates(meta);
}

export function axesOf(outline: FilterbankOutline): SpectrumAxes {
  return {
    frequency: Float64Array.from(outline.frequencyHz),
    channelWidth: outline.channelWidthHz,
    startTime: Time.fromIso(outline.startTime),
    sampleRate: outline.stepRateHz,
    dm: outline.job.dm,
    meta: { ...outline.meta },
  };
}

/** Refuses, before any work, a format that cannot hold the result. */
export function checkFormats(outline: Outline, formats: readonly Output["format"][]): void {
  for (const format of formats) checkFormat(outline.kind, outline.meta, format);
  if (outline.kind === "filterbank" && formats.includes("fil")) gridPlaces(axesOf(outline));
}

/** Saves a fold as .npz or PSRFITS, and closes or aborts the sink. */
export function writeFold(
  result: FoldResult,
  { format, sink }: Output,
  options: WriteOptions = {},
): Promise<void> {
  return completing([sink], async () => {
    checkFormat("fold", result.data.meta, format);
    if (format === "npz") await (await import("./npz-writer.js")).writeFoldNpz(sink, result);
    else await (await import("./fits-writer.js")).writeFoldFits(sink, result, options);
  });
}

function foldAssembly(outline: FoldOutline, outputs: readonly Output[], options: WriteOptions): Assembly {
  const collector = new FoldCollector(outline);
  const result: FoldResult = { kind: "fold", data: collector.data, job: outline.job };
  return {
    add: async (segment) => collector.add(segment),
    partial: () => ({ ...result, data: collector.snapshot() }),
    async finish() {
      for (const output of outputs) await writeFold(result, output, options);
      return result;
    },
  };
}

async function filterbankAssembly(
  outline: FilterbankOutline,
  outputs: readonly Output[],
  onWarning?: WarningHandler,
): Promise<Assembly> {
  const { job, end: ntime } = outline;
  const axes = axesOf(outline);
  const overview = new Overview(axes, ntime);
  const writers: SpectrumWriter[] = [];
  for (const { format, sink } of outputs) {
    if (format === "fil") writers.push(await filWriter(sink, axes, job.bits, onWarning));
    else writers.push(await (await import("./npz-writer.js")).spectrumNpzWriter(sink, axes, ntime, job));
  }
  const partial = (): Result => ({ kind: "filterbank", data: overview.snapshot(), job });
  return {
    async add(segment) {
      overview.add(segment);
      for (const writer of writers) await writer.write(segment);
    },
    partial,
    async finish() {
      for (const writer of writers) await writer.close();
      return partial();
    },
  };
}

/** Makes the result and the outputs of all of a job's segments, from one run or from parts alike. */
export function assemble(
  outline: Outline,
  segments: AsyncIterable<Segment>,
  options: AssembleOptions,
): Promise<Result> {
  const { outputs = [], extras = [], onPartial, onWarning } = options;
  // The writers' own `close` is held back, so that no output appears unless all were written.
  const held = outputs.map(({ format, sink }) => ({
    format,
    sink: {
      write: (bytes: Uint8Array) => sink.write(bytes),
      close: async () => {},
      abort: () => sink.abort(),
    },
  }));
  return completing(
    [...outputs, ...extras].map(({ sink }) => sink),
    async () => {
      checkFormats(
        outline,
        outputs.map(({ format }) => format),
      );
      const assembly =
        outline.kind === "fold"
          ? foldAssembly(outline, held, options)
          : await filterbankAssembly(outline, held, onWarning);
      const losses = new Losses(outline);
      let due = 0;
      for await (const segment of segments) {
        const last = segment.end === outline.end;
        losses.add(segment);
        await assembly.add(segment);
        const now = performance.now();
        if (!onPartial || last || now < due) continue;
        onPartial(assembly.partial());
        // Large results are shown less often, to keep the copying a small part of the work.
        due = now + Math.max(PARTIAL_MILLISECONDS, 10 * (performance.now() - now));
      }
      const result = await assembly.finish();
      const loss = losses.warning();
      if (loss) onWarning?.(loss);
      for (const { sink, render } of extras) await sink.write(await render(result));
      options.signal?.throwIfAborted();
      await options.onWritten?.();
      return result;
    },
  );
}
