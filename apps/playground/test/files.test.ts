import { existsSync, rmSync } from "node:fs";
import { summarizeFold } from "@pkg/core";
import { expect, test } from "vitest";
import { relativeRms, uniform } from "../../../test/support/numeric.js";
import { describeShared, sharedPath } from "../../../test/support/shared.js";
import { describeWith } from "../../../test/support/tools.js";
import { copied, download, fact, figure, finished, pick, press, showView, useBrowser } from "./browser.js";
import { resultIn, smallScan, userFolder, writeDada } from "./recordings.js";

const HOSTILE = `-<img src=x onerror=alert(1)> '"$(touch planted)\`touch planted\`;\\ é`;

describeWith("chromium", "the playground with a user's files", () => {
  const open = useBrowser();

  test("an upload gives the numbers of the copied command and TypeScript, whatever its files are called", async () => {
    const [folder, { bytes, polyco, fragment }] = [userFolder(), await smallScan()];
    const page = await open(`${fragment}&source=${encodeURIComponent(HOSTILE.slice(0, -2))}`);
    await pick(
      page,
      folder.write(`${HOSTILE}10.vdif`, bytes.subarray(123_456)),
      folder.write(`${HOSTILE}.dat`, Buffer.from(`\ufeff${polyco.replaceAll("\n", "\r\n")}`, "utf16le")),
      folder.write(`${HOSTILE}9.vdif`, bytes.subarray(0, 123_456)),
    );
    await finished(page);
    expect(await page.textContent(".source strong")).toBe(`${HOSTILE}9.vdif`);
    const snr = await figure(page, "Peak S/N");
    const ours = await resultIn(await download(page, ".npz"));
    expect(summarizeFold(ours).stats.peakPhase).toBeCloseTo(0.3, 2);
    expect(summarizeFold(await resultIn(await download(page, "PSRFITS"))).stats.snr / snr).toBeCloseTo(1, 1);
    const png = await download(page, "PNG");
    expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.length > 50_000]).toEqual([
      "PNG",
      1272,
      true,
    ]);

    for (const [title, run] of Object.entries({ TypeScript: folder.module, "Command line": folder.shell })) {
      run(await copied(page, title));
      const theirs = await resultIn(folder.read("fold.npz"));
      rmSync(folder.path("fold.npz"));
      expect(theirs.profile.shape).toEqual(ours.profile.shape);
      expect(relativeRms(ours.profile.data, theirs.profile.data)).toBeLessThan(1e-6);
      expect(relativeRms(ours.weight.data, theirs.weight.data)).toBeLessThan(1e-9);
      expect(summarizeFold(theirs).stats.snr).toBeCloseTo(snr, 0);
      expect(theirs.meta.source).toBe(HOSTILE.slice(0, -2));
    }
    expect(existsSync(folder.path("planted"))).toBe(false);
    expect(await page.locator('img[src="x"]').count()).toBe(0);
  });

  test("markup in a header is shown as text", async () => {
    const name = "<img/src=x/onerror=alert(1)>&amp;</title>";
    const page = await open("#data=files&period=10ms");
    await pick(
      page,
      writeDada(userFolder().path("a.dada"), { seconds: 1, keywords: { SOURCE: name, TELESCOPE: name } }),
    );
    await finished(page);
    const [, title] = /<title>([^<]*)<\/title>/.exec(String(await download(page, "SVG")));
    expect(title.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))).toBe(name);
    await showView(page, "Health");
    expect(await fact(page, "Source")).toBe(name);
    await showView(page, "Headers");
    expect(await fact(page, "TELESCOPE")).toBe(name);
    expect(await page.locator('img[src^="x"]').count()).toBe(0);
  });

  test("a fold of 40 GB builds up live and can be cancelled, and its far end can be read", async () => {
    const page = await open("#data=files&period=10ms");
    await pick(page, writeDada(userFolder().path("long.dada"), { seconds: 10_000, pulsesFrom: 9000 }));
    await page.getByRole("figure", { name: "Profile" }).waitFor();
    await expect
      .poll(() => page.getAttribute("progress", "value").then(Number), { timeout: 60_000 })
      .toBeGreaterThan(0);
    const working = page.workers().length;
    await press(page, "Cancel");
    await page.getByText("this is a partial result").waitFor();
    await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBeLessThan(working - 1);
    expect(await page.getByRole("button", { name: "PSRFITS" }).isDisabled()).toBe(true);

    await page.fill("#start", "9000s");
    await page.fill("#duration", "1");
    await page.press("#duration", "Enter");
    await finished(page);
    expect(await figure(page, "Peak phase")).toBeCloseTo(0.7, 2);
  });

  test("bad files and bad settings give messages where they belong, and the page recovers", async () => {
    const [folder, { bytes, polyco }, random] = [userFolder(), await smallScan(), uniform(1)];
    const page = await open("#data=files");
    const message = (name, text) => page.locator(`#${name}-error`, { hasText: text }).waitFor();
    await pick(
      page,
      folder.write(
        "holiday.jpg",
        Uint8Array.from({ length: 1e5 }, () => 256 * random()),
      ),
    );
    await message("recording", /holiday\.jpg.*VDIF/);
    await pick(page, folder.write("empty.vdif", ""));
    await message("recording", "empty.vdif is empty");
    await pick(page, folder.write("scan.vdif", bytes), folder.write("notes.txt", "Observed in the rain.\n"));
    await message("polyco", "notes.txt");
    await pick(page, folder.write("scan.polyco", polyco));
    await message("freq", "Band centres");
    await page.fill("#freq", "600");
    await message("freq", "Polarisations");
    await page.fill("#pol", "L,R");
    await message("sideband", "upper (U) or lower (L)");
    await page.fill("#sideband", "U");
    await page.fill("#nbin", "many");
    await message("nbin", '"many"');
    expect(await page.getAttribute("#nbin", "aria-invalid")).toBe("true");
    await page.fill("#nbin", "64");

    await page.locator("#layout", { hasText: "from 599 MHz to 601 MHz; circular" }).waitFor();
    await press(page, "Fold");
    await finished(page);
    expect(await page.locator(".error").count()).toBe(0);
  });

  test("a dropped file takes nothing over from the simulation, and its gaps and headers are shown", async () => {
    const { bytes, frameBytes } = await smallScan();
    const page = await open("#data=burst");
    await finished(page);
    const damaged = Buffer.concat([bytes.subarray(0, 11 * frameBytes), bytes.subarray(12 * frameBytes)]);
    await page.evaluate((base64) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(
        new File([Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0))], "gap.vdif"),
      );
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, damaged.toString("base64"));
    await page.getByRole("figure", { name: "Bandpass" }).waitFor();
    expect([await page.inputValue("#freq"), await page.inputValue("#dm")]).toEqual(["", ""]);

    await showView(page, "Health");
    await page.getByText("Damaged").waitFor();
    expect(await page.locator("tbody td:nth-child(3)").allTextContents()).toEqual(["0", "1"]);
    expect(await page.getByRole("img", { name: "Timeline with gaps" }).count()).toBe(1);
    expect(await page.getByRole("img", { name: "Histogram of levels" }).count()).toBe(2);
    await showView(page, "Headers");
    await press(page, `${11 * frameBytes}`);
    expect([await fact(page, "threadId"), await fact(page, "frameNr")]).toEqual(["0", "6"]);
    await press(page, "Later");
    await page.getByRole("button", { name: `${16 * frameBytes}` }).waitFor();
  });

  describeShared("real recordings", () => {
    test("FRB 180417 shows at its DM, and its filterbank downloads whole", async () => {
      const page = await open("#data=files&job=filterbank&dm=475.284");
      await pick(page, sharedPath("data", "other", "FRB180417_beam28.fil"));
      await finished(page);
      expect(await figure(page, "Peak S/N")).toBeCloseTo(14, 0);
      expect(await figure(page, "Peak at")).toBeCloseTo(1602.5 * 0.00126646875, 3);
      expect((await download(page, ".fil")).length).toBeGreaterThan(5120 * 336);
    });

    test.each([
      ["other/sample.dada", ""],
      ["other/sample_puppi.raw", ""],
      ["other/sample.m5b", "&sample-rate=32&reference-time=2014-06-01"],
      ["vdif/sample_arochime.vdif", "&sample-rate=390625Hz"],
    ])("%s shows a bandpass and a header", async (name, settings) => {
      const page = await open(`#data=files${settings}`);
      await pick(page, sharedPath("data", name));
      await page.getByRole("figure", { name: "Bandpass" }).waitFor();
      await showView(page, "Headers");
      await page.waitForSelector("dd");
      expect(await page.locator("dd").count()).toBeGreaterThan(4);
    });
  });
});
