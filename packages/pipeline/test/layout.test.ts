import { MHz, ndarray, sizeOf } from "@pkg/core";
import { describeLayout, openRecording, resolveLayout } from "@pkg/pipeline";
import { ArrayStream } from "@pkg/tasks";
import { describe, expect, test } from "vitest";
import { failure, fitPulse, profileOf, run, START, simulated, vdifOf } from "./support.js";

/** Real samples at 32 MHz, so bands of 16 MHz. */
function recording(sampleShape, labels = {}, format = "vdif") {
  const stream = new ArrayStream(ndarray("float32", [1, ...sampleShape]), {
    startTime: START,
    sampleRate: 32 * MHz,
    ...labels,
  });
  return { format, stream, detected: Boolean(labels.meta?.detected) };
}
const table = ({ bands }) =>
  bands.map(({ streams, centreHz, sideband }) => [centreHz / MHz, sideband, ...streams]);
const series = { first: 100 * MHz, step: 16 * MHz };
const mhz = (...values) => values.map((value) => value * MHz);

describe("streams are matched to sub-bands", () => {
  test.each([
    [
      "two threads hold a polarisation each",
      [2, 2],
      { frequencyHz: series, polarization: ["L", "R"] },
      [
        [100, 1, 0, 2],
        [116, 1, 1, 3],
      ],
    ],
    [
      "four threads alternate",
      [4],
      { frequencyHz: series, polarization: ["L", "R"] },
      [
        [100, 1, 0, 1],
        [116, 1, 2, 3],
      ],
    ],
    [
      "R,L is put in the order L, R",
      [4],
      { frequencyHz: series, polarization: ["R", "L"] },
      [
        [100, 1, 1, 0],
        [116, 1, 3, 2],
      ],
    ],
    [
      "without labels each stream is a band",
      [2],
      { frequencyHz: series },
      [
        [100, 1, 0],
        [116, 1, 1],
      ],
    ],
    [
      "one label a stream",
      [4],
      { frequencyHz: mhz(116, 100), polarization: ["Y", "Y", "X", "X"] },
      [
        [116, 1, 2, 0],
        [100, 1, 3, 1],
      ],
    ],
    [
      "one frequency a stream pairs them",
      [4],
      { frequencyHz: mhz(100, 116, 116, 100), polarization: ["L", "R"] },
      [
        [100, 1, 0, 3],
        [116, 1, 2, 1],
      ],
    ],
    [
      "two sidebands share an edge",
      [4],
      { edgeFrequencyHz: mhz(100, 100), sideband: [-1, 1], polarization: ["L", "R"] },
      [
        [92, -1, 0, 1],
        [108, 1, 2, 3],
      ],
    ],
  ])("%s", (_, shape, settings, expected) => {
    expect(table(resolveLayout(recording(shape), { sideband: [1], ...settings }))).toEqual(expected);
  });

  test("headers give the edge of real data, and new labels follow their polarisation axis", () => {
    const labels = { frequency: [mhz(100), mhz(116)], sideband: -1, polarization: ["X", "Y"] };
    const dada = recording([2, 2], labels, "dada");
    expect(resolveLayout(dada)).toMatchObject({ basis: "linear", skyFrequencies: true });
    expect(table(resolveLayout(dada))).toEqual([
      [92, -1, 0, 1],
      [108, -1, 2, 3],
    ]);
    expect(table(resolveLayout(dada, { polarization: ["R", "L"], sideband: [1] }))).toEqual([
      [92, 1, 1, 0],
      [108, 1, 3, 2],
    ]);
  });

  test("without frequencies the layout says so", () => {
    const layout = resolveLayout(recording([2]));
    expect(layout.skyFrequencies).toBe(false);
    expect(describeLayout(layout)).toEqual(["2 bands of 16 MHz at unknown sky frequencies"]);
  });

  test("a time series of no stated width has no edges", () => {
    const layout = resolveLayout(
      recording([], { frequency: 920 * MHz, meta: { detected: true } }, "sigproc"),
    );
    expect(describeLayout(layout)).toEqual(["a time series at 920 MHz"]);
  });

  test("a thousand bands take a few lines", () => {
    const settings = { frequencyHz: series, sideband: [1], polarization: ["X", "Y"] };
    expect(describeLayout(resolveLayout(recording([2, 1024]), settings))).toHaveLength(5);
  });

  test("detected products are summed only where it is known which are powers", async () => {
    const detected = (products) =>
      recording([products, 2], { frequency: mhz(116, 100), meta: { detected: true } }, "sigproc");
    expect(resolveLayout(detected(2)).bands[1].streams).toEqual([1, 3]);
    expect(resolveLayout(detected(4), { polarization: ["I", "Q", "U", "V"] }).bands[1].streams).toEqual([1]);
    expect(resolveLayout(detected(4), { polarization: ["AA", "BB", "CR", "CI"] }).bands[1].streams).toEqual([
      1, 3,
    ]);
    expect((await failure(() => resolveLayout(detected(4)))).option).toBe("polarization");
  });
});

