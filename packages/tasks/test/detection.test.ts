import {
  Channelize,
  centreFrequencies,
  Integrate,
  MaskFrequencies,
  MaskSpectralKurtosis,
  Power,
  SetAttribute,
  Square,
  Stokes,
  ToCircular,
  ToLinear,
  Transpose,
} from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { gaussian } from "../../../test/support/numeric";
import { damage, noise, ramp, readAll, streamOf, values, weights } from "./streams";

const close = (numbers, digits = 5) => numbers.map((value) => expect.closeTo(value, digits));

test("Square gives powers, doubled labels and the band that they came from", async () => {
  const square = new Square(streamOf("complex128", [1, 2], [3, 4, 0, -2], { polarization: ["L", "R"] }));
  expect(await values(square)).toEqual([25, 4]);
  expect(square).toMatchObject({
    dtype: "float64",
    polarization: ["LL", "RR"],
    meta: { detected: true, channelWidth: 1e3 },
  });
  expect(
    centreFrequencies(new Square(ramp([4], { frequency: 300e6, sideband: -1, sampleRate: 32e6 }))),
  ).toEqual([292e6]);
  expect(() => new Square(ramp([4], {}, "uint8"))).toThrow(/floating-point.*uint8/);
});

describe("Power", () => {
  test("gives |X|², |Y|² and both parts of X Y*, on whichever axis holds the pair", async () => {
    const input = streamOf("complex64", [1, 2, 2], [1, 2, 3, -1, 0, 1, 1, 0], { polarization: ["X", "Y"] });
    expect(await values(new Power(input))).toEqual([5, 10, 1, 7, 1, 1, 0, 1]);
    const leading = new Power(new Transpose(input, [2, 1]));
    expect(await values(leading)).toEqual([5, 1, 10, 1, 1, 0, 7, 1]);
    expect(leading.polarization).toEqual([["XX"], ["YY"], ["XY"], ["YX"]]);
  });

  test.each([
    [{}, [1, 2], /needs `polarization`/],
    [{ polarization: "X" }, [1, 2], /an axis of their own/],
    [{ polarization: [..."LRLR"] }, [1, 4], /\[4\] have `polarization` \["L","R","L","R"\]/],
    [{ polarization: [[..."LR"], [..."RL"]] }, [1, 2, 2], /an axis of their own/],
    [{ polarization: [..."LR"], frequency: [1, 2] }, [1, 2], /L has `frequency` 1 and R has 2/],
    [{ polarization: [..."LR"], sideband: [1, -1] }, [1, 2], /`sideband`/],
  ])("refuses %j", (labels, shape, message) => {
    expect(() => new Power(ramp(shape, labels, "complex64"))).toThrow(message);
  });
});

describe("an elliptically polarised wave", () => {
  // X = 2 and Y = exp(i), so that I = 5, Q = 3, U = 4 cos 1 and V = 4 sin 1.
  const STOKES = [5, 3, 4 * Math.cos(1), 4 * Math.sin(1)];
  const [c, s, r] = [Math.cos(1), Math.sin(1), Math.SQRT1_2];
  const FIELD = { X: [2, 0], Y: [c, s], L: [r * (2 + s), -r * c], R: [r * (2 - s), r * c] };

  /** Real voltages of a tone at 1000.125 kHz, mixed down by oscillators below and above it. */
  function received(names, lost = () => false) {
    const data = Array.from({ length: 4096 }, (_, t) =>
      [1e6, 1000250].flatMap((oscillator) =>
        [...names].map((name) => {
          const angle = (2 * Math.PI * (1000125 - oscillator) * t) / 1e3;
          return (FIELD[name][0] * Math.cos(angle) - FIELD[name][1] * Math.sin(angle)) / 8;
        }),
      ),
    ).flat();
    const labels = { frequency: [[1e6], [1000250]], sideband: [[1], [-1]], polarization: [...names] };
    return new Channelize(damage(streamOf("float64", [4096, 2, 2], data, labels), lost), 16);
  }
  const toneChannel = async (stream) => (await values(new Integrate(stream))).slice(2 * 8, 3 * 8);

  test.each(["XY", "YX", "LR", "RL"])(
    "has its Stokes parameters in both sidebands, from feeds %s",
    async (names) => {
      for (const stream of [
        received(names),
        new ToCircular(received(names)),
        new ToLinear(received(names)),
      ]) {
        expect(await toneChannel(new Stokes(stream))).toEqual(close([...STOKES, ...STOKES]));
      }
    },
  );

  test("changes basis to the voltages that the other feeds would have given", async () => {
    expect(await values(new ToCircular(received("YX")))).toEqual(close(await values(received("LR"))));
    expect(await values(new ToLinear(received("RL")))).toEqual(close(await values(received("XY"))));
  });

  test("is not guessed at when a label is absent or unknown", () => {
    expect(() => new Stokes(new SetAttribute(received("XY"), { sideband: null }))).toThrow(/`sideband`/);
    expect(() => new Stokes(received("XY"), { polarization: ["A", "B"] })).toThrow(/not A and B/);
    expect(() => new Stokes(ramp([4, 2], { polarization: ["X", "Y"] }))).toThrow(
      /Channelize or Real2Complex/,
    );
  });
});

