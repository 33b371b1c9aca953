import { type Basis, broadcastLabel, type Sideband, type Stream, sizeOf } from "@pkg/core";
import { checkSettings } from "../job/check.js";
import type { Frequencies, LayoutSettings } from "../job/job.js";
import { formatFrequency } from "../job/quantities.js";
import { counted, listed, refusal } from "../job/refusal.js";
import { basisOf, intensityStreams, polarizationLabels } from "./polarization.js";
import type { Recording } from "./recording.js";

/** A sub-band of voltages, or a channel of detected data. */
export interface Band {
  /** Its one or two places in the flattened sample, in the order of the layout's `polarization`. */
  streams: number[];
  centreHz: number;
  /** Absent for detected data, and where nothing gives it. */
  sideband?: Sideband;
}

/** Where a recording's streams lie on the sky's spectrum. */
export interface Layout {
  /** In the order of the recording. */
  bands: Band[];
  /** The width of each band; 0 for a time series that does not say. */
  bandwidthHz: number;
  /** L and R, X and Y, one of them, or none where nothing says. */
  polarization: string[];
  /** Present where Stokes parameters can be formed. */
  basis?: Basis;
  /** False where nothing gives frequencies: the bands are then laid side by side from 0 Hz. */
  skyFrequencies: boolean;
}

/** The places that share each key, in order of first appearance. */
function groupBy(keys: readonly unknown[]): number[][] {
  const groups = new Map<unknown, number[]>();
  keys.forEach((key, place) => {
    if (!groups.get(key)?.push(place)) groups.set(key, [place]);
  });
  return [...groups.values()];
}

function expand(frequencies: Frequencies, count: number): number[] {
  if (Array.isArray(frequencies)) return frequencies;
  return Array.from({ length: count }, (_, band) => frequencies.first + band * frequencies.step);
}

const headerFrequencies = ({ frequency, sampleShape }: Stream) =>
  frequency === undefined ? undefined : broadcastLabel(frequency, sampleShape);

function detectedLayout(stream: Stream, settings: LayoutSettings): Layout {
  if (settings.edgeFrequencyHz) {
    throw refusal("edgeFrequency", "Detected channels have centres: give `frequency`, not `edgeFrequency`.");
  }
  const bandwidthHz = Math.abs(stream.meta.channelWidth ?? 0);
  const header = headerFrequencies(stream);
  const groups = groupBy(header ?? Array.from({ length: sizeOf(stream.sampleShape) }, (_, place) => place));
  const centres = settings.frequencyHz
    ? expand(settings.frequencyHz, groups.length)
    : groups.map(([first], band) => header?.[first] ?? (band + 0.5) * bandwidthHz);
  if (centres.length !== groups.length) {
    throw refusal(
      "frequency",
      `\`frequency\` has ${counted(centres.length, "value")}, but the data have ${counted(groups.length, "channel")}.`,
    );
  }
  if (settings.frequencyHz && centres.some((centre) => centre <= 0)) {
    throw refusal(
      "frequency",
      `\`frequency\` runs below 0 Hz within the ${groups.length} channels: check its step.`,
    );
  }
  const pick = intensityStreams(stream, groups[0], settings.polarization);
  return {
    bands: groups.map((group, band) => ({
      streams: pick.map((product) => group[product]),
      centreHz: centres[band],
    })),
    bandwidthHz,
    polarization: [],
    skyFrequencies: Boolean(settings.frequencyHz ?? header?.every((frequency) => frequency > 0)),
  };
}