test.each([
  [{ frequencyHz: series }, "sideband", /upper \(U\) or lower \(L\)/],
  [{ frequencyHz: mhz(100, 116), sideband: [1] }, "frequency", /2 values.*4 streams.*`polarization`/],
  [{ frequencyHz: series, sideband: [1, -1, 1] }, "sideband", /3 values/],
  [{ frequencyHz: series, edgeFrequencyHz: series, sideband: [1] }, "edgeFrequency", /not both/],
  [{ frequencyHz: { first: 1.4e6, step: 16e6 }, sideband: [1] }, "frequency", /below 0 Hz/],
  [{ frequencyHz: mhz(100, 100, 100, 116), sideband: [1] }, "frequency", /stream 0, 1, 2/],
  [
    { frequencyHz: mhz(100, 116, 100, 116), sideband: [1], polarization: ["L", "R"] },
    "polarization",
    /0 \(L\), 2 \(L\)/,
  ],
  [{ polarization: ["L", "X"] }, "polarization", /L and R, or X and Y/],
  [{ polarization: ["L", "L", "L", "R"] }, "polarization", /half each/],
  [{ polarization: ["L", "R", "L"] }, "polarization", /3 labels/],
])("refuses %j", async (settings, option, message) => {
  const error = await failure(() => resolveLayout(recording([4]), settings));
  expect(error).toMatchObject({ code: "usage", option, message: expect.stringMatching(message) });
});

describe("mixed sidebands in any arrangement give the same pulse", async () => {
  // Two sidebands about an edge at 600 MHz, at the DM that puts their tops one turn apart.
  const common = { bits: 8, periodSeconds: 0.005, dm: (0.005 * 2.41e-4) / (600 ** -2 - 602 ** -2) };
  const upper = await simulated({ ...common, frequencyHz: 601e6, sideband: 1, seed: 2 });
  const lower = await simulated({ ...common, frequencyHz: 599e6, sideband: -1, seed: 3 });
  const read = async ({ source }) => (await (await openRecording(source)).stream.read()).data;
  const bands = [await read(upper), await read(lower)];
  const length = bands[0].length / 2;

  test.each([
    ["threads", [4, 1], ["0L", "0R", "1L", "1R"], { sideband: [1, -1], polarization: ["L", "R"] }],
    ["channels", [1, 4], ["1R", "1L", "0R", "0L"], { sideband: [-1, 1], polarization: ["R", "L"] }],
    ["both", [2, 2], ["0L", "1L", "0R", "1R"], { sideband: [1, -1], polarization: ["L", "R"] }],
    [
      "no order",
      [4, 1],
      ["0L", "1R", "1L", "0R"],
      {
        sideband: [1, -1, -1, 1],
        polarization: ["L", "R", "L", "R"],
        edgeFrequencyHz: mhz(600, 600, 600, 600),
      },
    ],
  ])("as %s", async (_, shape, order, layout) => {
    const array = ndarray("float32", [length, ...shape]);
    order.forEach(([band, hand], place) => {
      for (let i = 0; i < length; i++)
        array.data[i * sizeOf(shape) + place] = bands[band][2 * i + Number(hand === "R")];
    });
    const job = {
      kind: "fold",
      polyco: upper.polyco,
      edgeFrequencyHz: mhz(600, 600),
      nchan: 4,
      nbin: 256,
      ...layout,
    };
    const { data } = await run(await vdifOf(array, 4e6), job);
    expect([...data.frequency]).toEqual(mhz(598.5, 599.5, 600.5, 601.5));
    const { phase, sigma, height } = fitPulse(profileOf(data));
    expect(Math.abs(phase - 0.3)).toBeLessThan(0.001);
    expect(Math.abs(sigma - 0.015)).toBeLessThan(0.001);
    expect(fitPulse(profileOf(data, 3)).height / height).toBeCloseTo(0.3, 1);
  });
});
