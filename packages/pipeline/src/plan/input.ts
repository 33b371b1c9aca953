import type { Meta, WarningHandler } from "@pkg/core";
import { parseCoordinates } from "@pkg/core/format";
import type { Layout } from "../input/layout.js";
import type { Recording } from "../input/recording.js";
import type { Span } from "../input/span.js";
import type { ProcessingSettings } from "../job/job.js";
import { formatFrequency } from "../job/quantities.js";
import { counted, refusal } from "../job/refusal.js";
import type { Channels } from "./channels.js";
import { detectedChannels } from "./detected-channels.js";
import type { ChannelChoice } from "./voltage-channels.js";

/** What a job reads. */
export interface Input {
  recording: Recording;
  layout: Layout;
  span: Span;
  warn: WarningHandler;
}

type Settings = ProcessingSettings & { dm: number };

function checkFrequencies({ layout, warn }: Input, { dm, zapHz }: Settings): void {
  const { bands, bandwidthHz, skyFrequencies } = layout;
  if (!skyFrequencies) {
    const absent = `The recording does not say where its ${counted(bands.length, "band")} of ${formatFrequency(bandwidthHz)} ${bands.length > 1 ? "lie" : "lies"} in sky frequency`;
    const advice = "give `frequency` (centres) or `edgeFrequency`, and `sideband`";
    const need = dm ? `dedispersion at DM ${dm}` : zapHz?.length && "`zap`";
    if (need) throw refusal("frequency", `${absent}, which ${need} needs: ${advice}.`);
    const stokes =
      layout.basis && !bands[0].sideband ? ", and the Stokes signs hold for an upper sideband" : "";
    warn({
      code: "no-sky-frequency",
      message: `${absent}, so the result's frequencies are offsets from 0${stokes}. For true ones, ${advice}.`,
    });
    return;
  }
  const centres = bands.map((band) => band.centreHz).sort((a, b) => a - b);
  const close = centres.findIndex((centre, i) => i > 0 && centre - centres[i - 1] < bandwidthHz * 0.999);
  if (close < 0) return;
  const pair = `${formatFrequency(centres[close - 1])} and ${formatFrequency(centres[close])}`;
  warn({
    code: "overlapping-bands",
    message: `The bands centred on ${pair} overlap, as each is ${formatFrequency(bandwidthHz)} wide.`,
  });
}

export async function planChannels(
  input: Input,
  settings: Settings,
  choice: ChannelChoice,
): Promise<Channels> {
  const { recording, layout, span, warn } = input;
  checkFrequencies(input, settings);
  if (recording.detected) return detectedChannels(recording.stream, layout, span, settings, warn);
  const { voltageChannels } = await import("./voltage-channels.js");
  return voltageChannels(recording.stream, layout, span, settings, choice, warn);
}

function resultMeta({ recording, layout }: Input, job: ProcessingSettings, pulsar?: string): Meta {
  const own = recording.stream.meta;
  parseCoordinates({ rightAscension: job.rightAscension, declination: job.declination });
  const meta = {
    source: job.source ?? own.source ?? pulsar,
    telescope: job.telescope ?? own.telescope,
    backend: own.backend,
    rightAscension: job.rightAscension ?? own.rightAscension,
    declination: job.declination ?? own.declination,
    barycentric: own.barycentric || undefined,
    skyFrequencies: layout.skyFrequencies ? undefined : false,
  };
  return Object.fromEntries(Object.entries(meta).filter(([, value]) => value !== undefined));
}

/** The part of an outline that does not depend on the kind of job. */
export function describeChannels(input: Input, channels: Channels, job: ProcessingSettings, pulsar?: string) {
  return {
    startTime: input.recording.stream.timeAt(input.span.offset).toJSON(),
    frequencyHz: Array.from(channels.frequency),
    channelWidthHz: channels.channelWidth,
    meta: resultMeta(input, job, pulsar),
  };
}
