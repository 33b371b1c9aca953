import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { memorySink, Time } from "@pkg/core";
import { writePsrfits } from "@pkg/psrfits";
import { expect, test } from "vitest";
import { listening } from "../../../test/support/readers.js";
import { describeWith, python, scratchPath } from "../../../test/support/tools.js";
import { DM, entry, fold, lag, phaseAt, written } from "./folds.js";

const chebyshev = `ChebyModelSet 1 segments\r\nSITENAME meerkat\nCOEFFS ${"-1.2345678901234567890123456e-08 ".repeat(9)}\n\nChebyModel END\n`;
const PREDICTORS = {
  polyco: { phaseAt, polyco: [entry] },
  chebyshev: { phaseAt, chebyshev },
  none: undefined,
};

async function saved(folded, options) {
  const path = scratchPath("fold.fits");
  writeFileSync(path, await written(folded, options));
  return path;
}

const DUMP = `import sys, json
from astropy.io import fits
file = fits.open(sys.argv[1])
file.verify("exception")
columns = lambda hdu: {} if hdu.data is None else {c: hdu.data[c].tolist() for c in hdu.columns.names}
print(json.dumps({hdu.name: {**hdu.header, **columns(hdu)} for hdu in file}))`;
const inAstropy = async (folded, options) => python(DUMP, await saved(folded, options));

/** The epochs as PSRCHIVE forms them: OFFS_SUB added to an MJD, with no leap seconds. */
const epochs = ({ PRIMARY, SUBINT }) =>
  SUBINT.OFFS_SUB.map((seconds) =>
    Time.fromUnix(
      (PRIMARY.STT_IMJD - 40587) * 86400 + PRIMARY.STT_SMJD + Math.floor(seconds),
      PRIMARY.STT_OFFS + (seconds % 1),
    ),
  );
const wrapped = (turns) => Math.abs(turns - Math.round(turns));

describeWith("fitsverify", "fitsverify", () => {
  const awkward = { source: `Nançay's\n${"'".repeat(99)}`, telescope: "x".repeat(99) };
  test.each([
    ["a polyco", fold(), PREDICTORS.polyco],
    ["a Chebyshev predictor", fold({ basis: "linear" }), PREDICTORS.chebyshev],
    ["a constant period", fold({ meta: {}, dm: 1e-7 }, 1), undefined],
    ["awkward text", fold({ meta: awkward }), undefined],
  ])("finds no fault and gives no warning for %s", async (_, folded, predictor) => {
    const path = await saved(folded, { predictor, command: `fold ${"é\t".repeat(200)}` });
    expect(spawnSync("fitsverify", [path], { encoding: "utf8" }).stdout).toContain(
      "0 warning(s) and 0 error(s)",
    );
  });
});

