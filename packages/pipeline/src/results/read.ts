import { type ByteSource, FormatError } from "@pkg/core";
import { commonFormat } from "../input/detect.js";
import { resolveLayout } from "../input/layout.js";
import { openRecording } from "../input/recording.js";
import { planJob } from "../plan/plan.js";
import { runJob } from "../run/run.js";
import type { JobWatch } from "../run/watch.js";
import type { Result } from "./result.js";

export interface ReadResultOptions extends JobWatch {
  /** The DM at which to show a filterbank, in place of its own. */
  dm?: number;
}

async function readSigproc(source: ByteSource, { dm, ...watch }: ReadResultOptions): Promise<Result> {
  const recording = await openRecording(source);
  const nchan = resolveLayout(recording).bands.length;
  const tsampSeconds = 1 / recording.stream.sampleRate;
  const plan = await planJob(source, { kind: "filterbank", nchan, tsampSeconds, dm }, watch);
  return { kind: "filterbank", data: (await runJob(plan, watch)).data };
}

/** Reads a fold from .npz or PSRFITS, or a filterbank, averaged down for a figure, from .npz or SIGPROC. */
export async function readResult(source: ByteSource, options: ReadResultOptions = {}): Promise<Result> {
  const format = await commonFormat(source);
  if (format === "sigproc") return readSigproc(source, options);
  if (format !== "npz" && format !== "psrfits") {
    const advice =
      format === "part"
        ? "merge the parts first"
        : "if it is a recording, fold it or make a filterbank first";
    throw new FormatError(`${source.name} is not a result in .npz, PSRFITS or SIGPROC form: ${advice}.`);
  }
  const result = await (await (await import("./saved.js")).openSaved(format, source, options)).read(options);
  if (result.kind === "filterbank") result.data.dm = options.dm ?? result.data.dm;
  return result;
}