/** Frequencies in headers that make no layout, as when a recorder leaves them unset, count as absent. */
function voltageLayout(recording: Recording, settings: LayoutSettings, useHeader: boolean): Layout {
  const { stream, format } = recording;
  const count = sizeOf(stream.sampleShape);
  const bandwidthHz = stream.sampleRate / (stream.complexData ? 1 : 2);
  const labels = polarizationLabels(stream, settings.polarization);
  const polarization = [...new Set(labels)].sort();
  const nbands = count / Math.max(1, polarization.length);
  // A stream's sub-band, unless frequencies say otherwise: the k-th L goes with the k-th R.
  const bandOf = Array.from({ length: count }, (_, place) => place);
  for (const group of groupBy(labels ?? []))
    for (const [band, place] of group.entries()) bandOf[place] = band;

  function perStream<T>(values: readonly T[], option: string): readonly T[] {
    if (values.length === count) return values;
    if (values.length === nbands) return bandOf.map((band) => values[band]);
    const hint = labels || count % 2 ? "" : " If they hold two polarisations, say so with `polarization`.";
    throw refusal(
      option,
      `\`${option}\` has ${counted(values.length, "value")}, but the recording has ${counted(count, "stream")}` +
        ` in ${counted(nbands, "sub-band")}.${hint}`,
    );
  }

  const ownSidebands = stream.sideband && broadcastLabel(stream.sideband, stream.sampleShape);
  const given =
    settings.sideband?.length === 1 ? bandOf.map(() => settings.sideband?.[0] ?? 1) : settings.sideband;
  const sidebands = given ? perStream(given, "sideband") : ownSidebands;
  const typed = settings.frequencyHz ?? settings.edgeFrequencyHz;
  const option = settings.edgeFrequencyHz ? "edgeFrequency" : "frequency";
  const known = typed
    ? perStream(expand(typed, nbands), option)
    : useHeader
      ? headerFrequencies(stream)
      : undefined;
  if (known && !sidebands) {
    throw refusal(
      "sideband",
      `The recording does not say which way frequency runs in its ${formatFrequency(bandwidthHz)} bands:` +
        " give `sideband`, upper (U) or lower (L).",
    );
  }
  const isEdge = typed ? option === "edgeFrequency" : !stream.complexData;
  // VDIF states a band's edge; other headers state its centre, which a corrected sideband must not move.
  const toCentre = typed || format === "vdif" ? sidebands : (ownSidebands ?? sidebands);
  const centres = bandOf.map((band, place) =>
    known && toCentre
      ? known[place] + (isEdge ? (toCentre[place] * bandwidthHz) / 2 : 0)
      : (band + 0.5) * bandwidthHz,
  );
  const bands = groupBy(centres.map((centre, place) => `${centre} ${sidebands?.[place]}`)).map((group) => ({
    streams: labels ? group.sort((a, b) => labels[a].localeCompare(labels[b])) : group,
    centreHz: centres[group[0]],
    ...(sidebands && { sideband: sidebands[group[0]] }),
  }));

  const fits = ({ streams }: Band) =>
    labels
      ? streams.map((place) => labels[place]).join() === polarization.join()
      : streams.length <= 2 && streams.length === bands[0].streams.length;
  const odd = bands.find((band) => !fits(band));
  if (odd && !typed && !labels && useHeader) return voltageLayout(recording, settings, false);
  if (odd) {
    const held = odd.streams.map((place) => `${place}${labels ? ` (${labels[place]})` : ""}`);
    const wanted = labels
      ? `one stream of ${polarization.join(" and one of ")}`
      : "the same one or two streams";
    throw refusal(
      labels ? "polarization" : option,
      `Every sub-band needs ${wanted}, but the ${odd.sideband === -1 ? "lower" : "upper"} sideband at` +
        ` ${formatFrequency(odd.centreHz)} has stream ${listed(held)}. Check \`${option}\`, \`sideband\` and \`polarization\`.`,
    );
  }
  const low = bands.find((band) => band.centreHz < (bandwidthHz / 2) * (1 - 1e-9));
  if (low && !typed && useHeader) return voltageLayout(recording, settings, false);
  if (low) {
    throw refusal(
      option,
      `A band ${formatFrequency(bandwidthHz)} wide centred on ${formatFrequency(low.centreHz)} reaches below 0 Hz:` +
        ` check \`${option}\` and its unit.`,
    );
  }
  const basis = basisOf(polarization);
  return { bands, bandwidthHz, polarization, ...(basis && { basis }), skyFrequencies: Boolean(known) };
}

/** Works out the layout from the settings and the headers, and refuses what would need a guess. */
export function resolveLayout(recording: Recording, settings: LayoutSettings = {}): Layout {
  checkSettings(settings);
  if (settings.frequencyHz && settings.edgeFrequencyHz) {
    throw refusal("edgeFrequency", "Give `frequency` or `edgeFrequency`, not both.");
  }
  return recording.detected
    ? detectedLayout(recording.stream, settings)
    : voltageLayout(recording, settings, true);
}
