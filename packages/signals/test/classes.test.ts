import { ndarray } from "@pkg/core";
import {
  BasebandSignal,
  DualPolarizationSignal,
  FullStokesSignal,
  IntensitySignal,
  RadioSignal,
  Signal,
} from "@pkg/signals";
import { describe, expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric";
import { at, BAND, dual, ramp, START, values } from "./signals";

const RADIO = { ...BAND, chanBw: 1e6 };
const radio = (nchan, options) => new RadioSignal(ramp("float32", [10, nchan]), { ...RADIO, ...options });
const megahertz = (signal) => signal.channelFreqs.map((frequency) => frequency / 1e6);

test("a signal has its labels", () => {
  const z = dual(100, 4, { meta: { source: "B0329+54" } });
  const expected = {
    axesLabels: { time: 0, freq: 1, pol: 2 },
    bandwidth: 4e6,
    centerFreq: 400e6,
    chanBw: 1e6,
    dt: 1e-6,
    dtype: "complex64",
    freqAlign: "center",
    length: 100,
    maxFreq: 402e6,
    meta: { source: "B0329+54" },
    minFreq: 398e6,
    nchan: 4,
    ndim: 3,
    polType: "linear",
    sampleRate: 1e6,
    sampleShape: [4, 2],
    shape: [100, 4, 2],
    startTime: START,
    stopTime: at(100),
    timeLength: 1e-4,
  };
  expect(Object.fromEntries(Object.keys(expected).map((name) => [name, z[name]]))).toEqual(expected);
  expect(["freq", "pol", -1, 0].map((axis) => z.getAxis(axis))).toEqual([1, 2, 2, 0]);
  for (const axis of ["phase", "toString", 3, -4]) expect(() => z.getAxis(axis)).toThrow(/time, freq, pol/);
  expect(z.contains([-0.001, 0, 99.999, 100].map(at))).toEqual([false, true, true, false]);
  expect(radio(1, { startTime: undefined }).contains(START)).toBe(false);
});

test.each([
  [4, "bottom", [398, 399, 400, 401]],
  [4, "center", [398.5, 399.5, 400.5, 401.5]],
  [4, "top", [399, 400, 401, 402]],
  [3, "bottom", [399, 400, 401]],
  [3, "top", [399, 400, 401]],
])("%i channels aligned %s lie at %j MHz", (nchan, freqAlign, expected) => {
  const signal = radio(nchan, { freqAlign });
  expect([megahertz(signal), signal.freqAlign]).toEqual([expected, nchan % 2 ? "center" : freqAlign]);
});

test.each([
  [Signal, [1, 2], RADIO, /takes an array/],
  [Signal, { ...ramp("float32", [4]), shape: [5] }, RADIO, /needs 5 numbers, not 4/],
  [Signal, ramp("float32", [4, 0]), RADIO, /hold nothing/],
  [Signal, ramp("float32", [4]), undefined, /`sampleRate`/],
  [Signal, ramp("float32", [4]), { ...RADIO, startTime: "2020-01-01" }, /`startTime` must be a Time/],
  [RadioSignal, ramp("float32", [4]), RADIO, /\[time, channel, …\], not \[4\]/],
  [RadioSignal, ramp("float32", [4, 1]), BAND, /`chanBw`/],
  [RadioSignal, ramp("float32", [4, 1]), { ...RADIO, centerFreq: "400" }, /`centerFreq`/],
  [RadioSignal, ramp("float32", [4, 1]), { ...RADIO, freqAlign: "middle" }, /`freqAlign`.*middle/],
  [IntensitySignal, ramp("complex64", [4, 1]), RADIO, /float32 or float64 samples, not complex64/],
  [FullStokesSignal, ramp("float32", [4, 1, 2]), RADIO, /channel, 4, …\], not \[4,1,2\]/],
  [BasebandSignal, ramp("float32", [4, 1]), BAND, /complex64 or complex128 samples, not float32/],
  [
    DualPolarizationSignal,
    ramp("complex64", [4, 2]),
    { ...BAND, polType: "linear" },
    /channel, 2, …\], not \[4,2\]/,
  ],
  [DualPolarizationSignal, ramp("complex64", [4, 1, 2]), BAND, /`polType`/],
])("a constructor refuses what is wrong (%#)", (Class, data, options, message) => {
  expect(() => new Class(data, options)).toThrow(message);
});

