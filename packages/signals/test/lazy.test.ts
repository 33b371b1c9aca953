import { memorySink, ndarray } from "@pkg/core";
import {
  BasebandSignal,
  coherentDedispersion,
  concatenate,
  DualPolarizationSignal,
  FullStokesSignal,
  fold,
  freqShift,
  fromStream,
  IntensitySignal,
  incoherentDedispersion,
  istft,
  Signal,
  snippet,
  stft,
  timeShift,
} from "@pkg/signals";
import { ArrayStream, Channelize, NoiseGenerator, SetAttribute, Square, Stokes, Task } from "@pkg/tasks";
import { openVdif, writeVdif } from "@pkg/vdif";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { at, dual, ramp, START, values } from "./signals";

describe("lazy and in-memory signals agree", () => {
  const whole = dual(70_000, 2);
  const weight = new Float32Array(280_000).fill(1).fill(0, 100_001, 104_000);
  const z = DualPolarizationSignal.like(whole, { ...whole.data, weight });

  test.each([
    ["slice", (s) => s.slice({ start: 7, stop: -9 }, 1)],
    ["toStokes", (s) => s.toCircular().toStokes().stokesV],
    ["arithmetic", (s) => s.multiply(s.conjugate()).add(2).map(Math.abs)],
    ["coherentDedispersion", (s) => coherentDedispersion(s, 3)],
    ["incoherentDedispersion", (s) => incoherentDedispersion(s.toIntensity(), 3)],
    ["timeShift", (s) => timeShift(s, [[100.5], [-3]])],
    ["freqShift", (s) => freqShift(s, [1234.5, -2e5])],
    ["snippet", (s) => snippet(s, 20_000.3, 9000)],
    ["stft and istft", (s) => istft(stft(s, 12), 4)],
    ["concatenate", (s) => concatenate([s.slice({ stop: 26_000 }), s.slice({ start: 26_000 })])],
    ["fold", (s) => fold(s.toStokes(), 16, { period: 1.1e-4 }, { step: 7000 })],
  ])("in %s", async (_, transform) => {
    const [eager, lazy] = [transform(z), transform(z.toLazy())];
    expect([eager.lazy, lazy.lazy, lazy.constructor, lazy.labels]).toEqual([
      false,
      true,
      eager.constructor,
      eager.labels,
    ]);
    const part = { start: Math.floor(eager.length / 3), stop: -1 };
    const [expected, actual] = [eager.slice(part).data, (await lazy.slice(part).compute()).data];
    expect(relativeRms(actual.data, expected.data)).toBeLessThan(1e-6);
    expect(relativeRms(actual.weight ?? [1], expected.weight ?? [1])).toBeLessThan(1e-6);
  });
});

test("nothing is computed until it is asked for, and persist computes once", async () => {
  let frames = 0;
  const counted = new Task(dual(100).toStream(), (frame) => ++frames && frame);
  const lazy = fromStream(counted).toStokes();
  expect(() => lazy.data).toThrow(/compute/);
  expect(frames).toBe(0);
  const kept = await lazy.persist();
  const computed = await kept.stokesI.compute();
  await kept.stokesQ.compute();
  expect([frames, kept.lazy, computed.lazy]).toEqual([1, true, false]);
  expect(await computed.compute()).toBe(computed);
});

// A reader that checks for damage looks through some megabytes around the place that it seeks.
test.each([
  [false, 0],
  ["fix", 12 * 2 ** 20],
])("a second out of an hour costs about a second's bytes, with verify %s", async (verify, searched) => {
  const sink = memorySink();
  const noise = new NoiseGenerator({
    shape: [512_000, 2],
    dtype: "float32",
    startTime: START,
    sampleRate: 512e3,
    seed: 1,
  });
  await writeVdif(noise, sink, { samplesPerFrame: 16_000, rms: 1 });
  const second = sink.bytes();
  let bytes = 0;
  // The one second, repeated with its headers' seconds counting up.
  const source = {
    name: "hour.vdif",
    length: 3600 * second.length,
    async read(offset, asked) {
      const length = Math.max(0, Math.min(asked, this.length - offset));
      const out = new Uint8Array(length);
      bytes += length;
      for (let at = 0; at < length; ) {
        const [count, skip] = [Math.floor((offset + at) / second.length), (offset + at) % second.length];
        const copy = second.slice();
        const words = new Uint32Array(copy.buffer);
        for (let word = 0; word < words.length; word += 4032 / 4) words[word] += count;
        const part = copy.subarray(skip, skip + length - at);
        out.set(part, at);
        at += part.length;
      }
      return out;
    },
  };
  const labelled = new SetAttribute(await openVdif(source, { verify }), {
    frequency: 400e6,
    sideband: -1,
    polarization: ["R", "L"],
  });
  bytes = 0;
  const stokes = coherentDedispersion(fromStream(labelled, DualPolarizationSignal), 10).toStokes();
  expect([bytes, Math.round(stokes.timeLength)]).toEqual([0, 3600]);
  const part = await stokes.slice({ start: { seconds: 1800 }, stop: { seconds: 1801 } }).compute();
  expect([part.shape, part.data.weight]).toEqual([[256_000, 1, 4], undefined]);
  expect(bytes).toBeGreaterThanOrEqual(second.length);
  expect(bytes).toBeLessThan(2 * second.length + searched);
});

