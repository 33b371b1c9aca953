import { foldFigure, foldPanels, imagePixels, spectrumFigure, spectrumPanels } from "@pkg/plot";
import { renderPng } from "@pkg/plot/node";
import fc from "fast-check";
import { decode } from "fast-png";
import { describe, expect, test } from "vitest";
import { madeFold, madeSpectrum } from "../../../test/support/results.js";

const argmax = (values) => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
const rowAt = ({ y, rows, columns, values }, place) => {
  const row = Math.floor(((place - y.min) / (y.max - y.min)) * rows);
  return values.subarray(row * columns, (row + 1) * columns);
};

describe("panels", () => {
  test("a sweep lies where the dispersion law puts it", () => {
    const { byChannel } = foldPanels(madeFold({ stokes: [30], sigma: 0.01, dmError: 5 }));
    expect(byChannel.y).toEqual({ label: "Frequency (MHz)", min: 400, max: 432 });
    for (const mhz of [401, 415, 431]) {
      const phase = 0.3 + (4148.808 * 5 * (mhz ** -2 - 440 ** -2)) / 0.1;
      expect(Math.abs((argmax(rowAt(byChannel, mhz)) + 0.5) / 128 - phase)).toBeLessThan(0.01);
    }
  });

  test("a gap between sub-bands and a short last sub-integration keep their true size", () => {
    const fold = madeFold({ stokes: [30] });
    fold.frequency = fold.frequency.map((hz, chan) => hz + (chan < 8 ? 0 : 7e6));
    fold.subintEdges[4] = 33;
    fold.weight.data.fill(0, 3 * 16 * 128);
    const { byChannel, bySubint } = foldPanels(fold);
    const empty = (image) => (place) => rowAt(image, place).every(Number.isNaN);
    expect([415.9, 416.1, 422.9, 423.1].map(empty(byChannel))).toEqual([false, true, true, false]);
    expect([29.9, 30.1].map(empty(bySubint))).toEqual([false, true]);
  });

  test("rows are added for a weak pulsar, but not for a smeared one", () => {
    const rows = (settings) => foldPanels(madeFold({ nsub: 1, nchan: 64, ...settings })).byChannel.rows;
    expect(rows({ stokes: [1] })).toBe(16);
    expect(rows({ stokes: [8], dmError: 200 })).toBe(64);
  });

  test("sub-bands far apart are drawn by channel", () => {
    const fold = madeFold({});
    fold.frequency = fold.frequency.map((hz, chan) => hz + (chan < 8 ? 0 : 8e9));
    expect(foldPanels(fold).byChannel.y).toEqual({ label: "Channel (400 to 8432 MHz)", min: 0, max: 16 });
  });

  test("a burst of one sample survives in a long spectrum", () => {
    const { timeSeries, burst, stats } = spectrumPanels(madeSpectrum({ ntime: 40000, nchan: 8 }));
    const { values } = timeSeries.series[0];
    expect(timeSeries.positions[argmax(values)]).toBeCloseTo(0.1005, 9);
    expect(Math.max(...values)).toBeCloseTo(stats.snr, 9);
    expect(burst.timeSeries.positions[argmax(burst.timeSeries.series[0].values)]).toBeCloseTo(0, 9);
    expect(spectrumPanels(madeSpectrum({ height: 0 })).burst).toBeUndefined();
  });

  test("pixels run from the top down, in viridis", () => {
    const values = Float32Array.of(-9, Number.NaN, 9);
    expect([...imagePixels({ values, columns: 1, rows: 3, color: { min: 0, max: 1 } })]).toEqual([
      253, 231, 37, 255, 0, 0, 0, 0, 68, 1, 84, 255,
    ]);
  });
});

describe("figures", () => {
  test("a fold's axes, polarisations and S/N are labelled", () => {
    const svg = foldFigure(madeFold({ stokes: [10, 3, 4, -2] }));
    for (const label of ["Pulse phase (turns)", "Frequency (MHz)", "Time (s)", "Linear", "Circular"]) {
      expect(svg).toContain(`>${label}<`);
    }
    expect(Number(/>S\/N ([\d.]+)</.exec(svg)[1]) / 80).toBeCloseTo(1, 0.5);
  });

  test("the PNG has the pulse at its phase, and lettering", async () => {
    const { width, data } = decode(
      await renderPng(foldFigure(madeFold({ stokes: [30], nsub: 1 })), { scale: 1 }),
    );
    const red = (y) => Array.from({ length: 476 }, (_, x) => data[4 * (y * width + 80 + x)]);
    expect((argmax(red(400)) + 2) / 480).toBeCloseTo(0.3, 1.5);
    expect(red(21).filter((level) => level < 100).length).toBeGreaterThan(30);
  });

  test("any name stays text", async () => {
    const fold = madeFold({ nsub: 1, nchan: 1, nbin: 8 });
    const name = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("</text><script>", "\0\ud800&]]>"));
    await fc.assert(
      fc.asyncProperty(name, async (source) => {
        const svg = foldFigure({ ...fold, meta: { source, telescope: source } });
        expect(svg).not.toContain("<script");
        expect(decode(await renderPng(svg, { scale: 0.1 })).width).toBe(58);
      }),
      { numRuns: 25 },
    );
  });

  test("the smallest and the emptiest results still draw", () => {
    const size = fc.constantFrom(1, 2, 3, 17);
    fc.assert(
      fc.property(size, size, size, fc.boolean(), (nsub, nchan, nbin, empty) => {
        const fold = madeFold({ nsub, nchan, nbin, stokes: [1, 0, 0, 0] });
        const spectrum = madeSpectrum({ ntime: nbin, nchan });
        if (empty) fold.weight.data.fill(0);
        if (empty) spectrum.power.data.fill(0);
        const markup = (foldFigure(fold) + spectrumFigure(spectrum)).replace(/base64,[^"]*/g, "");
        expect(markup).not.toMatch(/NaN|Infinity|undefined/);
      }),
      { numRuns: 60 },
    );
  });

  test("bad input is refused", async () => {
    expect(() => foldFigure({ ...madeFold({}), frequency: new Float64Array(3) })).toThrow(
      /nchan frequencies/,
    );
    await expect(renderPng("<html>")).rejects.toMatchObject({ code: "format" });
    await expect(renderPng("<svg/>", { scale: 99 })).rejects.toMatchObject({ option: "scale" });
  });
});
