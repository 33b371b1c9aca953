import { type ByteSink, type FoldedData, MHz, ndarray } from "@pkg/core";
import { type NpyValue, NpzWriter, writeNpz } from "@pkg/npy";
import { version } from "../../package.json";
import type { Job } from "../job/job.js";
import type { SpectrumWriter } from "./fil-writer.js";
import type { SpectrumAxes } from "./overview.js";
import type { FoldResult, Result } from "./result.js";

export const RESULT_VERSION = 1;

const vector = (values: Float64Array) => ndarray("float64", [values.length], values);

function commonEntries(
  kind: Result["kind"],
  data: FoldedData | SpectrumAxes,
  job?: Job,
): Record<string, NpyValue> {
  return {
    kind,
    format_version: RESULT_VERSION,
    program_version: `pulsekit pipeline ${version}`,
    freq_mhz: vector(data.frequency.map((centre) => centre / MHz)),
    channel_width_mhz: data.channelWidth / MHz,
    start_time: data.startTime.toJSON(),
    start_mjd: data.startTime.toMjdString(),
    dm: data.dm,
    meta: JSON.stringify(data.meta),
    ...(job && { settings: JSON.stringify(job) }),
  };
}

export function writeFoldNpz(sink: ByteSink, { data, job }: FoldResult): Promise<void> {
  return writeNpz(sink, {
    profile: data.profile,
    weight: data.weight,
    ...commonEntries("fold", data, job),
    subint_edges_s: vector(data.subintEdges),
    period_s: data.period,
    reference_freq_mhz: data.referenceFrequency / MHz,
    ...(data.basis && { basis: data.basis }),
  });
}

/** Only one array of a zip can be streamed, so weights are kept by channel, and a missing sample's power is 0. */
export async function spectrumNpzWriter(
  sink: ByteSink,
  axes: SpectrumAxes,
  ntime: number,
  job: Job,
): Promise<SpectrumWriter> {
  const nchan = axes.frequency.length;
  const lost = new Float64Array(nchan);
  const archive = new NpzWriter(sink);
  const array = await archive.begin("power", { dtype: "float32", shape: [ntime, nchan] });
  return {
    write({ start, end, power, weight }) {
      for (let at = 0; at < weight.length; at++) lost[at % nchan] += 1 - weight[at];
      return array.write(ndarray("float32", [end - start, nchan], power));
    },
    async close() {
      await array.close();
      const entries = {
        channel_weight: vector(lost.map((samples) => 1 - samples / ntime)),
        tsamp_s: 1 / axes.sampleRate,
        ...commonEntries("filterbank", axes, job),
      };
      for (const [name, value] of Object.entries(entries)) await archive.add(name, value);
      await archive.close();
    },
  };
}
