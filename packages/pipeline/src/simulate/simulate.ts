import { type ByteSink, dispersionDelay, ndarray, sliceRows } from "@pkg/core";
import type { SimulateJob } from "../job/job.js";
import { completing } from "../results/sinks.js";
import { type JobWatch, tracker } from "../run/watch.js";
import { noiseSource } from "./noise.js";
import { type Design, designSimulation, type Simulation } from "./plan.js";

const PULSE_PHASE = 0.3;
/** Q/I and V/I of the pulse; U is 0. */
const LINEAR = 0.6;
const CIRCULAR = 0.3;
/** The pulse is cut at so many standard deviations. */
const REACH = 5;

/** Shapes white noise, (time, polarisation, band) from sample `first`, into noise plus the pulse at each band's centre. */
function addPulses(
  data: Float32Array,
  first: number,
  { simulation, writer, centres, top, width }: Design,
): void {
  const { periodSeconds, amplitude, dm, complexData, preset } = simulation.job;
  const parts = complexData ? 2 : 1;
  const toRight = centres.length * parts;
  const end = first + data.length / (2 * toRight);
  const period = periodSeconds * writer.sampleRate;
  const sigma = width * period;
  centres.forEach((centre, band) => {
    const zero = PULSE_PHASE * period + dispersionDelay(dm, centre, top) * writer.sampleRate;
    for (let turn = Math.floor((first - zero) / period); zero + turn * period - REACH * sigma < end; turn++) {
      if (preset === "burst" && turn !== 0) continue;
      const peak = zero + turn * period;
      const stop = Math.min(end, Math.ceil(peak + REACH * sigma));
      for (let sample = Math.max(first, Math.ceil(peak - REACH * sigma)); sample < stop; sample++) {
        const power = amplitude * Math.exp(-0.5 * ((sample - peak) / sigma) ** 2);
        // The Cholesky factor of the covariance of L and R.
        const left = Math.sqrt(1 + power * (1 + CIRCULAR));
        const shared = (power * LINEAR) / left;
        const right = Math.sqrt(1 + power * (1 - CIRCULAR) - shared * shared);
        for (let part = 0, at = (sample - first) * 2 * toRight + band * parts; part < parts; part++, at++) {
          data[at + toRight] = shared * data[at] + right * data[at + toRight];
          data[at] *= left;
        }
      }
    }
  });
}

/**
 * Writes a dispersed, polarised pulsar or burst in noise as VDIF, with L and R in two threads and sub-bands as
 * channels, and closes or aborts the sink. The same job gives the same recording.
 */
export function simulate(job: SimulateJob, sink: ByteSink, watch: JobWatch = {}): Promise<Simulation> {
  return completing([sink], async () => {
    const design = await designSimulation(job);
    const [{ dispersionChirps, filter }, { VdifStreamWriter }] = await Promise.all([
      import("@pkg/kernels"),
      import("@pkg/vdif"),
    ]);
    const { simulation, samples, centres, padding, fftLength: length } = design;
    const { complexData, sideband, bandwidthHz, dm, seed } = simulation.job;
    const { sampleRate } = design.writer;
    const dtype = complexData ? "complex64" : "float32";
    const bands = centres.map((centre) => ({
      frequency: complexData ? centre : centre - (sideband * bandwidthHz) / 2,
      sideband,
      referenceFrequency: centre,
    }));
    const chirps = dispersionChirps({ length, sampleRate, dtype }, dm, [...bands, ...bands]);
    // Dispersion leaves white noise white, so the receiver's noise can go through it along with the pulse.
    const emitted = ndarray(dtype, [length, 2, centres.length]);
    const received = ndarray(dtype, emitted.shape);
    const numbers = emitted.data.length / length;
    const fillNoise = noiseSource(seed);
    const writer = new VdifStreamWriter(sink, design.writer);
    const report = tracker(watch, samples, sampleRate);
    const step = length - 2 * padding;
    for (let done = 0; done < samples; done += step) {
      const kept = done ? 2 * padding : 0;
      const fresh = emitted.data.copyWithin(0, step * numbers).subarray(kept * numbers);
      fillNoise(fresh);
      addPulses(fresh, done - padding + kept, design);
      filter(emitted, chirps, { out: received });
      const count = Math.min(step, samples - done);
      await writer.write(sliceRows(received, padding, padding + count));
      await report(done + count);
    }
    await writer.close();
    return simulation;
  });
}