test("like takes what it is not given from another signal", () => {
  const z = dual(8, 4, { freqAlign: "top" });
  const power = IntensitySignal.like(z, ramp("float64", [3, 4]), { sampleRate: 10 });
  expect(power).toBeInstanceOf(IntensitySignal);
  expect([power.chanBw, power.sampleRate, power.startTime, megahertz(power)]).toEqual([
    1e6,
    10,
    START,
    megahertz(z),
  ]);
  expect(DualPolarizationSignal.like(z, undefined, { polType: "circular" }).data.data).toBe(z.data.data);
  expect(BasebandSignal.like(z.toLazy()).lazy).toBe(true);
  expect(() => DualPolarizationSignal.like(BasebandSignal.like(z))).toThrow(/`polType`/);
});

describe("slice", () => {
  const signal = radio(4, { freqAlign: "bottom" });

  test.each([
    [
      { start: 2, stop: -6 },
      { start: 1, stop: 3 },
    ],
    [
      { start: at(2), stop: { seconds: 4e-6 } },
      { start: { hz: 399e6 }, stop: { hz: 400.5e6 } },
    ],
  ])("by %j and %j keeps times and frequencies true", (time, channels) => {
    const part = signal.slice(time, channels);
    expect([values(part), part.startTime, megahertz(part)]).toEqual([[9, 10, 13, 14], at(2), [399, 400]]);
  });

  test("takes steps in time, single channels and further axes", () => {
    const part = signal.slice({ start: 1, step: 4 }, -1);
    expect([values(part), part.sampleRate, part.chanBw, megahertz(part)]).toEqual([
      [7, 23, 39],
      250e3,
      1e6,
      [401],
    ]);
    expect(signal.slice({ start: 3 }).freqAlign).toBe("bottom");
    expect(values(new Signal(ramp("int8", [2, 2, 2]), BAND).slice({ start: 1 }, {}, 1))).toEqual([5, 7]);
    expect(signal.slice({ start: 5, stop: 5 }).shape).toEqual([0, 4]);
  });

  test.each([
    [() => signal.slice({}, { step: 2 }), /adjacent/],
    [() => signal.slice({}, [0, 2]), /adjacent/],
    [() => signal.slice({}, 4), /none of the 4 channels/],
    [() => signal.slice({}, { start: 399e6 }), /none of the 4 channels/],
    [() => signal.slice({ start: at(11) }), /outside/],
    [() => radio(1, { startTime: undefined }).slice({ start: START }), /no `startTime`/],
    [() => dual(8).slice({ step: 2 }), /alias/],
    [() => dual(8).slice({}, {}, 0), /component/],
  ])("refuses what would make a label false (%#)", (attempt, message) => {
    expect(attempt).toThrow(message);
  });
});

describe("polarisation", () => {
  test("Y = iX is pure L, with V = +I", () => {
    const z = new DualPolarizationSignal(ndarray("complex128", [1, 1, 2], [1, 0, 0, 1]), {
      ...BAND,
      polType: "linear",
    });
    const circular = z.toCircular();
    expect(values(circular.component("L"))).toEqual([expect.closeTo(Math.SQRT2, 12), 0]);
    expect(values(circular.component("R").toIntensity())).toEqual([0]);
    const stokes = z.toStokes();
    expect([stokes.stokesI, stokes.stokesQ, stokes.stokesU, stokes.component("V")].flatMap(values)).toEqual([
      2, 0, 0, 2,
    ]);
    expect(() => circular.component("X")).toThrow(/holds L, R, not X/);
  });

  test("the basis changes nothing physical", () => {
    const z = dual(50);
    expect(relativeRms(values(z.toCircular().toStokes()), values(z.toStokes()))).toBeLessThan(1e-6);
    expect(relativeRms(values(z.toCircular().toLinear()), values(z))).toBeLessThan(1e-6);
    expect(z.toLinear().data).toEqual(z.data);
    expect(z.toLinear().data.data).not.toBe(z.data.data);
  });
});

