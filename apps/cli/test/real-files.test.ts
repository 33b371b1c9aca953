import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { relativeRms } from "../../../test/support/numeric.js";
import { describeShared, reference, sharedPath } from "../../../test/support/shared.js";
import { Folder, LAYOUT, parseNpy, printedPulse } from "./support.js";

const data = (path) => [sharedPath("data", path)];

/** The centre and sigma of a fold's pulse, by moments within 4 sigma of its highest bin. */
function pulseOf({ profile }) {
  const [, , nchan, nbin] = profile.shape;
  const sum = new Float64Array(nbin);
  for (let i = 0; i < nchan * nbin; i++) sum[i % nbin] += profile.data[i];
  const level = sum.toSorted()[nbin / 2];
  const peak = sum.indexOf(Math.max(...sum));
  const moments = [0, 0, 0];
  for (let bin = Math.ceil(peak - 0.014 * nbin); bin <= peak + 0.014 * nbin; bin++) {
    for (const order of [0, 1, 2])
      moments[order] += (sum.at(bin % nbin) - level) * ((bin + 0.5) / nbin) ** order;
  }
  const centre = moments[1] / moments[0];
  return { centre, sigma: Math.sqrt(moments[2] / moments[0] - centre ** 2) };
}

describeShared("public recordings", () => {
  test.each([
    ["sample", "vdif/sample.vdif", ""],
    ["sample_vlbi", "vdif/sample_vlbi.vdif", ""],
    ["sample_arochime", "vdif/sample_arochime.vdif", "--sample-rate 390625Hz"],
    ["sample_bps1", "vdif/sample_bps1.vdif", "--sample-rate 8"],
    ["sample_mwa", "vdif/sample_mwa.vdif", "--sample-rate 1.28MHz"],
    ["lsl_4chan", "vdif/lsl_4chan.vdif", "--sample-rate 1.024GHz"],
    ["guppi", "other/sample_puppi.raw", ""],
    ["mark5b", "other/sample.m5b", "--input-channels 8 --reference-time 56800"],
  ])("info and export of %s match the reference", async (name, path, flags) => {
    const expected = reference(`decode_${name}`);
    const folder = new Folder();
    const { fullShape: shape, startTime, sampleRateHz } = expected;
    expect(await folder.json(`info ${flags}`, data(path))).toMatchObject({ shape, startTime, sampleRateHz });
    const { stdout } = await folder.ok(`export ${flags} -o out.npy`, data(path));
    expect(stdout).toContain(startTime);
    const actual = parseNpy(folder.read("out.npy"));
    expect(actual.shape).toEqual(shape);
    expect(actual.descr).toBe(expected.dtype === "complex64" ? "<c8" : "<f4");
    expect(relativeRms(actual.data.subarray(0, expected.data.length), expected.data)).toBeLessThan(1e-6);
  });

  test("info shows the rest of a file whose sample rate is unknown, and export asks for it", async () => {
    const folder = new Folder();
    const { stdout } = await folder.ok("info", data("vdif/sample_arochime.vdif"));
    expect(stdout).toMatch(/4-bit complex.*1024 channels each.*--sample-rate/s);
    await folder.refuses(
      2,
      /--sample-rate.*308114 Hz/,
      "export -o out.npy",
      data("vdif/sample_arochime.vdif"),
    );
  });

  test("wrong headers and signed samples get a diagnosis that names the flag", async () => {
    const folder = new Folder();
    const drao = await folder.run("info", data("vdif/sample_drao_corrupted.vdif"));
    expect(drao.stdout + drao.stderr).toMatch(/5-bit.*--input-bits of 4/);
    expect((await folder.ok("check", data("vdif/sample_mwa.vdif"))).stdout).toContain(
      "Try --twos-complement",
    );
    const signed = await folder.ok("check --twos-complement", data("vdif/sample_mwa.vdif"));
    expect(signed.stdout).not.toContain("--twos-complement");
  });

  test("export takes threads by id, a span and other levels", async () => {
    const folder = new Folder();
    const flags = "--thread-ids 2,5 --start 1us --duration 10us --levels -3,-1,1,3";
    await folder.ok(`export ${flags} -o out.npy`, data("vdif/sample.vdif"));
    const all = reference("decode_sample").data;
    const expected = Float32Array.from({ length: 640 }, (_, i) =>
      Math.round(all[8 * (32 + (i >> 1)) + [2, 5][i % 2]]),
    );
    expect(parseNpy(folder.read("out.npy"))).toMatchObject({ shape: [320, 2], data: expected });
  });

  test("check passes a whole file of another format, and fails one that is cut short", async () => {
    const folder = new Folder();
    const [path] = data("other/sample_puppi.raw");
    expect(await folder.json("check", [path])).toMatchObject({ damaged: false, missingFraction: 0 });
    writeFileSync(folder.at("cut.raw"), readFileSync(path).subarray(0, -1000));
    expect(await folder.run("check cut.raw")).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("Damaged"),
    });
  });

  test("fold --period of sample.vdif gives the mean power of its samples", async () => {
    const folder = new Folder();
    const flags = "--period 0.1ms --edge-freq 311.25:16 --sideband U --pol L,R --nchan 16 --nbin 8";
    await folder.ok(`fold ${flags} -o out.npz`, data("vdif/sample.vdif"));
    const { profile, frequency } = await folder.result("out.npz");
    expect(profile.shape).toEqual([1, 4, 16, 8]);
    expect([frequency[0], frequency[15]]).toEqual([313.25e6, 373.25e6]);
    const power = reference("decode_sample").data.reduce((sum, x) => sum + x * x, 0) / (40000 * 4);
    const intensity = profile.data.subarray(0, 128).reduce((sum, x) => sum + x, 0) / 128;
    expect(intensity / power).toBeCloseTo(1, 1);
  });

  test.each([
    ["real_usb", "--sample-rate 4 --sideband U"],
    ["real_lsb", "--sample-rate 4 --sideband L"],
    ["complex_usb", "--sample-rate 2 --sideband U"],
    ["complex_lsb", "--sample-rate 2 --sideband L"],
  ])("%s folds to its pulse", async (name, flags) => {
    const folder = new Folder();
    const files = [...data("simulated/pulsar.polyco"), ...data(`simulated/${name}.vdif`)];
    const { stdout } = await folder.ok(`fold ${flags} --freq 600 --pol L,R -o out.npz --polyco`, files);
    const { centre, sigma } = pulseOf(await folder.result("out.npz"));
    expect(Math.abs(centre - 0.3)).toBeLessThan(0.001);
    expect(Math.abs(sigma - 0.004)).toBeLessThan(0.0005);
    expect(printedPulse(stdout).snr).toBeGreaterThan(15);
  });

  test("the wrong sideband shows no pulse", async () => {
    const files = [...data("simulated/pulsar.polyco"), ...data("simulated/real_lsb.vdif")];
    const { stdout } = await new Folder().ok(`fold --sample-rate 4 ${LAYOUT} --polyco`, files);
    expect(stdout).toContain("No clear pulse");
  });

  test("a real pulsar and a real burst are where they are known to be", async () => {
    const folder = new Folder();
    const pulsar = await folder.ok("fold --period 0.163704 --nbin 128", data("other/GBT_J1807-0847.tim"));
    expect(Math.floor(128 * printedPulse(pulsar.stdout).phase)).toBe(57);
    const burst = await folder.ok("plot --dm 475.284 -o burst.svg", data("other/FRB180417_beam28.fil"));
    const [, snr, seconds] = /S\/N ([\d.]+) at ([\d.]+) s \(1465 MHz\)/.exec(burst.stdout).map(Number);
    expect(snr).toBeGreaterThan(10);
    expect(/^ *█/m.exec(burst.stdout)[0]).toHaveLength(3 + Math.floor((64 * 1602) / 5120));
    expect(Math.abs(seconds / 1.26646875e-3 - 1602.5)).toBeLessThan(2);
  });
});
