import { ndarray, Stream, sizeOf } from "@pkg/core";
import { delayRamp } from "@pkg/kernels";
import * as tasks from "@pkg/tasks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { damage, noise, readAll, START } from "./streams";

const LABELS = {
  sampleRate: 1e6,
  frequency: [[400e6], [402e6]],
  sideband: [[1], [-1]],
  polarization: ["X", "Y"],
};
/** Longer than a default frame of any task. */
const LENGTH = 70_001;
const lost = (sample, element) =>
  (sample % 9000 > 8700 && element !== 1) || (sample > 30_000 && sample < 32_000);
const real = damage(noise("float32", [LENGTH, 2, 2], LABELS), lost);
const complex = damage(noise("complex64", [LENGTH, 2, 2], LABELS), lost);

/** Answers after a varying number of turns of the event loop, so that reads overtake one another. */
class Jittery extends Stream {
  #reads = 0;
  constructor(input) {
    super(input);
    this.input = input;
  }
  async readInto(offset, out) {
    const { weight } = await this.input.readAt(offset, out.shape[0], out);
    for (let turn = (this.#reads++ * 7) % 23; turn > 0; turn--) await null;
    return weight;
  }
}

const phase = (time) => 0.3 + 321.7 * time.secondsSince(START) + 40 * time.secondsSince(START) ** 2;
const clock = { shape: [LENGTH, 3], startTime: START, sampleRate: 1e6 };
const pfb = () => tasks.sincHamming(4, 16);
const later = (input) => new tasks.GetSlice(input, { start: 5 });

class Counter extends tasks.Base {
  async readFrame(offset, out) {
    out.data.fill(offset);
  }
}
class LessFirst extends tasks.TaskBase {
  task({ data }, out) {
    out.data.set(data.map((value) => value - data[0]));
  }
}
class Clobbering extends tasks.PaddedTaskBase {
  task({ data }, out) {
    for (let i = 0; i < out.data.length; i++) out.data[i] = data[i] - data[i + 20];
    data.fill(Number.NaN);
  }
}
class Sum extends tasks.CombineStreamsBase {
  task([a, b], out) {
    out.data.set(a.data.map((value, i) => value + b.data[i]));
  }
}

/** Each is given a real and a complex stream. */
const CASES = {
  ArrayStream: () => real,
  Base: () => new Counter({ ...clock, dtype: "float32", samplesPerFrame: 333 }),
  ChangeSampleShape: (_, z) => new tasks.ChangeSampleShape(z, (data) => tasks.getItem(data, [{}, [1, 1, 0]])),
  Channelize: (x) => new tasks.Channelize(x, 30),
  CombineStreams: (x) => new tasks.CombineStreams([x, later(x)], (arrays) => arrays[1]),
  CombineStreamsBase: (x) => new Sum([x, later(x)], { samplesPerFrame: 777 }),
  Concatenate: (_, z) => new tasks.Concatenate([z, later(z)], { axis: 2 }),
  Convolve: (x) => new tasks.Convolve(x, [0.5, 0.3, 0.2]),
  ConvolveSamples: (_, z) => new tasks.ConvolveSamples(z, [0.5, 0.3, 0.2]),
  Dechannelize: (x) => new tasks.Channelize(x, 16).inverse(),
  Dedisperse: (x) => new tasks.Dedisperse(x, 1),
  DedisperseSamples: (x) => new tasks.DedisperseSamples(x, 10),
  Disperse: (_, z) => new tasks.Disperse(z, 1, { samplesPerFrame: 9000 }),
  DisperseSamples: (_, z) => new tasks.DisperseSamples(z, 10),
  EmptyStreamGenerator: () => new tasks.EmptyStreamGenerator(clock),
  Fold: (x) => new tasks.Fold(new tasks.Square(x), 16, phase, { step: { seconds: 0.0051 } }),
  FourierFilter: (_, z) =>
    new tasks.FourierFilter(z, (grid) => [delayRamp(grid, 2.5)], { delays: { least: 2, most: 3 } }),
  GetItem: (_, z) => new tasks.GetItem(z, [{}, 1]),
  GetSlice: (_, z) => new tasks.GetSlice(z, [{ start: 11, stop: -7, step: 3 }, 0]),
  Integrate: (_, z) => new tasks.Integrate(z, { seconds: 33.3e-6 }, { start: 17 }),
  "Integrate by phase": (x) => new tasks.Integrate(x, { cycles: 0.07 }, { phase, average: false }),
  "Integrate of spectra": (x) => new tasks.Integrate(new tasks.Square(new tasks.Channelize(x, 32)), 21),
  InversePolyphaseFilterBank: (_, z) =>
    new tasks.InversePolyphaseFilterBank(new tasks.PolyphaseFilterBank(z, pfb()), pfb(), 10),
  MaskFrequencies: (_, z) => new tasks.MaskFrequencies(z, [[399e6, 400e6]]),
  MaskSpectralKurtosis: (_, z) => new tasks.MaskSpectralKurtosis(z, { length: 100, sigma: 2 }),
  NoiseGenerator: () => new tasks.NoiseGenerator({ ...clock, seed: 5 }),
  PaddedTaskBase: (x) => new Clobbering(x, { padStart: 2, padEnd: 3, samplesPerFrame: 100 }),
  PolyphaseFilterBank: (x) => new tasks.PolyphaseFilterBank(x, pfb()),
  Power: (_, z) => new tasks.Power(z),
  PulseStack: (x) => new tasks.PulseStack(x, 8, phase),
  Real2Complex: (x) => new tasks.Real2Complex(x),
  Resample: (_, z) => new tasks.Resample(z, 100.25),
  Reshape: (x) => new tasks.Reshape(x, [4]),
  ReshapeAndTranspose: (x) => new tasks.ReshapeAndTranspose(x, [2, 1, 2], [3, 1, 2]),
  SetAttribute: (x) => new tasks.SetAttribute(x, { sideband: 1 }),
  ShiftAndResample: (x) => new tasks.ShiftAndResample(x, [0.25, 3.5]),
  ShiftSamples: (_, z) => new tasks.ShiftSamples(z, [-4, 90]),
  Square: (_, z) => new tasks.Square(z),
  Stack: (x) => new tasks.Stack([later(x), x]),
  Stokes: (_, z) => new tasks.Stokes(z),
  StreamGenerator: () =>
    new tasks.StreamGenerator(({ offset, count }) => Array(6 * count).fill(offset), {
      ...clock,
      samplesPerFrame: 999,
    }),
  Task: (x) => new tasks.Task(x, ({ data }) => data.reverse(), { samplesPerFrame: 500 }),
  TaskBase: (x) => new LessFirst(x),
  TimeDelay: (_, z) => new tasks.TimeDelay(z, 0.3, { lo: 390e6 }),
  ToCircular: (_, z) => new tasks.ToCircular(z),
  ToLinear: (_, z) => new tasks.ToLinear(new tasks.SetAttribute(z, { polarization: ["R", "L"] })),
  Transpose: (_, z) => new tasks.Transpose(z, [2, 1]),
};

/** Checks a block against the same rows of the whole; a missing element may hold anything. */
function expectRows(block, whole, offset) {
  const width = sizeOf(whole.shape.slice(1));
  const parts = whole.data.length / sizeOf(whole.shape);
  let wrong = 0;
  for (let i = 0; i < block.data.length; i++) {
    const element = Math.floor(i / parts);
    const weight = whole.weight?.[offset * width + element] ?? 1;
    const value = whole.data[offset * width * parts + i];
    if (!(Math.abs((block.weight?.[element] ?? 1) - weight) <= 1e-6)) wrong++;
    else if (weight > 0 && !(Math.abs(block.data[i] - value) <= 1e-5 * (1 + Math.abs(value)))) wrong++;
  }
  expect(wrong).toBe(0);
}

function inMemory(stream) {
  if (stream instanceof tasks.ArrayStream) return stream.samples;
  return stream.apply(stream.inputs ? stream.inputs.map(inMemory) : inMemory(stream.input));
}

test("every exported stream has a case", () => {
  const streams = Object.entries(tasks).flatMap(([name, value]) =>
    value.prototype instanceof Stream ? [name] : [],
  );
  expect(streams.filter((name) => !(name in CASES))).toEqual([]);
});

const read = fc.record({
  place: fc.oneof(fc.constantFrom(0, 1000), fc.nat(1000)),
  size: fc.oneof(fc.nat(3), fc.nat(500)),
  consumer: fc.nat(1),
});

describe.each(Object.entries(CASES))("%s", (_, make) => {
  test("gives the same samples however reads are cut, ordered, overlapped or shared", async () => {
    const whole = await readAll(make(real, complex));
    expect(
      whole.data.some(
        (value, i) =>
          !Number.isFinite(value) &&
          whole.weight?.[Math.floor((i * sizeOf(whole.shape)) / whole.data.length)] !== 0,
      ),
    ).toBe(false);
    const batches = fc.array(fc.array(read, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 3 });
    const property = fc.asyncProperty(batches, async (rounds) => {
      const stream = make(new Jittery(real), new Jittery(complex));
      const consumers = [
        stream,
        new tasks.Task(stream, (frame) => frame, { samplesPerFrame: 7 + (stream.length >> 6) }),
      ];
      for (const round of rounds) {
        const reads = round.map(async ({ place, size, consumer }) => {
          const count = Math.min(stream.length, size <= 3 ? size : Math.ceil((size * stream.length) / 1500));
          const offset = Math.floor((place * (stream.length - count)) / 1000);
          const out = ndarray(stream.dtype, [count, ...stream.sampleShape]);
          out.data.fill(Number.NaN);
          const block = await consumers[consumer].readAt(offset, count, out);
          expectRows(block, whole, offset);
          block.weight?.fill(0.5);
        });
        await Promise.all(reads);
      }
    });
    await fc.assert(property, { numRuns: 5 });
    const stream = make(real, complex);
    if (stream.apply) expectRows(inMemory(stream), whole, 0);
  });
});
