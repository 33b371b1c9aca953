import { Bank, planBank } from "@pkg/kernels/filterbank";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gaussian, relativeRms, uniform } from "../../../test/support/numeric.js";
import { collect, Recorded } from "./filterbank-streams.js";

const K = 1e12 / 2.41e-4;
const WIDTH = 1e6;
const rateOf = (complex) => (complex ? WIDTH : 2 * WIDTH);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

const middleOf = (row, { decimation, rowRate }) => (row + Math.floor(decimation / 2) / decimation) / rowRate;

function makeBands(sidebands, npol) {
  return sidebands.map((sideband, i) => ({
    elements: npol === 2 ? [2 * i, 2 * i + 1] : [i],
    centre: 400e6 - i * WIDTH,
    sideband,
  }));
}

function bankFor(stream, settings) {
  const plan = planBank(stream, { basis: "linear", dm: 0, offset: 0, length: stream.length, ...settings });
  return { plan, bank: new Bank(stream, plan) };
}

function noise(length, elements, complex, gaps = []) {
  const values = Float32Array.from({ length: length * elements * (complex ? 2 : 1) }, gaussian(5));
  return new Recorded({ values, elements, complex, sampleRate: rateOf(complex), gaps });
}

/** The sky's field is a sum of tones; this is what a receiver of either sideband records of it. */
function record(tones, bands, complex, length, dm) {
  const elements = bands.length * bands[0].elements.length;
  const values = new Float32Array(length * elements * (complex ? 2 : 1));
  for (const { band, frequency, centre, jones } of tones) {
    const { sideband } = band;
    const oscillator = complex ? band.centre : band.centre - (sideband * WIDTH) / 2;
    const dispersion = K * dm * frequency * (1 / centre - 1 / frequency) ** 2;
    for (const [pol, element] of band.elements.entries()) {
      const [amplitude, turns] = jones[pol];
      for (let n = 0; n < length; n++) {
        const angle = 2 * Math.PI * (((frequency - oscillator) * n) / rateOf(complex) + dispersion + turns);
        if (complex) {
          values[2 * (n * elements + element)] += amplitude * Math.cos(angle);
          values[2 * (n * elements + element) + 1] += sideband * amplitude * Math.sin(angle);
        } else values[n * elements + element] += 2 * amplitude * Math.cos(angle);
      }
    }
  }
  return new Recorded({ values, elements, complex, sampleRate: rateOf(complex) });
}

/** I, Q, U, V of tones at a time, from the definitions, by way of X and Y. */
function stokesOf(tones, seconds, basis) {
  const [p, q] = [0, 1].map((pol) =>
    [Math.cos, Math.sin].map((part) =>
      total(
        tones.map(
          ({ frequency, centre, jones }) =>
            jones[pol][0] * part(2 * Math.PI * ((frequency - centre) * seconds + jones[pol][1])),
        ),
      ),
    ),
  );
  // X = (L + R)/√2 and Y = i(L − R)/√2.
  const x = basis === "linear" ? p : [(p[0] + q[0]) / Math.SQRT2, (p[1] + q[1]) / Math.SQRT2];
  const y = basis === "linear" ? q : [(q[1] - p[1]) / Math.SQRT2, (p[0] - q[0]) / Math.SQRT2];
  const [xx, yy] = [x, y].map(([re, im]) => re * re + im * im);
  const stokes = [xx + yy, xx - yy, 2 * (x[0] * y[0] + x[1] * y[1]), 2 * (x[0] * y[1] - x[1] * y[0])];
  return { stokes, first: p[0] ** 2 + p[1] ** 2 };
}

const layouts = fc.record({
  complex: fc.boolean(),
  npol: fc.constantFrom(1, 2),
  sidebands: fc.array(fc.constantFrom(1, -1), { minLength: 1, maxLength: 5 }),
  channels: fc.constantFrom(1, 2, 3, 4, 7, 8, 10, 16, 24, 32),
  basis: fc.constantFrom("linear", "circular"),
  seed: fc.nat(),
});

