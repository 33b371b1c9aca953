import { dispersionDelay, LimitError, memorySink, type Time, UsageError } from "@pkg/core";
import type { VdifWriterOptions } from "@pkg/vdif";
import { checkJob } from "../job/check.js";
import type { FilterbankJob, FoldJob, SimulateJob, SimulationPreset } from "../job/job.js";
import { formatDuration, formatFrequency, parseTime } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { powerOfTwoBelow } from "../plan/channels.js";

type Settings = Required<Omit<SimulateJob, "kind" | "version" | "preset">>;

const COMMON = {
  seed: 1,
  startTime: "2024-01-01T12:00:00",
  sideband: 1,
  complexData: false,
  bits: 2,
} as const;

/** What each preset fills in. At DM 0 each sweeps about one turn across the band. */
export const SIMULATION_PRESETS: Readonly<Record<SimulationPreset, Settings>> = {
  millisecond: {
    ...COMMON,
    durationSeconds: 1,
    periodSeconds: 0.005,
    dm: 25,
    frequencyHz: 600e6,
    bandwidthHz: 8e6,
    subbands: 1,
    amplitude: 0.5,
  },
  slow: {
    ...COMMON,
    durationSeconds: 4,
    periodSeconds: 0.25,
    dm: 50,
    frequencyHz: 150e6,
    bandwidthHz: 0.25e6,
    subbands: 8,
    amplitude: 0.8,
  },
  burst: {
    ...COMMON,
    durationSeconds: 0.5,
    periodSeconds: 0.5,
    dm: 100,
    frequencyHz: 400e6,
    bandwidthHz: 0.5e6,
    subbands: 32,
    amplitude: 1,
  },
};

/** The pulse's standard deviation, in turns. */
const WIDTHS: Record<SimulationPreset, number> = { millisecond: 0.015, slow: 0.012, burst: 0.003 };
const MAX_FFT_NUMBERS = 2 ** 26;
const MAX_SECONDS = 86400;
const HEADER_BYTES = 32;

export interface Simulation {
  /** With every setting filled in, and the duration rounded up to whole frames. */
  job: Required<SimulateJob>;
  /** The size of the VDIF file. */
  bytes: number;
  /** The text of a polyco that puts the pulse at phase 0.3. */
  polyco: string;
  /** Jobs that are ready to run on the recording. */
  fold: FoldJob;
  filterbank: FilterbankJob;
}

/** What the generator needs, besides the job. */
export interface Design {
  simulation: Simulation;
  writer: VdifWriterOptions;
  samples: number;
  centres: number[];
  /** The top of the band, where phase 0 falls on the first sample. */
  top: number;
  width: number;
  /** The samples at each end of an FFT that wrap around. */
  padding: number;
  fftLength: number;
}

async function polycoText(
  job: Required<SimulateJob>,
  tmid: Time,
  frequency: number,
  sweep: number,
): Promise<string> {
  const [{ Phase }, { Polyco }] = await Promise.all([import("@pkg/phase"), import("@pkg/polyco")]);
  const span = 3600 * Math.ceil((job.durationSeconds + sweep + 60) / 1800);
  const spin = {
    rphase: new Phase(0),
    f0: new Phase((1 / job.periodSeconds).toFixed(12)),
    coefficients: [0, 0, 0],
  };
  return new Polyco([
    { source: "SIMULATED", site: "coe", tmid, dm: job.dm, span, frequency, ...spin },
  ]).toPolyco();
}

