import { bytesSource, dispersionDelay, MHz } from "@pkg/core";
import { describePlan, planJob, runJob } from "@pkg/pipeline";
import { Polyco, parsePredictor } from "@pkg/polyco";
import { describe, expect, test } from "vitest";
import { uniform } from "../../../test/support/numeric.js";
import { describeShared } from "../../../test/support/shared.js";
import {
  argmax,
  failure,
  fitPulse,
  framesOf,
  offPulse,
  profileOf,
  run,
  shared,
  sharedText,
  simulated,
  sum,
  watchedSink,
} from "./support.js";

describeShared("recordings simulated by another program", () => {
  const job = (sideband) => ({
    kind: "fold",
    polyco: sharedText("simulated", "pulsar.polyco"),
    frequencyHz: [600 * MHz],
    sideband: [sideband],
    polarization: ["L", "R"],
  });
  const files = [
    ["real_usb", 1, 4e6],
    ["real_lsb", -1, 4e6],
    ["complex_usb", 1, 2e6],
    ["complex_lsb", -1, 2e6],
  ];

  test.each(files)(
    "%s has its pulse at 0.300, sigma 0.004, by default",
    async (name, sideband, sampleRateHz) => {
      const { data } = await run(await shared("simulated", `${name}.vdif`), {
        ...job(sideband),
        sampleRateHz,
      });
      const { phase, sigma } = fitPulse(profileOf(data));
      expect(Math.abs(phase - 0.3)).toBeLessThan(0.001);
      expect(Math.abs(sigma - 0.004)).toBeLessThan(0.0004);
      expect(data.dm).toBe(71.02);
      expect(data.meta.source).toBe("TEST+00");
    },
  );

  test.each(files)("%s shows no pulse with the wrong sideband", async (name, sideband, sampleRateHz) => {
    const height = async (side) => {
      const source = await shared("simulated", `${name}.vdif`);
      const profile = profileOf((await run(source, { ...job(side), sampleRateHz, nbin: 128 })).data);
      return profile[argmax(profile)] - offPulse(profile);
    };
    expect(await height(-sideband)).toBeLessThan(0.15 * (await height(sideband)));
  });

  test("edges give what centres do", async () => {
    const source = await shared("simulated", "real_lsb.vdif");
    const centres = { ...job(-1), sampleRateHz: 4e6 };
    const edges = { ...centres, frequencyHz: undefined, edgeFrequencyHz: [601 * MHz] };
    expect((await run(source, edges)).data).toEqual((await run(source, centres)).data);
  });
});

describeShared("recordings from telescopes", () => {
  test("a real pulsar's time series peaks in bin 57 of 128", async () => {
    const job = { kind: "fold", periodSeconds: 0.163704, nbin: 128 };
    const { data } = await run(await shared("other", "GBT_J1807-0847.tim"), job);
    expect(data.profile.shape).toEqual([1, 1, 1, 128]);
    expect(argmax(data.profile.data)).toBe(57);
  });

  test.each([
    ["vdif", "sample.vdif", {}, 1],
    ["other", "sample.dada", {}, 4],
    ["other", "sample_meerkat.dada", {}, 4],
    ["other", "sample_puppi.raw", {}, 4],
    ["other", "sample.m5b", { sampleRateHz: 32e6, referenceTime: "2014-06-01" }, 1],
  ])("%s/%s folds to the mean power of its samples", async (folder, name, settings, npol) => {
    const source = await shared(folder, name);
    const { stream } = (await planJob(source, { kind: "fold", periodSeconds: 1, ...settings, nchan: 8 }))
      .recording;
    const periodSeconds = stream.length / stream.sampleRate / 4;
    const { data, plan } = await run(source, { kind: "fold", periodSeconds, nchan: 8, nbin: 8, ...settings });
    expect(plan.shape).toEqual([1, npol, 8, 8]);
    const samples = await stream.readAt(0, stream.length);
    const variance = sum(samples.data.map((value) => value * value)) / stream.size;
    expect(sum(profileOf(data)) / 8 / (npol === 4 ? 2 : 1) / variance).toBeCloseTo(1, 1);
  });

  test("headers give the layout, so that no settings are needed", async () => {
    const { data, codes } = await run(await shared("other", "sample.dada"), {
      kind: "fold",
      periodSeconds: 1e-4,
      nchan: 4,
    });
    expect([...data.frequency]).toEqual([314e6, 318e6, 322e6, 326e6]);
    expect(codes).not.toContain("no-sky-frequency");
  });
});

