import { readFileSync } from "node:fs";
import { isPsrfits, openPsrfits } from "@pkg/psrfits";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { damaged, expectNoCrash, files, listening } from "../../../test/support/readers.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import { describeWith, python, scratchPath } from "../../../test/support/tools.js";
import { entry, fold, lag, phaseAt, withCards, written } from "./folds.js";

const read = async (bytes, options) => (await openPsrfits(files(bytes), options)).read();
const sound = await written(fold(), { predictor: { phaseAt, polyco: [entry] } });

test.each([1, 4])("a fold of %i products comes back", async (npol) => {
  const { profile, subintEdges, ...rest } = fold({}, npol);
  const options = listening();
  const back = await read(await written(fold({}, npol)), options);
  expect(back).toMatchObject({ ...rest, referenceFrequency: 600e6 });
  expect(relativeRms(back.profile.data, profile.data)).toBeLessThan(1e-6);
  expect([back.subintEdges, options.codes]).toEqual([subintEdges, []]);
});

test.each([
  ["'LIN'", (a, b, re, im) => [a + b, a - b, 2 * re, 2 * im]],
  ["'CIRC'", (a, b, re, im) => [a + b, 2 * re, 2 * im, a - b]],
])("coherency products in the basis %s become Stokes parameters", async (FD_POLN, stokes) => {
  const { profile } = await read(withCards(sound, { POL_TYPE: "'AABBCRCI'", FD_POLN }));
  const first = (data) => [0, 1, 2, 3].map((pol) => data[32 * pol]);
  expect(relativeRms(first(profile.data), stokes(...first(fold().profile.data)))).toBeLessThan(1e-6);
});

test("signs that a file leaves uncorrected are a warning", async () => {
  const options = listening();
  await read(withCards(sound, { FD_HAND: -1 }), options);
  expect(options.codes).toEqual(["uncorrected-polarization"]);
});

test("a cut file gives its whole sub-integrations", async () => {
  const options = listening();
  const start = sound.length - 2880;
  expect((await read(sound.subarray(0, start + 1000), options)).profile.shape).toEqual([2, 4, 4, 8]);
  expect(options.codes).toEqual(["truncated"]);
  await expect(read(sound.subarray(0, start + 10))).rejects.toThrow("cut short before any whole row");
});

test.each([
  { OBS_MODE: "'SEARCH'" },
  { NPOL: 3 },
  { NBIN: "'*'" },
  { NCHAN: 5 },
  { POL_TYPE: "'XRXIYRYI'" },
  { STT_IMJD: "'soon'" },
  { NAXIS1: 7 },
  { TFORM1: "'9Z'" },
  { NBIN_PRD: 16 },
])("the error for %o names the keyword", async (cards) => {
  const message = expect.stringContaining(Object.keys(cards)[0]);
  await expect(read(withCards(sound, cards))).rejects.toMatchObject({ code: "format", message });
});

test("damaged bytes never crash the reader", async () => {
  expect([isPsrfits(sound), isPsrfits(withCards(sound, { FITSTYPE: "'IMAGE'" }))]).toEqual([true, false]);
  await expectNoCrash(damaged(sound), async (source) => (await openPsrfits(source)).read());
});

describeWith("astropy", "a file of another program", () => {
  test("dispersed, descending channels of two powers, with a gap in time, are aligned and summed", async () => {
    const path = scratchPath("other.fits");
    const centres = [603, 601, 599, 597];
    const bins = centres.map((centre) =>
      Math.floor(((((0.3 + lag(centre * 1e6, 600e6) / 0.05) % 1) + 1) % 1) * 64),
    );
    python(
      `import sys, numpy as np
from astropy.io import fits
data = np.zeros((2, 2, 4, 64), "i2")
data[:, :, range(4), ${JSON.stringify(bins)}] = 10
cells = dict(TSUBINT=[10, 10], OFFS_SUB=[5, 105], PERIOD=[0.05] * 2, DAT_FREQ=[[${centres}]] * 2,
  DAT_WTS=[[1, 1, 0, 2]] * 2, DAT_OFFS=[[1] * 8] * 2, DAT_SCL=[[1] * 4 + [2] * 4] * 2)
columns = [fits.Column(k, f"{np.size(v[0])}E", array=v) for k, v in cells.items()]
table = fits.BinTableHDU.from_columns(columns + [fits.Column("DATA", "512I", array=data.reshape(2, -1))], name="SUBINT")
table.header.update(NPOL=2, POL_TYPE="AABB", NCHAN=4, NBIN=64, CHAN_BW=-2, DM=71.02)
primary = fits.PrimaryHDU()
primary.header.update(FITSTYPE="PSRFITS", OBSFREQ=600, STT_IMJD=58000, STT_SMJD=0)
fits.HDUList([primary, table]).writeto(sys.argv[1])`,
      path,
    );
    const { profile, weight, frequency, subintEdges } = await read(readFileSync(path));
    expect([profile.shape, [...frequency], [...subintEdges]]).toEqual([
      [2, 1, 4, 64],
      [597e6, 599e6, 601e6, 603e6],
      [0, 100, 110],
    ]);
    expect([0, 1, 2, 3].map((chan) => weight.data[64 * chan])).toEqual([2, 0, 1, 1]);
    for (const chan of [0, 2, 3]) {
      const peak = profile.data.subarray(64 * chan, 64 * chan + 64).indexOf(32);
      expect(Math.abs((peak + 0.5) / 64 - 0.3)).toBeLessThan(1 / 64);
    }
  });
});

describeShared("a real file", () => {
  test("B1855+09 from PUPPI, with the period from its POLYCO table", async () => {
    const folded = await read(readFileSync(sharedPath("data/other/fold_puppi_B1855+09_Lwide.sm")));
    expect(folded).toMatchObject({
      dm: 13.299393,
      channelWidth: 700e6,
      referenceFrequency: 1470.7490234375e6,
    });
    expect(folded.meta).toMatchObject({
      source: "B1855+09",
      telescope: "Arecibo",
      declination: "+09:43:17.340",
    });
    expect(folded.profile.shape).toEqual([1, 1, 1, 2048]);
    // The file's HISTORY has the period that PSRCHIVE found, as TBIN.
    expect(folded.period).toBeCloseTo(2048 * 2.617997275149102e-6, 11);
    expect(folded.startTime.toIso(3)).toBe("2013-03-23T10:30:03.000");
    expect(folded.subintEdges[1]).toBeCloseTo(3607.824, 6);
    // DATA, DAT_SCL and DAT_OFFS as astropy shows them.
    expect(folded.profile.data[0]).toBeCloseTo(13735 * 6.1118044e-5 + 124.296616, 4);
  });
});
