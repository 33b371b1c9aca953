import { bytesSource, dispersionDelay, MHz, memorySink, ndarray, summarizeSpectrum } from "@pkg/core";
import { openNpz } from "@pkg/npy";
import { openRecording, quickLook, readResult } from "@pkg/pipeline";
import { createSigprocWriter } from "@pkg/sigproc";
import { describe, expect, test } from "vitest";
import { gaussian, relativeRms } from "../../../test/support/numeric.js";
import { describeShared } from "../../../test/support/shared.js";
import {
  argmax,
  failure,
  fitPulse,
  mean,
  outputsOf,
  profileOf,
  run,
  START,
  shared,
  simulated,
  vdifOf,
} from "./support.js";

const column = ({ data, shape }, channel) => data.filter((_, i) => i % shape[1] === channel);
const readFil = async (bytes) => (await openRecording(bytesSource(bytes))).stream;

describe("from voltages", async () => {
  const scan = await simulated({
    preset: "burst",
    subbands: 2,
    bandwidthHz: 1e6,
    sideband: -1,
    dm: 100,
    amplitude: 4,
  });
  const job = { ...scan.filterbank, nchan: 4, tsampSeconds: 2.5e-4 };

  test("the burst arrives in each channel after that channel's delay", async () => {
    const { data } = await run(scan.source, job);
    expect(data.power.shape).toEqual([800, 4]);
    for (const [channel, frequency] of data.frequency.entries()) {
      const arrival = (argmax(column(data.power, channel)) + 0.5) / data.sampleRate;
      expect(Math.abs(arrival - 0.06 - dispersionDelay(100, frequency, 401 * MHz))).toBeLessThan(5e-4);
    }
  });

  test("coherent dedispersion makes it sharper", async () => {
    const height = async (dm) => {
      const power = column((await run(scan.source, { ...job, dm })).data.power, 0);
      return Math.max(...power) - mean(power);
    };
    expect(await height(100)).toBeGreaterThan(2 * (await height(0)));
  });

  test(".npz and a float .fil hold the same numbers, and 8 bits a scaled copy", async () => {
    const { data, files } = await outputsOf(scan.source, { ...job, bits: 32 }, "npz", "fil");
    const archive = await openNpz(bytesSource(files[0]));
    expect((await (await archive.open("power")).read()).data).toEqual(data.power.data);
    expect([...(await (await archive.open("freq_mhz")).read()).data]).toEqual([
      399.25, 399.75, 400.25, 400.75,
    ]);
    const fil = await readFil(files[1]);
    expect([fil.frequency[0], fil.sampleRate]).toEqual([400.75 * MHz, 4000]);
    expect(fil.startTime.equals(START, { seconds: 1e-6 })).toBe(true);
    const inner = (array, channel) => column(array, channel).subarray(20, -20);
    expect(inner(await fil.read(), 0)).toEqual(inner(data.power, 3));
    const bytes = await readFil((await outputsOf(scan.source, job, "fil")).files[0]);
    expect(bytes.bps).toBe(8);
    expect(Math.abs(argmax(column(await bytes.read(), 0)) - argmax(column(data.power, 3)))).toBeLessThan(3);
    for (const file of files) {
      const saved = await readResult(bytesSource(file), { dm: 5 });
      expect(saved.data.dm).toBe(5);
      expect(inner(saved.data.power, 1)).toEqual(inner(data.power, 1));
    }
  });

  test("the plan gives the time step that is really used", async () => {
    const { plan, data, codes } = await run(scan.source, {
      ...job,
      nchan: 2000,
      tsampSeconds: 2.4e-3,
      dm: 0,
    });
    expect([plan.job.tsampSeconds, data.sampleRate, codes]).toEqual([2e-3, 500, ["rounded-tsamp"]]);
    expect(plan.shape).toEqual([100, 2000]);
    expect(data.power.shape).toEqual([100, 1000]);
  });

  test("a long result is averaged down for figures", async () => {
    const { plan, data } = await run(scan.source, { ...job, tsampSeconds: 2e-6 });
    expect([plan.shape[0], data.power.shape[0]]).toEqual([100000, 14285]);
    expect(data.sampleRate).toBeCloseTo(5e5 / 7);
  });

  test("a gap between sub-bands is blank in a .fil, unless it is off the grid", async () => {
    const apart = { ...job, dm: 0, bits: 32, frequencyHz: [399.5e6, 401.5e6] };
    const { files, codes } = await outputsOf(scan.source, apart, "fil");
    const row = (await (await readFil(files[0])).read(1)).data;
    expect([Array.from(row, Boolean), codes]).toEqual([
      [true, true, false, false, true, true],
      ["blank-channels"],
    ]);
    const error = await failure(outputsOf(scan.source, { ...apart, frequencyHz: [399.5e6, 401.6e6] }, "fil"));
    expect(error.message).toMatch(/even grid.*401.35 MHz/);
  });

  test("a quick look needs no settings, and finds the burst", async () => {
    const { spectrum, bandpass, share } = await quickLook(scan.source, job);
    expect([share, bandpass.length]).toEqual([1, spectrum.frequency.length]);
    const { stats } = summarizeSpectrum(spectrum, 100);
    expect(Math.abs(stats.peakBin / spectrum.sampleRate - 0.06)).toBeLessThan(1e-3);
    expect((await quickLook(scan.source)).spectrum.meta.skyFrequencies).toBe(false);
  });
});