describeWith("astropy", "in astropy", () => {
  test("the profiles are Stokes parameters, marked as aligned on the band's centre", async () => {
    const folded = fold();
    const { PRIMARY, HISTORY, SUBINT } = await inAstropy(folded, { command: "pulsekit fold" });
    expect(PRIMARY).toMatchObject({
      SRC_NAME: "B1937+21",
      TELESCOP: "Arecibo",
      RA: "19:39:38.5600",
      DEC: "-00:34:59.1000",
    });
    expect(PRIMARY).toMatchObject({
      OBSFREQ: 600,
      OBSBW: 8,
      STT_IMJD: 58244,
      STT_SMJD: 81000,
      STT_OFFS: 0.125,
    });
    // With any other values, PSRCHIVE's calibration would change the signs of Q, U or V.
    expect(PRIMARY).toMatchObject({ FD_POLN: "CIRC", FD_HAND: 1, FD_SANG: 0, BE_PHASE: 1, BE_DCC: 1 });
    expect(HISTORY).toMatchObject({ DEDISP: [1], DM: [DM], REF_FREQ: [600] });
    expect(HISTORY.PROC_CMD[0].trim()).toBe("pulsekit fold");
    expect(SUBINT).toMatchObject({ POL_TYPE: "IQUV", EPOCHS: "VALID", REFFREQ: 600, DM, CHAN_BW: 2 });
    expect([SUBINT.DAT_FREQ[2], SUBINT.DAT_WTS[2]]).toEqual([
      [597, 599, 601, 603],
      [18, 19, 20, 21],
    ]);
    const [scales, offsets] = [SUBINT.DAT_SCL.flat(), SUBINT.DAT_OFFS.flat()];
    const errors = SUBINT.DATA.flat(3).map(
      (code, i) => code * scales[i >> 3] + offsets[i >> 3] - folded.profile.data[i],
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(49 / 131_000);
  });

  test.each(["polyco", "chebyshev"])(
    "with a %s, an epoch is phase 0 at the centre frequency",
    async (kind) => {
      const folded = fold();
      const file = await inAstropy(folded, { predictor: PREDICTORS[kind] });
      for (const [sub, epoch] of epochs(file).entries()) {
        expect(wrapped(phaseAt(epoch, 600e6))).toBeLessThan(1e-8);
        const middle = (folded.subintEdges[sub] + folded.subintEdges[sub + 1]) / 2;
        expect(Math.abs(epoch.secondsSince(folded.startTime) - middle)).toBeLessThan(0.501 * folded.period);
        const turn = phaseAt(epoch.add({ seconds: 10 * file.SUBINT.PERIOD[sub] }), 600e6);
        expect(wrapped(turn)).toBeLessThan(sub < 2 ? 1e-8 : 1e-6);
      }
      expect(Object.keys(file)).toEqual([
        "PRIMARY",
        "HISTORY",
        kind === "polyco" ? "POLYCO" : "T2PREDICT",
        "SUBINT",
      ]);
    },
  );

  test("the POLYCO table, read as PSRCHIVE does, gives the same phases over the whole span", async () => {
    const { POLYCO } = await inAstropy(fold(), { predictor: PREDICTORS.polyco });
    const [[mjd], [phase], [f0], [coefficients]] = [
      POLYCO.REF_MJD,
      POLYCO.REF_PHS,
      POLYCO.REF_F0,
      POLYCO.COEFF,
    ];
    expect(mjd.toFixed(10).padEnd(30, "0")).toBe(mjd.toFixed(24));
    expect(POLYCO).toMatchObject({ REF_FREQ: [600], NPBLK: [1], NCOEF: [4] });
    for (const offset of [-1800, 0, 777.7, 1800]) {
      const time = entry.tmid.add({ seconds: offset + lag(600e6, 1440e6) });
      const seconds = time.secondsSince(Time.fromMjd(mjd.toFixed(10)));
      const rest = seconds * f0 + coefficients.reduceRight((sum, c) => (sum * seconds) / 60 + c);
      expect(Math.abs(seconds)).toBeLessThanOrEqual(30 * POLYCO.NSPAN[0]);
      expect(wrapped((phase % 1) + rest - phaseAt(time, 600e6))).toBeLessThan(2e-9);
      expect(Math.round(phase - entry.rphase.int + rest - offset * 641.974)).toBe(0);
    }
  });

  test("T2PREDICT keeps long and blank lines, and names the site where nothing else does", async () => {
    const { PRIMARY, T2PREDICT } = await inAstropy(fold({ meta: {} }), { predictor: PREDICTORS.chebyshev });
    expect(T2PREDICT.PREDICT.map((line) => line.trim())).toEqual(chebyshev.trim().split(/ ?\r?\n/));
    expect(PRIMARY.TELESCOP).toBe("meerkat");
  });

  test.each(["2018-05-06T22:30:00.125", "2016-12-31T23:50:00"])(
    "a constant period counts turns from %s",
    async (start) => {
      const folded = fold({ startTime: Time.fromIso(start) });
      const file = await inAstropy(folded);
      for (const epoch of epochs(file)) {
        expect(
          wrapped((epoch.secondsSince(folded.startTime) - lag(600e6, 1440e6)) / folded.period),
        ).toBeLessThan(1e-8);
      }
      expect(file.SUBINT.PERIOD).toEqual(new Array(3).fill(folded.period));
    },
  );

  test("an empty channel has weight 0; an empty bin gets its channel's mean, with a warning", async () => {
    const folded = fold({}, 1);
    folded.profile.data.set([1, 0, 3, 2, 2, 2, 2, 2]);
    folded.weight.data.fill(0, 1, 2).fill(0, 8, 16);
    const options = listening();
    const { SUBINT } = await inAstropy(folded, options);
    expect(SUBINT.DAT_WTS[0]).toEqual([8.75, 0, 12, 13]);
    expect(SUBINT.DATA[0][0][0][1] * SUBINT.DAT_SCL[0][0] + SUBINT.DAT_OFFS[0][0]).toBe(2);
    expect(options.messages).toEqual([expect.stringContaining("1 of 96 bins")]);
  });
});

test.each([
  [{ meta: { rightAscension: "25:00:00" } }, "`rightAscension`"],
  [{ frequency: new Float64Array(4).fill(Number.NaN) }, "sky `frequency`"],
  [{ subintEdges: Float64Array.of(0, 1) }, "2 edges"],
  [{ period: 0 }, "period"],
  [{ profile: { ...fold().profile, data: fold().profile.data.fill(Number.NaN, 300) } }, "holds NaN"],
])("a fold that cannot be written leaves no output: %#", async (changes, message) => {
  const sink = memorySink();
  await expect(writePsrfits(sink, fold(changes))).rejects.toThrow(message);
  expect(sink.bytes().length).toBe(0);
});