describe("arithmetic", () => {
  const z = new BasebandSignal(ndarray("complex64", [1, 2], [1, 2, 3, -4]), {
    ...BAND,
    meta: { source: "a" },
  });

  test("is elementwise, and keeps class and labels", () => {
    expect(values(z.add(1))).toEqual([2, 2, 4, -4]);
    expect(values(z.subtract(z.conjugate()))).toEqual([0, 4, 0, -8]);
    expect(values(z.multiply({ re: 0, im: 1 }))).toEqual([-2, 1, 4, 3]);
    expect(values(z.divide(z))).toEqual([1, 0, 1, 0]);
    expect(values(z.divide(ndarray("float32", [2], [1, 2])))).toEqual([1, 2, 1.5, -2]);
    expect(values(z.toIntensity().slice({}, 1).map(Math.sqrt))).toEqual([5]);
    expect([z.add(z).constructor, z.add(z).labels]).toEqual([BasebandSignal, z.labels]);
    expect(values(z)).toEqual([1, 2, 3, -4]);
  });

  test("broadcasts an array along the last axes", () => {
    const signal = new Signal(ramp("float32", [1, 2, 2]), BAND);
    expect(values(signal.multiply(ndarray("float64", [2, 1], [1, 10])))).toEqual([0, 1, 20, 30]);
  });

  test("keeps data over weight true for partly missing powers", () => {
    const power = (data, weight) =>
      new IntensitySignal({ ...ndarray("float32", [2, 1], data), weight: Float32Array.from(weight) }, RADIO);
    const sum = power([4, Number.NaN], [0.5, 0]).add(power([1, 4], [0.25, 1]));
    expect([values(sum), [...sum.data.weight]]).toEqual([
      [3, 0],
      [0.25, 0],
    ]);
  });

  test.each([
    [
      () => z.add(BasebandSignal.like(z, undefined, { startTime: at(1) })),
      /do not line up.*000000000.*000001000/,
    ],
    [() => z.add(BasebandSignal.like(z, undefined, { startTime: at(0.1) })), /apart/],
    [() => z.add(BasebandSignal.like(z, undefined, { centerFreq: 1e9 })), /`frequency`/],
    [() => z.add(z.slice({}, 0)), /\[1,2\].*\[1,1\]/],
    [() => dual(2).add(dual(2).toCircular()), /`polarization`/],
    [() => z.toIntensity().multiply(z), /cannot multiply complex/],
    [() => z.add(ramp("float32", [3])), /fits samples of \[2\], not one of \[3\]/],
    [() => z.add("1"), /Expected a signal/],
    [() => new Signal(ramp("int8", [2]), BAND).divide(2), /floating-point/],
  ])("refuses what does not match (%#)", (attempt, message) => {
    expect(attempt).toThrow(message);
  });

  test("a transform gets all of a signal in memory, and the chunks of a lazy one", async () => {
    const signal = radio(1);
    const lessFirst = ({ data }) => data.map((value) => value - data[0]);
    expect(signal.slice({ start: 7 }).transform(lessFirst).labels).toEqual(signal.slice({ start: 7 }).labels);
    expect(values(signal.slice({ start: 7 }).transform(lessFirst))).toEqual([0, 1, 2]);
    const chunked = [
      signal.rechunk(4).transform(lessFirst),
      signal.transform(lessFirst, { samplesPerFrame: 4 }),
    ];
    for (const result of chunked)
      expect(values(await result.compute())).toEqual([0, 1, 2, 3, 0, 1, 2, 3, 0, 1]);
  });
});