function fillIn(given: SimulateJob): Required<SimulateJob> {
  const checked = checkJob(given as unknown);
  if (checked.kind !== "simulate")
    throw new UsageError(`A ${checked.kind} job reads a recording: pass it to planJob().`);
  const { preset = "millisecond" } = checked;
  const defaults = SIMULATION_PRESETS[preset];
  // A burst comes once, 0.3 of the way in.
  const periodSeconds = (preset === "burst" && checked.durationSeconds) || defaults.periodSeconds;
  const job = { version: 1, preset, ...defaults, periodSeconds, ...checked } as const;
  if (job.bandwidthHz % 1000) {
    throw refusal(
      "bandwidth",
      `VDIF headers hold whole kHz, but \`bandwidth\` is ${formatFrequency(job.bandwidthHz)}.`,
    );
  }
  if (job.frequencyHz <= (job.subbands * job.bandwidthHz) / 2) {
    const band = `${formatFrequency(job.subbands * job.bandwidthHz)} wide centred on ${formatFrequency(job.frequencyHz)}`;
    throw refusal("frequency", `A band ${band} reaches 0 Hz: raise \`frequency\`.`);
  }
  if (job.periodSeconds * job.bandwidthHz < 64) {
    throw refusal(
      "period",
      `\`period\` must span 64 samples, ${formatDuration(64 / job.bandwidthHz)}, or more.`,
    );
  }
  for (const [option, seconds] of Object.entries({
    duration: job.durationSeconds,
    period: job.periodSeconds,
  })) {
    if (seconds <= MAX_SECONDS) continue;
    throw new LimitError(`\`${option}\` is ${seconds} s, and a simulation's limit is ${MAX_SECONDS} s.`, {
      option,
    });
  }
  return job;
}

export async function designSimulation(given: SimulateJob): Promise<Design> {
  const asked = fillIn(given);
  const { dm, frequencyHz, bandwidthHz, subbands, sideband, complexData, bits, periodSeconds } = asked;
  const startTime = parseTime(asked.startTime, "startTime");
  if (startTime.toUnix().fraction !== 0) {
    throw refusal("startTime", `\`startTime\` must lie on a whole second, not at ${startTime}.`);
  }
  const sampleRate = bandwidthHz * (complexData ? 1 : 2);
  const numbers = 2 * subbands * (complexData ? 2 : 1);
  const [bottom, top] = [-1, 1].map((side) => frequencyHz + (side * subbands * bandwidthHz) / 2);
  const centres = Array.from({ length: subbands }, (_, band) => bottom + (band + 0.5) * bandwidthHz);
  const reach = dispersionDelay(dm, bottom, centres[0]);
  const padding = Math.ceil(1.02 * reach * sampleRate) + 256;
  const fftLength = Math.max(2 ** 14, powerOfTwoBelow(12 * padding));
  if (fftLength * numbers > MAX_FFT_NUMBERS) {
    throw new LimitError(
      `DM ${dm} smears the lowest sub-band over about ${formatDuration(Number((2 * reach).toPrecision(3)))}, which is too long to` +
        " simulate: lower `dm` or `bandwidth`, or raise `frequency`.",
      { option: "dm" },
    );
  }
  const writer: VdifWriterOptions = {
    startTime,
    sampleRate,
    threadIds: [0, 1],
    nchan: subbands,
    complexData,
    bps: bits,
    edv: 1,
    rms: 1,
  };
  const { samplesPerFrame } = new (await import("@pkg/vdif")).VdifStreamWriter(memorySink(), writer);
  const frames = Math.max(1, Math.ceil((asked.durationSeconds * sampleRate) / samplesPerFrame - 1e-9));
  const samples = frames * samplesPerFrame;
  const job = { ...asked, durationSeconds: samples / sampleRate };
  const polyco = await polycoText(job, startTime, top, dispersionDelay(dm, bottom, top));

  const layout = { frequencyHz: centres, sideband: [sideband], polarization: ["L", "R"] };
  const width = WIDTHS[job.preset];
  const perBand = Math.min(64 / subbands, powerOfTwoBelow(width * periodSeconds * bandwidthHz));
  const rowsPerBin = Math.max(1, Math.round((width * periodSeconds * bandwidthHz) / perBand / 2));
  const tsampSeconds = (rowsPerBin * perBand) / bandwidthHz;
  const simulation: Simulation = {
    job,
    bytes: frames * (2 * HEADER_BYTES + (samplesPerFrame * numbers * bits) / 8),
    polyco,
    fold: checkJob<FoldJob>({ kind: "fold", ...layout, polyco }),
    filterbank: checkJob<FilterbankJob>({
      kind: "filterbank",
      ...layout,
      dm,
      nchan: perBand * subbands,
      tsampSeconds,
    }),
  };
  return { simulation, writer, samples, centres, top, width, padding, fftLength };
}

/** Checks a simulation and says what it will give, without making any samples. */
export async function planSimulation(job: SimulateJob): Promise<Simulation> {
  return (await designSimulation(job)).simulation;
}
