import { CoverageError, MHz, ndarray } from "@pkg/core";
import {
  ChangeSampleShape,
  CombineStreams,
  CombineStreamsBase,
  Concatenate,
  DedisperseSamples,
  DisperseSamples,
  GetItem,
  GetSlice,
  getItem,
  Reshape,
  ReshapeAndTranspose,
  reshape,
  SetAttribute,
  ShiftSamples,
  Square,
  Stack,
  StreamGenerator,
  Transpose,
} from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { damage, ramp, readAll, START, streamOf, values, weights } from "./streams";

const threads = () =>
  ramp([10, 8], {
    frequency: Array.from({ length: 8 }, (_, i) => (311.25 + 16 * (i >> 1)) * MHz),
    sideband: 1,
    polarization: [..."LRLRLRLR"],
  });
const at = (milliseconds) => START.addSamples(milliseconds, 1e3);

describe("shaping", () => {
  test("ChangeSampleShape keeps three of four channels, with their labels", async () => {
    const stream = new ChangeSampleShape(threads(), (data) =>
      getItem(reshape(data, [-1, 4, 2]), [{}, { stop: 3 }]),
    );
    expect(await stream.read(2)).toEqual(
      ndarray("float32", [2, 3, 2], [0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13]),
    );
    expect(stream).toMatchObject({
      polarization: ["L", "R"],
      frequency: [[311.25e6], [327.25e6], [343.25e6]],
      sideband: 1,
    });
  });

  test("ReshapeAndTranspose puts polarisation before frequency", async () => {
    const stream = new ReshapeAndTranspose(threads(), [4, 2], [2, 1]);
    expect(await stream.read(1)).toEqual(ndarray("float32", [1, 2, 4], [0, 2, 4, 6, 1, 3, 5, 7]));
    expect(stream).toMatchObject({
      polarization: [["L"], ["R"]],
      frequency: [311.25e6, 327.25e6, 343.25e6, 359.25e6],
      sideband: 1,
    });
    expect(stream.apply(await threads().read(3))).toEqual(await stream.readAt(0, 3));
  });

  test("Transpose moves complex values and weights alike", async () => {
    const stream = new Transpose(
      damage(ramp([1, 2, 2], {}, "complex64"), (_, element) => element === 1),
      [2, 1],
    );
    expect(await values(stream)).toEqual([0, 1, 4, 5, 0, 0, 6, 7]);
    expect(await weights(stream)).toEqual([1, 1, 0, 1]);
  });

  test.each([
    [-1, [2], [6, 7]],
    [[{}, 1], [4], [1, 3, 5, 7]],
    [[[2, 0], 0], [2], [4, 0]],
    [
      [{ step: -2 }, { start: 1 }],
      [2, 1],
      [7, 3],
    ],
    [{ start: -1, stop: 99 }, [1, 2], [6, 7]],
  ])("GetItem takes %j, from raw codes too", async (item, shape, expected) => {
    const stream = new GetItem(ramp([1, 4, 2], {}, "uint8"), item);
    expect([stream.sampleShape, await values(stream)]).toEqual([shape, expected]);
  });

  test("GetSlice takes samples, times, steps and items", async () => {
    for (const slice of [
      { start: 2, stop: -5 },
      { start: at(2), stop: { seconds: 0.005 } },
    ]) {
      const stream = new GetSlice(threads(), [slice, 3]);
      expect(await values(stream)).toEqual([19, 27, 35]);
      expect(stream).toMatchObject({ startTime: at(2), frequency: 327.25e6, polarization: "R" });
    }
    const stepped = new GetSlice(
      damage(ramp([10]), (sample) => sample === 5),
      { start: 1, step: 4 },
    );
    expect([await values(stepped), await weights(stepped), stepped.sampleRate]).toEqual([
      [1, Number.NaN, 9],
      [1, 0, 1],
      250,
    ]);
    expect(() => new GetSlice(threads(), { stop: at(11) })).toThrow(CoverageError);
  });

  test("codes are forwarded only while they still mean the same", async () => {
    const input = ramp([40, 4]);
    const read = async (offset) => [{ start: offset + 1, end: offset + 2, firstElement: 0, endElement: 4 }];
    Object.defineProperty(input, "packed", { value: { groups: 1, bits: 2, read } });
    expect(new Reshape(input, [2, -1]).packed).toBe(input.packed);
    expect(await new GetSlice(input, { start: 16 }).packed.read(8, 8, [])).toMatchObject([
      { start: 9, end: 10 },
    ]);
    const changed = [
      new ReshapeAndTranspose(input, [2, 2], [2, 1]),
      new GetItem(input, { stop: 2 }),
      new GetSlice(input, { start: 3 }),
    ];
    for (const stream of changed) expect(stream.packed).toBeUndefined();
  });

  const mean = ({ data, dtype }) => ndarray(dtype, [2], [(data[0] + data[2]) / 2, (data[8] + data[10]) / 2]);
  test.each([
    [(s) => new Reshape(s, [3, 3]), /\[8\], of 8 elements, cannot become \[3,3\]/],
    [(s) => new Reshape(s, [-1, -1]), /cannot become/],
    [(s) => new ReshapeAndTranspose(s, [4, 2], [1, 0]), /count from 1/],
    [(s) => new GetItem(s, 8), /Index 8 .* length 8/],
    [(s) => new GetItem(s, [0, 2]), /nest the list/],
    [(s) => new GetItem(s, { start: 8 }), /Nothing is left/],
    [(s) => new GetSlice(s, { start: 1, end: 3 }), /"end":3/],
    [(s) => new GetSlice(s, { start: 0.5 }), /whole/],
    [(s) => new GetSlice(s, 3), /sliced by/],
    [(s) => new ChangeSampleShape(s, (data) => getItem(data, [0])), /time axis unchanged/],
    [(s) => new ChangeSampleShape(s, (data) => getItem(data, [{ step: -1 }])), /only move/],
    [(s) => new ChangeSampleShape(s, mean), /only move/],
  ])("refuses a mistake (%#)", (make, message) => {
    expect(() => make(threads())).toThrow(message);
  });
});