describe("fromStream", () => {
  const clock = { startTime: START, sampleRate: 2e6 };

  test.each([1, -1])(
    "puts real voltages of sideband %i at their sky frequency, with the field's Stokes V",
    async (sideband) => {
      // A left-handed tone at 401.25 MHz, recorded as Y then X in bands of 401–402 and 400–401 MHz.
      const edges = sideband > 0 ? [401e6, 400e6] : [402e6, 401e6];
      const data = Array.from({ length: 256 }, (_, t) => {
        const angle = (2 * Math.PI * (401.25e6 - edges[0]) * t) / 2e6;
        return [-Math.sin(angle), 0, Math.cos(angle), 0];
      }).flat();
      const stream = new ArrayStream(ndarray("float32", [256, 2, 2], data), {
        ...clock,
        frequency: edges,
        sideband,
        polarization: [["Y"], ["X"]],
      });
      const z = await fromStream(stream, DualPolarizationSignal).compute();
      expect([z.channelFreqs, z.polType, z.sampleRate, z.startTime]).toEqual([
        [400.5e6, 401.5e6],
        "linear",
        1e6,
        START,
      ]);
      const stokes = stft(z, 8).toStokes().slice({ stop: 1 });
      const expected = stokes.channelFreqs.map((frequency) =>
        expect.closeTo(frequency === 401.25e6 ? 2 : 0, 4),
      );
      expect([values(stokes.stokesI), values(stokes.stokesV)]).toEqual([expected, expected]);
    },
  );

  test("gives back what toStream gave", async () => {
    const z = dual(20, 4, { freqAlign: "top", meta: { source: "a" } });
    for (const signal of [
      z,
      z.toCircular(),
      z.component("X"),
      z.toStokes(),
      z.toStokes().stokesI,
      z.toIntensity().slice({}, 0),
    ]) {
      const back = await fromStream(signal.toStream()).compute();
      expect([back.constructor, back.data, back.channelFreqs, back.polType, back.meta]).toEqual([
        signal.constructor,
        signal.data,
        signal.channelFreqs,
        signal.polType,
        signal.meta,
      ]);
    }
    expect(z.slice({ start: 3 }, 1).toStream()).toMatchObject({
      startTime: at(3),
      frequency: 400e6,
      sideband: 1,
      polarization: ["X", "Y"],
    });
  });

  test("chooses the class by the labels, and sorts channels", () => {
    const real = new ArrayStream(ramp("float32", [16, 2]), {
      ...clock,
      frequency: 400e6,
      sideband: -1,
      polarization: ["L", "R"],
    });
    const spectra = fromStream(new Stokes(new Channelize(real, 4)), FullStokesSignal);
    expect([spectra.channelFreqs, spectra.chanBw]).toEqual([[399e6, 399.5e6, 400e6], 0.5e6]);
    expect(fromStream(new Square(real), IntensitySignal).channelFreqs).toEqual([399.5e6]);
    expect(fromStream(real, Signal).shape).toEqual(real.shape);
    expect(fromStream(new SetAttribute(real, { frequency: null })).constructor).toBe(Signal);
    expect(fromStream(new SetAttribute(real, { polarization: null })).constructor).toBe(BasebandSignal);
  });

  test.each([
    [{ frequency: [1e8, 1.02e8, 1.06e8], sideband: 1 }, /2000000 Hz wide .* 102000000 and 106000000/],
    [{ frequency: [1e8, 1e8, 1.02e8], sideband: 1 }, /2 at 100000000 Hz and 1 at 102000000 Hz/],
    [{ frequency: 1e8 }, /`sideband`/],
    [{}, /makes a Signal, not a BasebandSignal: it lacks `frequency`/],
  ])("refuses %j", (labels, message) => {
    expect(() =>
      fromStream(new ArrayStream(ramp("complex64", [4, 3]), { ...clock, ...labels }), BasebandSignal),
    ).toThrow(message);
  });
});