test("`zapSk` masks a carrier that comes and goes, and leaves noise", async () => {
  const next = gaussian(3);
  const array = ndarray("float32", [400000, 1, 1]);
  // At 0.35 MHz of a 1 MHz band, during a twentieth of the time.
  for (let i = 0; i < 400000; i++)
    array.data[i] = 0.5 * next() + (i % 4000 < 200 ? 2 * Math.cos(0.35 * Math.PI * i) : 0);
  const source = await vdifOf(array, 2e6);
  const job = { kind: "filterbank", frequencyHz: [100.5e6], sideband: [1], nchan: 4, tsampSeconds: 0.2 };
  const plain = await run(source, job);
  expect(argmax(plain.data.power.data)).toBe(1);
  const { data } = await run(source, { ...job, zapSk: 4 });
  expect(data.weight.data[1]).toBeLessThan(0.6);
  expect(data.power.data[1]).toBeLessThan(0.3);
  expect(data.weight.data[3]).toBeGreaterThan(0.9);
});

describe("from detected data", () => {
  test("a filterbank file folds as its voltages do", async () => {
    const scan = await simulated({ subbands: 2 });
    const { files } = await outputsOf(
      scan.source,
      { ...scan.filterbank, nchan: 32, tsampSeconds: 4e-5 },
      "fil",
    );
    for (const nchan of [32, 4, 1]) {
      const { data } = await run(bytesSource(files[0]), { kind: "fold", polyco: scan.polyco, nchan });
      expect(data.profile.shape).toEqual([1, 1, nchan, 64]);
      const { phase, sigma } = fitPulse(profileOf(data));
      expect(Math.abs(phase - 0.3)).toBeLessThan(0.002);
      expect(sigma).toBeLessThan(0.018);
    }
  });

  test("joining channels of different levels makes no step at the ends, and `zap` takes out input channels", async () => {
    const sink = memorySink();
    const description = {
      frequency: [100e6, 101e6, 102e6, 103e6],
      channelWidth: MHz,
      startTime: START,
      sampleRate: 1000,
    };
    const writer = await createSigprocWriter(sink, description, { bps: 32 });
    await writer.write(
      ndarray(
        "float32",
        [200, 4],
        Array.from({ length: 800 }, (_, i) => [1, 2, 3, 10][i % 4]),
      ),
    );
    await writer.close();
    const job = { kind: "filterbank", nchan: 1, tsampSeconds: 1e-3, dm: 2 };
    const levels = async (more) => [
      ...new Set((await run(bytesSource(sink.bytes()), { ...job, ...more })).data.power.data),
    ];
    expect(await levels({})).toEqual([0, 4]);
    expect(await levels({ zapHz: [[103e6, 103e6]] })).toEqual([0, 2]);
  });
});

describeShared("a real burst", () => {
  const dm = 475.284;
  const open = async () => {
    const source = await shared("other", "FRB180417_beam28.fil");
    return { source, stream: (await openRecording(source)).stream };
  };

  test("shows at sample 1602 at the top of the band", async () => {
    const { stats } = summarizeSpectrum((await readResult((await open()).source, { dm })).data);
    expect(stats.peakBin).toBe(1602);
    expect(stats.snr).toBeGreaterThan(12);
  });

  test("survives being joined into one channel, at the time of the band's centre", async () => {
    const { source, stream } = await open();
    const { data } = await run(source, {
      kind: "filterbank",
      nchan: 1,
      tsampSeconds: 1 / stream.sampleRate,
      dm,
    });
    const expected = 1602 + dispersionDelay(dm, data.frequency[0], stream.frequency[0]) * stream.sampleRate;
    expect(Math.abs(argmax(data.power.data) - expected)).toBeLessThan(1);
  });

  test("is averaged exactly without a DM", async () => {
    const { source, stream } = await open();
    const { data } = await run(source, {
      kind: "filterbank",
      nchan: 168,
      tsampSeconds: 2 / stream.sampleRate,
    });
    const raw = (await stream.read(2)).data;
    const expected = Array.from({ length: 168 }, (_, i) =>
      mean([335, 334, 671, 670].map((at) => raw[at - 2 * i])),
    );
    expect(relativeRms(data.power.data.subarray(0, 168), expected)).toBeLessThan(1e-7);
  });
});