describe("a simulated pulsar", async () => {
  const scan = await simulated({ subbands: 4, bandwidthHz: 1e6 });

  test("sub-integrations start on multiples of `subint`, and add up to the whole", async () => {
    const whole = await run(scan.source, scan.fold);
    const { data } = await run(scan.source, { ...scan.fold, subintSeconds: 0.06 });
    expect([...data.subintEdges.slice(1, -1)].map((edge) => edge.toFixed(5))).toEqual([
      "0.06000",
      "0.12000",
      "0.18000",
    ]);
    expect(sum(data.weight.data)).toBe(sum(whole.data.weight.data));
    const expected = profileOf(whole.data);
    for (const [bin, value] of profileOf(data).entries()) expect(value).toBeCloseTo(expected[bin], 5);
  });

  test("`start` and `duration` choose the data, and a polyco keeps the phase", async () => {
    const span = { start: "2024-01-01T12:00:00.0512", durationSeconds: 0.1 };
    const { data, plan } = await run(scan.source, { ...scan.fold, ...span });
    expect(data.startTime.toIso(4)).toBe(span.start);
    expect(plan.durationSeconds).toBe(0.1);
    expect(fitPulse(profileOf(data)).phase).toBeCloseTo(0.3, 2);
  });

  test("with a period, phase 0 is the job's first sample at the top of the band", async () => {
    const job = { ...scan.fold, polyco: undefined, periodSeconds: 0.005, dm: 25 };
    const { data } = await run(scan.source, job);
    expect(data.referenceFrequency).toBe(602 * MHz);
    expect(fitPulse(profileOf(data)).phase).toBeCloseTo(0.3, 2);
    const later = await run(scan.source, { ...job, start: { seconds: 0.0005 } });
    expect(fitPulse(profileOf(later.data)).phase).toBeCloseTo(0.2, 2);
  });

  test("a Chebyshev predictor folds as the polyco does", async () => {
    // 200 turns a second over 43.2 s each side of noon; the first coefficient of each axis counts half.
    const polyco = `ChebyModelSet 1 segments
ChebyModel BEGIN
PSRNAME SIMULATED
SITENAME coe
TIME_RANGE 60310.4995 60310.5005
FREQ_RANGE 590 610
DISPERSION_CONSTANT ${-200 * dispersionDelay(25, MHz)}
NCOEFF_TIME 2
NCOEFF_FREQ 2
COEFFS ${4 * 200 * dispersionDelay(25, 602 * MHz)} 0
COEFFS ${2 * 200 * 43.2} 0
ChebyModel END
`;
    const { data } = await run(scan.source, { ...scan.fold, polyco });
    expect(data.dm).toBeCloseTo(25, 6);
    const { phase, sigma } = fitPulse(profileOf(data));
    expect(phase).toBeCloseTo(0.3, 2);
    expect(sigma).toBeLessThan(0.017);
  });

  test.each([
    [0, []],
    [0.25, ["phase-jump"]],
    [1, ["phase-jump"]],
  ])("entries that disagree by %f turn inside the data give %j", async (jump, codes) => {
    const { source, fold } = await simulated();
    const [entry] = parsePredictor(fold.polyco).entries;
    const moved = (seconds, turns) => ({
      ...entry,
      span: 60,
      tmid: entry.tmid.add({ seconds }),
      rphase: entry.rphase.add(200 * seconds + turns),
    });
    // Multiples of 0.216 s are exact in the text of an MJD. The entries meet 0.108 s into the data.
    const polyco = new Polyco([moved(-29.376, 0), moved(29.592, jump)]).toString();
    const folded = await run(source, { ...fold, polyco });
    expect(folded.codes).toEqual(codes);
    if (!jump) expect(fitPulse(profileOf(folded.data)).phase).toBeCloseTo(0.3, 2);
  });

  test("polarisations that never overlap give an error, not an empty result", async () => {
    const { data, fold } = await simulated();
    const frames = framesOf(data);
    const apart = frames.filter((_, i) =>
      i < frames.length / 2 - 2 ? i % 2 === 0 : i > frames.length / 2 + 2 && i % 2,
    );
    const error = await failure(run(bytesSource(Buffer.concat(apart)), fold));
    expect(error).toMatchObject({ code: "coverage", message: expect.stringMatching(/All of the samples/) });
  });

  test("a period longer than the data is pointed out", async () => {
    const { source, fold } = await simulated();
    const { codes } = await run(source, { ...fold, polyco: undefined, periodSeconds: 5 });
    expect(codes).toEqual(["less-than-a-turn"]);
  });

  test("`dm` overrides the polyco's", async () => {
    const right = fitPulse(profileOf((await run(scan.source, scan.fold)).data));
    const wrong = profileOf((await run(scan.source, { ...scan.fold, dm: 0 })).data);
    expect(Math.max(...wrong) - right.base).toBeLessThan(0.3 * right.height);
  });

  test("labels in the other order flip V, and no labels give total intensity", async () => {
    const job = { ...scan.fold, nbin: 32 };
    const { data } = await run(scan.source, job);
    const swapped = await run(scan.source, { ...job, polarization: ["R", "L"] });
    expect(profileOf(swapped.data, 3)[9]).toBeCloseTo(-profileOf(data, 3)[9], 5);
    const twice = [...job.frequencyHz, ...job.frequencyHz];
    const plain = await run(scan.source, { ...job, polarization: undefined, frequencyHz: twice });
    expect(plain.data.profile.shape[1]).toBe(1);
    expect(plain.codes).toEqual(["unlabelled-polarization"]);
    expect(profileOf(plain.data)[9]).toBeCloseTo(profileOf(data)[9], 5);
  });

  test("10% of frames lost leaves the level within 1%, and shows in the weights", async () => {
    const frames = framesOf(scan.data);
    const steps = frames.length / 2;
    const next = uniform(5);
    const order = Array.from({ length: steps - 2 }, (_, i) => [next(), i + 1]).sort((a, b) => a[0] - b[0]);
    const lost = new Set(order.slice(0, Math.round(steps / 10)).map(([, step]) => step));
    const damaged = Buffer.concat(frames.filter((_, index) => !lost.has(index >> 1)));
    const clean = await run(scan.source, scan.fold);
    const { data, warnings } = await run(bytesSource(damaged), scan.fold);
    expect(Math.abs(offPulse(profileOf(data)) / offPulse(profileOf(clean.data)) - 1)).toBeLessThan(0.01);
    expect(sum(data.weight.data) / sum(clean.data.weight.data)).toBeCloseTo(0.9, 2);
    expect(warnings.filter(({ code }) => code.startsWith("missing"))).toEqual([
      { code: "missing-samples", message: expect.stringMatching(/^(10|9\.9)[.\d]*% of the samples/) },
    ]);
    expect(clean.warnings).toEqual([]);
  });

  test("`zap` empties the channels that it touches, and no others", async () => {
    const job = { ...scan.fold, nchan: 8, nbin: 4 };
    const { data, codes } = await run(scan.source, {
      ...job,
      zapHz: [
        [598.5e6, 599.1e6],
        [700e6, 701e6],
      ],
    });
    const kept = Array.from({ length: 8 }, (_, channel) => data.weight.data[4 * channel] > 0);
    expect(kept).toEqual([true, false, false, true, true, true, true, true]);
    expect([...data.profile.data.subarray(4, 12)]).toEqual(Array(8).fill(0));
    expect(codes).toEqual(["zap-outside-band"]);
  });

  test("progress rises to 1, and partial results are copies that grow", async () => {
    const [fractions, weights] = [[], []];
    const { data } = await run(
      scan.source,
      { ...scan.fold, nchan: 4, nbin: 16 },
      {
        onProgress: ({ fraction }) => fractions.push(fraction),
        onPartial: (partial) => weights.push(partial.data.weight),
      },
    );
    expect(fractions).toEqual(fractions.toSorted());
    expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
    expect(sum(weights[0].data)).toBeGreaterThan(0);
    expect(sum(weights[0].data)).toBeLessThan(sum(data.weight.data) / 2);
  });

  test("an abort rejects with its reason, and the output is thrown away", async () => {
    const stop = new AbortController();
    const sink = watchedSink();
    const plan = await planJob(scan.source, { ...scan.fold, subintSeconds: 0.05 });
    const onProgress = ({ fraction }) => fraction > 0 && stop.abort("enough");
    expect(
      await failure(runJob(plan, { signal: stop.signal, onProgress, outputs: [{ format: "npz", sink }] })),
    ).toBe("enough");
    expect(sink.state).toBe("aborted");
  });

  test("the plan says what was understood", async () => {
    const text = describePlan(await planJob(scan.source, scan.fold)).join("\n");
    expect(text).toContain("4 bands of 1 MHz from 598 MHz to 602 MHz; circular polarisations L, R");
    expect(text).toContain("centre 599.5 MHz, upper sideband: stream 1 = L, stream 5 = R");
    expect(text).toContain("DM 25");
  });
});