describe("combining", () => {
  const left = ramp([5, 2], { frequency: [1e8, 2e8], polarization: "L", meta: { source: "a" } });
  const right = damage(
    ramp([9, 2], { frequency: [1e8, 2e8], polarization: "R", startTime: at(3) }),
    (s, e) => s === 1 && e === 0,
  );

  test("Stack covers the common span, and joins labels and weights", async () => {
    const stack = new Stack([left, right], { axis: -1 });
    expect(stack).toMatchObject({
      shape: [2, 2, 2],
      startTime: at(3),
      frequency: [[1e8], [2e8]],
      polarization: ["L", "R"],
      meta: { source: "a" },
    });
    expect(await values(stack)).toEqual([6, 0, 7, 1, 8, 0, 9, 3]);
    expect(await weights(stack)).toEqual([1, 1, 1, 1, 1, 0, 1, 1]);
  });

  test("Concatenate joins unequal axes, and CombineStreams follows a function", async () => {
    const joined = new Concatenate([new GetItem(right, { start: 1 }), left]);
    expect([await values(joined), joined.polarization]).toEqual([
      [1, 6, 7, 3, 8, 9],
      ["R", "L", "L"],
    ]);
    const picked = new CombineStreams([left, right], ([, second]) => getItem(second, [{}, 1]));
    expect([await values(picked), picked.frequency, picked.polarization]).toEqual([[1, 3], 2e8, "R"]);
  });

  class Difference extends CombineStreamsBase {
    task([a, b], out) {
      out.data.set(a.data.map((value, i) => value - b.data[i]));
    }
  }

  test("a subclass computes, with the least weight, once its labels are settled", async () => {
    expect(() => new Difference([left, right])).toThrow(/`polarization`: input 0 has "L", input 1 has "R"/);
    const difference = new Difference([left, right], { polarization: null });
    expect([await values(difference), await weights(difference)]).toEqual([
      [6, 6, 8, 6],
      [1, 1, 0, 1],
    ]);
  });

  test("atol is the lesser of 1 ns and 0.01 sample, unless given", () => {
    const stack = (seconds, sampleRate, options) =>
      new Stack(
        [ramp([4], { sampleRate }), ramp([4], { sampleRate, startTime: START.add({ seconds }) })],
        options,
      );
    expect(stack(0.9e-9, 1e3).length).toBe(4);
    expect(() => stack(1.1e-9, 1e3)).toThrow(/00\.000000000000 and input 1 at .*00\.000000001100/);
    expect(() => stack(0.2e-9, 1e8)).toThrow(/`atol`/);
    expect(stack(1e-6, 1e3, { atol: { seconds: 2e-6 } }).length).toBe(4);
  });

  test.each([
    [new SetAttribute(left, { sampleRate: 2e3 }), /sample rate: input 0 has 1000, input 1 has 2000/],
    [new SetAttribute(left, { startTime: at(5) }), /share no time/],
    [new SetAttribute(left, { frequency: null }), /Input 0 has `frequency` .*, but input 1 has none/],
    [new Reshape(left, [1, 2]), /input 0 has \[2\], input 1 has \[1,2\]/],
    [ramp([5, 2], {}, "float64"), /dtype: input 0 has "float32", input 1 has "float64"/],
    [new Square(left), /meta.detected/],
  ])("a mismatch names both sides (%#)", (other, message) => {
    for (const Join of [Stack, Concatenate]) expect(() => new Join([left, other])).toThrow(message);
  });
});

