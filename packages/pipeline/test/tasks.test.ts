import { openRecording } from "@pkg/pipeline";
import { parsePredictor } from "@pkg/polyco";
import { Dedisperse, Fold, Real2Complex, SetAttribute, Stokes } from "@pkg/tasks";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { offPulse, profileOf, run, simulated } from "./support.js";

const NBIN = 64;

test.each([
  { complexData: true, sideband: 1, nchan: 1 },
  { complexData: true, sideband: -1, nchan: 4 },
  { complexData: false, sideband: 1, nchan: 4 },
  { complexData: false, sideband: -1, nchan: 1 },
])("a fold is what composing the public tasks gives: %o", async ({ nchan, ...settings }) => {
  const scan = await simulated({ ...settings, amplitude: 2 });
  const { sideband, complexData } = settings;
  const labelled = new SetAttribute((await openRecording(scan.source)).stream, {
    frequency: complexData ? 600e6 : 600e6 - sideband * 1e6,
    sideband,
    polarization: ["L", "R"],
  });
  const predictor = parsePredictor(scan.polyco);
  const dedispersed = new Dedisperse(labelled, predictor.dm, { referenceFrequency: 600e6 });
  const voltages = complexData ? dedispersed : new Real2Complex(dedispersed);
  const phase = (time) => predictor.phase(time, { frequency: 600e6 });
  const composed = (await new Fold(new Stokes(voltages), NBIN, phase).read()).data;
  const { data } = await run(scan.source, { ...scan.fold, nchan, nbin: NBIN });

  const products = [0, 1, 2, 3].map((product) => profileOf(data, product));
  const fused = Array.from(composed, (_, i) => products[i % 4][i >> 2]);
  // Real2Complex has a scale of its own.
  const scale = complexData ? 1 : offPulse(products[0]) / offPulse(composed.filter((_, i) => i % 4 === 0));
  // The two see the same noise, but for the edges of the data and of the bins. Other noise would differ by 0.02.
  expect(
    relativeRms(
      fused,
      composed.map((value) => value * scale),
    ),
  ).toBeLessThan(0.005);
});
