import { MHz, memorySink } from "@pkg/core";
import { type Frequencies, type SimulationPreset, simulate } from "@pkg/pipeline";
import type { Inputs } from "../fields.js";
import { durationText } from "./prepare.js";
import type { Report } from "./run.js";

function frequenciesText(frequencies: Frequencies): string {
  if (!Array.isArray(frequencies)) return `${frequencies.first / MHz}:${frequencies.step / MHz}`;
  // Simulated sub-bands adjoin.
  const [first, second] = frequencies;
  return second ? frequenciesText({ first, step: second - first }) : `${first / MHz}`;
}

/** A simulated recording as files and settings, so that the rest of the page treats it like any other. */
export async function simulatePreset(preset: SimulationPreset, report: Report): Promise<Inputs> {
  const sink = memorySink();
  const { polyco, fold, filterbank } = await simulate({ kind: "simulate", preset }, sink, {
    onProgress: ({ fraction }) => report({ fraction }),
  });
  const job = preset === "burst" ? filterbank : fold;
  return {
    recordings: [new File([sink.bytes()], `${preset}.vdif`)],
    predictor: new File([polyco], `${preset}.polyco`),
    settings: {
      job: job.kind,
      freq: job.frequencyHz ? frequenciesText(job.frequencyHz) : "",
      sideband: job.sideband?.map((side) => (side > 0 ? "U" : "L")).join() ?? "",
      pol: job.polarization?.join() ?? "",
      dm: `${filterbank.dm}`,
      nchan: `${job.nchan ?? ""}`,
      nbin: `${fold.nbin ?? ""}`,
      subint: fold.subintSeconds ? durationText(fold.subintSeconds) : "",
      tsamp: durationText(filterbank.tsampSeconds),
    },
  };
}