describe("shifting by whole samples", () => {
  test("a positive shift delays", async () => {
    for (const shift of [[2, -1], { seconds: [0.0021, -0.0009] }]) {
      const shifted = new ShiftSamples(
        damage(ramp([6, 2]), (s, e) => s === 4 && e === 1),
        shift,
      );
      expect(shifted.startTime).toEqual(at(2));
      expect([await values(shifted), await weights(shifted)]).toEqual([
        [0, 7, 2, Number.NaN, 4, 11],
        [1, 1, 1, 0, 1, 1],
      ]);
    }
    expect(() => new ShiftSamples(ramp([6, 2]), [0, 6])).toThrow(/span 6 samples .* only 6/);
  });

  test("shifts that lie far apart do not need all that lies between", async () => {
    let made = 0;
    const generate = ({ offset, count }) => {
      made += count;
      return Float64Array.from({ length: 2 * count }, (_, i) => offset + (i >> 1));
    };
    const input = new StreamGenerator(generate, {
      shape: [1e11, 2],
      dtype: "float64",
      startTime: START,
      sampleRate: 1e9,
    });
    expect([...(await new ShiftSamples(input, [1e10, 0]).readAt(5, 1)).data]).toEqual([5, 1e10 + 5]);
    expect(made).toBeLessThan(1e6);
  });

  /** Real bands of 300–316 and 384–400 MHz, in which a burst at DM 0.001 is seen at each band's middle. */
  const delay = (mhz) => Math.round((0.001 / 2.41e-4) * (mhz ** -2 - 400 ** -2) * 32e6);
  const burst = () => {
    const data = new Float32Array(2000);
    data[2 * (100 + delay(308))] = data[2 * (100 + delay(392)) + 1] = 1;
    return streamOf("float32", [1000, 2], data, {
      sampleRate: 32e6,
      frequency: [300e6, 400e6],
      sideband: [1, -1],
    });
  };

  test.each([
    ["real voltages", burst],
    ["their powers", () => new Square(burst())],
  ])("DedisperseSamples lines up %s by the middle of each band", async (_, make) => {
    const stream = new DedisperseSamples(make(), 0.001, { referenceFrequency: 400e6 });
    expect([...(await stream.readAt(stream.offsetAt(START.addSamples(100, 32e6)), 1)).data]).toEqual([1, 1]);
    expect(stream.meta.dm).toBe(0.001);
  });

  test("DisperseSamples is undone by DedisperseSamples, and both need a frequency", async () => {
    const input = ramp([500, 2], { sampleRate: 1e4, frequency: [400e6, 410e6] }, "complex64");
    const back = new DedisperseSamples(new DisperseSamples(input, 5), 5);
    expect(back.length).toBeLessThan(400);
    expect(await readAll(back)).toEqual(await input.readAt(input.offsetAt(back.startTime), back.length));
    expect(() => new DedisperseSamples(ramp([5, 2]), 5)).toThrow(/DedisperseSamples needs `frequency`/);
  });
});