test("products stay unbiased when one polarisation loses part of every spectrum", async () => {
  // Y = X(1 + i)/2, and X has power 2: I = 3, Q = 1, U = 2, V = 2.
  const next = gaussian(3);
  const data = Array.from({ length: 2 ** 17 }, () => [next(), next()]).flatMap(([re, im]) => [
    re,
    im,
    (re - im) / 2,
    (re + im) / 2,
  ]);
  const input = streamOf("complex64", [2 ** 17, 2], data, { polarization: ["X", "Y"], sideband: 1 });
  const spectra = new Channelize(
    damage(input, (sample, element) => element === 1 && sample % 2 === 0),
    2,
  );
  const mean = async (stream) => (await values(new Integrate(stream))).slice(0, 4).map((value) => value / 2);
  expect(await mean(new Stokes(spectra))).toEqual(close([3, 1, 2, 2], 1));
  expect(await mean(new Power(spectra))).toEqual(close([2, 1, 1, -1], 1));
  expect(new Set(await weights(new Stokes(spectra)))).toEqual(new Set([0.5]));
  expect((await mean(new Stokes(new ToCircular(spectra))))[0]).toBeCloseTo(3, 1);
});

test("MaskFrequencies marks the channels that reach into a range", async () => {
  const input = ramp([1, 4], { frequency: [1e6, 1.001e6, 1.002e6, 1.003e6] }, "complex64");
  const masked = new MaskFrequencies(input, [[1.0005e6, 1.0016e6]]);
  expect([await values(masked), await weights(masked)]).toEqual([
    [0, 1, 0, 0, 0, 0, 6, 7],
    [1, 0, 0, 1],
  ]);
  expect(await weights(new MaskFrequencies(input, [[1.0005e6, 1.0005e6]]))).toEqual([0, 0, 1, 1]);
  expect(await weights(new MaskFrequencies(input, [[0, 1]]))).toEqual([]);
  expect(() => new MaskFrequencies(input, [1e6, 2e6])).toThrow(/`ranges`/);
});

describe("MaskSpectralKurtosis", () => {
  const shareLost = async (stream) => {
    const { weight } = await readAll(stream);
    const width = stream.size / stream.length;
    const lost = Array(width).fill(0);
    for (let i = 0; i < (weight?.length ?? 0); i++) if (weight[i] === 0) lost[i % width] += 1 / stream.length;
    return lost;
  };

  test("takes a carrier's channel, and keeps noise, in the real-valued end channels too", async () => {
    const input = noise("float32", [8 * 256 * 100]);
    for (const t of input.samples.data.keys())
      input.samples.data[t] += 3 * Math.cos((2 * Math.PI * 2 * t) / 8);
    const lost = await shareLost(new MaskSpectralKurtosis(new Channelize(input, 8)));
    expect(lost[2]).toBeCloseTo(1, 6);
    for (const channel of [0, 1, 3, 4]) expect(lost[channel]).toBeLessThan(0.025);
  });

  test("takes only the stretch with a burst, from voltages or powers, and the mean is then that of the noise", async () => {
    const input = noise("complex64", [2560]);
    input.samples.data.fill(20, 2 * 600, 2 * 603);
    for (const masked of [
      new Square(new MaskSpectralKurtosis(input)),
      new MaskSpectralKurtosis(new Square(input)),
    ]) {
      const weight = await weights(masked);
      expect([weight.indexOf(0), weight.lastIndexOf(0)]).toEqual([512, 767]);
      expect((await values(new Integrate(masked)))[0]).toBeCloseTo(2, 0.7);
    }
  });

  test("does not mistake gaps or averaging for interference", async () => {
    const input = noise("complex64", [256 * 100]);
    const gappy = damage(input, (sample) => sample % 256 < 128);
    expect((await shareLost(new MaskSpectralKurtosis(gappy)))[0]).toBeLessThan(0.52);
    const means = new Integrate(new Square(input), 4);
    expect((await shareLost(new MaskSpectralKurtosis(means, { averaged: 4 })))[0]).toBeLessThan(0.05);
    expect((await shareLost(new MaskSpectralKurtosis(means)))[0]).toBeCloseTo(1, 6);
  });
});