describe("the convolving filterbank", () => {
  test("two dispersed tones in each channel beat as they did at the source, with their Stokes parameters", async () => {
    await fc.assert(
      fc.asyncProperty(layouts, async ({ complex, npol, sidebands, channels, basis, seed }) => {
        const random = uniform(seed);
        const bands = makeBands(sidebands, npol);
        const width = WIDTH / channels;
        // A smear of 40 rows in every case.
        const dm = (40 * 400e6 ** 3) / (2 * K * width * width);
        const tones = bands.flatMap((band) =>
          Array.from({ length: 2 * channels }, (_, i) => {
            const centre = band.centre + ((i >> 1) + 0.5 - channels / 2) * width;
            const jones = [0, 1].map(() => [0.5 + random(), random()]);
            return {
              band,
              centre,
              jones,
              frequency: centre + (i & 1 ? 0.25 : -0.15) * width * (0.5 + random() / 2),
            };
          }),
        );
        const stream = record(tones, bands, complex, (700 * rateOf(complex)) / width, dm);
        const { bank, plan } = bankFor(stream, { bands, basis, dm, channelsPerBand: channels });
        const [first, count] = [60, 580];
        const { power, weight } = await bank.integrate(first, count, 1);
        const expected = new Float64Array(power.length);
        for (const [channel, centre] of plan.frequency.entries()) {
          const own = tones.filter((tone) => Math.abs(tone.centre - centre) < 1);
          for (let row = 0; row < count; row++) {
            const truth = stokesOf(own, middleOf(first + row, plan), basis);
            for (const [pol, value] of (npol === 2 ? truth.stokes : [truth.first]).entries()) {
              expected[(pol * plan.frequency.length + channel) * count + row] = value * plan.decimation;
            }
          }
        }
        // What is left is the ringing of sharp channel edges at the ends of blocks.
        expect(relativeRms(power, expected)).toBeLessThan(0.02);
        expect(new Set(weight)).toEqual(new Set([1]));
      }),
      { numRuns: 40 },
    );
  });

  test.each([
    { complex: false, channels: 64 },
    { complex: true, channels: 48 },
    { complex: true, channels: 4 },
    { complex: false, channels: 2 },
    { complex: true, channels: 1 },
  ])(
    "tones on the FFT's own frequencies come out as exact sums say, to 1e-6: %o",
    async ({ complex, channels }) => {
      const random = uniform(7);
      const bands = makeBands([-1], 2);
      const width = WIDTH / channels;
      const dm = (230 * 400e6 ** 3) / (2 * K * width * width);
      const length = (20000 * rateOf(complex)) / width;
      const settings = { bands, basis: "linear", dm, channelsPerBand: channels, offset: 0, length };
      const { fftLength, decimation, frequency } = planBank(
        { sampleRate: rateOf(complex), complexData: complex },
        settings,
      );
      const bins = fftLength / decimation;
      const channel = Math.floor(0.7 * channels);
      const tones = [0, 1, 2].map(() => ({
        band: bands[0],
        centre: frequency[channel],
        frequency: frequency[channel] + ((Math.floor(random() * bins) + 0.5) / bins - 0.5) * width,
        jones: [0, 1].map(() => [0.5 + random(), random()]),
      }));
      const { bank, plan } = bankFor(record(tones, bands, complex, length, dm), settings);
      const [first, count] = [8500, 3000];
      const { power } = await bank.integrate(first, count, 1);
      const expected = new Float64Array(power.length);
      for (let row = 0; row < count; row++) {
        for (const [pol, value] of stokesOf(tones, middleOf(first + row, plan), "linear").stokes.entries()) {
          expected[(pol * channels + channel) * count + row] = value * decimation;
        }
      }
      expect(relativeRms(power, expected)).toBeLessThan(1e-6);
    },
  );

  test("packed codes give exactly what their decoded values give, gaps and offsets included", async () => {
    const packings = fc.record({ bits: fc.constantFrom(1, 2, 4, 8), split: fc.nat(2), offset: fc.nat(20) });
    await fc.assert(
      fc.asyncProperty(layouts, packings, async ({ complex, npol, sidebands, channels, seed }, packing) => {
        const { bits, split, offset } = packing;
        const random = uniform(seed);
        const elements = npol * sidebands.length;
        const length = 600 * channels;
        const levels = Float32Array.from({ length: 2 ** bits }, () => random() - 0.5);
        const codes = Uint8Array.from(
          { length: length * elements * (complex ? 2 : 1) },
          () => random() * 2 ** bits,
        );
        const gaps = [{ start: 301, end: 411, firstElement: 0, endElement: 1 }];
        const common = { values: Float32Array.from(codes, (code) => levels[code]), elements, complex, gaps };
        const groups = [1, npol, elements][split];
        const [decoded, packed] = await Promise.all(
          [undefined, { codes, groups, bits, levels }].map((packing) => {
            const stream = new Recorded({ ...common, sampleRate: rateOf(complex), packing });
            const settings = { bands: makeBands(sidebands, npol), channelsPerBand: channels, dm: 0.1 };
            return bankFor(stream, { ...settings, offset, length: length - offset - 3 }).bank.integrate(
              0,
              50,
              30,
            );
          }),
        );
        expect(total(decoded.power.map(Math.abs))).toBeGreaterThan(0);
        expect(relativeRms(packed.power, decoded.power)).toBe(0);
        expect(relativeRms(packed.weight, decoded.weight)).toBe(0);
      }),
      { numRuns: 100 },
    );
  });

  test("every row goes to the bin of its channel's phase, however the rows are cut", async () => {
    const rows = 2500;
    const cutting = fc.array(fc.integer({ min: 0, max: rows }), { maxLength: 6 });
    const speeds = fc.constantFrom(0.00037, 0.0123, 0.0411, 0.61, 1.003);
    await fc.assert(
      fc.asyncProperty(
        layouts,
        cutting,
        speeds,
        async ({ complex, npol, sidebands, channels }, inner, speed) => {
          const stream = noise(rows * channels * (complex ? 1 : 2), npol * sidebands.length, complex);
          const { bank, plan } = bankFor(stream, {
            bands: makeBands(sidebands, npol),
            channelsPerBand: channels,
          });
          const phaseAt = (seconds, frequency) => seconds * plan.rowRate * speed - frequency / 3.14159265e5;
          const cuts = [0, ...inner.sort((a, b) => a - b), rows];
          const folds = await collect(bank.fold(cuts, 10, phaseAt));
          const { power } = await bank.integrate(0, rows, 1);
          expect(folds).toHaveLength(cuts.length - 1);
          for (const [i, fold] of folds.entries()) {
            const weight = new Float64Array(fold.weight.length);
            const intensity = new Float64Array(fold.weight.length);
            for (const [channel, frequency] of plan.frequency.entries()) {
              for (let row = cuts[i]; row < cuts[i + 1]; row++) {
                const turns = phaseAt(middleOf(row, plan), frequency);
                const at = channel * 10 + Math.floor((turns - Math.floor(turns)) * 10);
                weight[at]++;
                intensity[at] += power[channel * rows + row];
              }
            }
            expect(fold.weight).toEqual(weight);
            if (total(weight) > 0)
              expect(relativeRms(fold.power.subarray(0, weight.length), intensity)).toBeLessThan(2e-7);
          }
        },
      ),
      { numRuns: 40 },
    );
  });

  test.each([
    { complex: false, channels: 8, dm: 0, gap: 700 },
    { complex: false, channels: 8, dm: 300, gap: 700 },
    { complex: true, channels: 1, dm: 3, gap: 1 },
    { complex: true, channels: 16, dm: 300, gap: 5 },
  ])(
    "noise keeps its level where a fifth is lost in step with the period: %o",
    async ({ complex, channels, dm, gap }) => {
      const length = 2 ** 20;
      const period = 8192;
      const gaps = [];
      for (let start = 0; start < length; start += period) {
        for (let at = 0; at < period / 2 - gap; at += 2.5 * gap) {
          gaps.push({
            start: start + Math.floor(at),
            end: start + Math.floor(at) + gap,
            firstElement: 1,
            endElement: 2,
          });
        }
      }
      const stream = noise(length, 2, complex, gaps);
      const { bank, plan } = bankFor(stream, { bands: makeBands([1], 2), channelsPerBand: channels, dm });
      const edge = (4 * period) / plan.decimation;
      const [{ power, weight }] = await collect(
        bank.fold([edge, plan.rows - edge], 8, (seconds) => (seconds * stream.sampleRate) / period),
      );
      expect(total(weight) / (channels * (plan.rows - 2 * edge))).toBeCloseTo(
        1 - (gaps.length * gap) / length,
        3,
      );
      for (let bin = 0; bin < 8; bin++) {
        const inBin = (values) => total(values.subarray(0, 8 * channels).filter((_, i) => i % 8 === bin));
        expect(Math.abs(inBin(power) / inBin(weight) / (complex ? 4 : 2) - 1)).toBeLessThan(0.02);
      }
    },
  );

  test.each([
    { complex: false, channels: 8 },
    { complex: false, channels: 4 },
    { complex: true, channels: 16 },
  ])(
    "spectral kurtosis drops a carrier in one polarisation and keeps noise: %o",
    async ({ complex, channels }) => {
      const stream = noise(2 ** 19, 2, complex);
      const cycles = complex ? 2.5 / channels - 0.5 : 1.25 / channels;
      for (let n = 0; n < stream.length; n++) {
        stream.values[n * stream.width + stream.width / 2] += 4 * Math.cos(2 * Math.PI * cycles * n);
        if (complex) stream.values[4 * n + 3] += 4 * Math.sin(2 * Math.PI * cycles * n);
      }
      const { bank, plan } = bankFor(stream, {
        bands: makeBands([1], 2),
        channelsPerBand: channels,
        zapSk: 3,
      });
      const { weight } = await bank.integrate(0, 1, plan.rows);
      expect(weight[2]).toBe(0);
      expect(total(weight) / plan.rows / (channels - 1)).toBeGreaterThan(0.96);
    },
  );

  test("an abort stops the work", async () => {
    const { bank } = bankFor(noise(4096, 1, true), { bands: makeBands([1], 1), channelsPerBand: 4 });
    await expect(bank.integrate(0, 1, 100, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
  });
});

describe("planning", () => {
  const input = { sampleRate: 128e6, complexData: false };
  const job = {
    bands: makeBands([1], 2),
    basis: "linear",
    channelsPerBand: 16,
    dm: 1000,
    offset: 0,
    length: 128e8,
  };

  test.each([
    ["an FFT beyond the memory limit", job, /need \d+ MiB, and `memoryLimit` is 1024 MiB/],
    [
      "data shorter than the smear",
      { ...job, length: 128e5 },
      /last 0\.1 s, but DM 1000 smears .* over 0\.65\d* s/,
    ],
  ])("%s is refused, with a channel count that works", (_, settings, message) => {
    let error = new Error("not refused");
    try {
      planBank(input, settings);
    } catch (caught) {
      error = caught;
    }
    expect(error.message).toMatch(message);
    const channelsPerBand = Number(/`nchan` (\d+) would fit/.exec(error.message)[1]);
    expect(planBank(input, { ...settings, channelsPerBand }).memoryBytes).toBeLessThanOrEqual(2 ** 30);
  });

  test("a channel count with a large prime factor is refused with its neighbours", () => {
    expect(() => planBank(input, { ...job, dm: 0, channelsPerBand: 101 })).toThrow(/100 or 104/);
  });

  test("a band that reaches 0 Hz cannot be dedispersed", () => {
    const bands = [{ elements: [0], centre: 32e6, sideband: 1 }];
    expect(() => planBank(input, { ...job, bands })).toThrow(/above 0/);
  });
});
