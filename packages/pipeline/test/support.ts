import { readFileSync } from "node:fs";
import { bytesSource, memorySink, Time } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { planJob, runJob, simulate } from "@pkg/pipeline";
import { ArrayStream } from "@pkg/tasks";
import { writeVdif } from "@pkg/vdif";
import { sharedPath } from "../../../test/support/shared.js";

export const START = Time.fromIso("2024-01-01T12:00:00");

export const shared = (...parts) => fileSource(sharedPath("data", ...parts));
export const sharedText = (...parts) => readFileSync(sharedPath("data", ...parts), "utf8");

/** A small simulated recording in memory, with the jobs that suit it. */
export async function simulated(settings = {}) {
  const sink = memorySink();
  const small = { durationSeconds: 0.2, bandwidthHz: 2e6, amplitude: 1 };
  const simulation = await simulate({ kind: "simulate", ...small, ...settings }, sink);
  const data = sink.bytes();
  return { ...simulation, data, source: bytesSource(data, "scan.vdif") };
}

/** Plans and runs a job, and gives its data, its plan and the warnings. */
export async function run(source, job, options = {}) {
  const warnings = [];
  const plan = await planJob(source, job, { onWarning: (warning) => warnings.push(warning) });
  const result = await runJob(plan, options);
  return { ...result, result, plan, warnings, codes: warnings.map(({ code }) => code) };
}

/** The bytes of each of a job's outputs. */
export async function outputsOf(source, job, ...formats) {
  const outputs = formats.map((format) => ({ format, sink: memorySink() }));
  const outcome = await run(source, job, { outputs });
  return { ...outcome, files: outputs.map(({ sink }) => sink.bytes()) };
}

/** One product's mean over sub-integrations and channels. */
export function profileOf({ profile, weight }, product = 0) {
  const [nsub, npol, nchan, nbin] = profile.shape;
  return Float64Array.from({ length: nbin }, (_, bin) => {
    let [sum, total] = [0, 0];
    for (let sub = 0; sub < nsub; sub++) {
      for (let channel = 0; channel < nchan; channel++) {
        const share = weight.data[(sub * nchan + channel) * nbin + bin];
        sum += share * profile.data[((sub * npol + product) * nchan + channel) * nbin + bin];
        total += share;
      }
    }
    return sum / total;
  });
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const argmax = (values) => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

/** The mean level from phase 0.5 to 1, where these tests put no pulse. */
export const offPulse = (profile) => mean(profile.subarray(profile.length / 2));

/** The least-squares Gaussian near the highest bin, by a search over a grid. */
export function fitPulse(profile) {
  const nbin = profile.length;
  const base = offPulse(profile);
  let best = { score: -1, phase: (argmax(profile) + 0.5) / nbin, sigma: 0.01, height: 0 };
  for (const reach of [1, 0.2, 0.04]) {
    const around = best;
    for (let i = -10; i <= 10; i++) {
      for (let j = -10; j <= 10; j++) {
        const [phase, sigma] = [around.phase + 0.002 * reach * i, around.sigma * 1.2 ** (reach * j)];
        const model = profile.map((_, bin) => Math.exp(-0.5 * (((bin + 0.5) / nbin - phase) / sigma) ** 2));
        const norm = sum(model.map((value) => value * value));
        const height = sum(model.map((value, bin) => value * (profile[bin] - base))) / norm;
        if (height * height * norm > best.score)
          best = { score: height * height * norm, phase, sigma, height };
      }
    }
  }
  return { ...best, base };
}

/** The error that a promise rejects with, or a function throws. */
export async function failure(action) {
  try {
    await (typeof action === "function" ? action() : action);
  } catch (error) {
    return error;
  }
  throw new Error("Expected a failure, but there was none");
}

/** A sink that records how it ended. */
export function watchedSink() {
  const sink = memorySink();
  const watched = { ...sink, state: "open" };
  const end = (state, action) => async () => {
    if (watched.state === "open") watched.state = state;
    await action();
  };
  return Object.assign(watched, { close: end("closed", sink.close), abort: end("aborted", sink.abort) });
}

/** An 8-bit VDIF recording of an array of shape [time, threads, channels]. */
export async function vdifOf(array, sampleRate) {
  const sink = memorySink();
  await writeVdif(new ArrayStream(array, { startTime: START, sampleRate }), sink, { bps: 8 });
  return bytesSource(sink.bytes(), "made.vdif");
}

/** The frames of a clean VDIF recording. */
export function framesOf(bytes) {
  const size = 8 * (new DataView(bytes.buffer).getUint32(8, true) & 0xffffff);
  return Array.from({ length: bytes.length / size }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}
