import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWith } from "../../../test/support/tools.js";
import { copied, dist, fact, figure, finished, press, serve, showView, useBrowser } from "./browser.js";
import { userFolder } from "./recordings.js";

test("the built site is under 3 MB", () => {
  const sizes = readdirSync(dist, { recursive: true }).map((name) => statSync(join(dist, name)).size);
  expect(sizes.length).toBeGreaterThan(3);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(3e6);
});

const patiently = { timeout: 60_000 };

describeWith("chromium", "the playground's simulations", () => {
  const open = useBrowser();

  test("the demo finds its pulse, and the DM slider smears and sharpens it", async () => {
    const page = await open();
    await finished(page);
    const sharp = await figure(page, "Peak S/N");
    expect(sharp).toBeGreaterThan(50);
    expect(Math.abs((await figure(page, "Peak phase")) - 0.3)).toBeLessThan(0.001);

    await page.focus("#dm-slider");
    await page.keyboard.press("Home");
    await page.getByText("Done, with no dedispersion.").waitFor();
    expect(await figure(page, "Peak S/N")).toBeLessThan(6);
    await expect.poll(() => page.url(), patiently).toContain("dm=0");

    // A typed DM only shifts the channels, which leaves the smear within each.
    await page.fill("#dm", "25");
    await page.getByText("Channels shifted from DM 0").waitFor();
    const [shifted, wide] = [await figure(page, "Peak S/N"), await figure(page, "Width (FWHM)")];
    expect(shifted).toBeGreaterThan(sharp / 2);
    expect(await page.getByRole("button", { name: ".npz" }).isDisabled()).toBe(true);
    await press(page, "True DM");
    await finished(page);
    expect(await figure(page, "Peak S/N")).toBeCloseTo(sharp, 0);
    expect(await figure(page, "Width (FWHM)")).toBeLessThan(wide);
  });

  test("a link restores its settings, and the plots answer to mouse and keys", async () => {
    const page = await open("#data=slow&nbin=128&view=phase&time=2024-01-01T12:00:00.3", {
      colorScheme: "dark",
    });
    expect(await figure(page, "Phase (turns)")).toBeCloseTo(0.3 / 0.25, 9);
    await page.fill("#time", "2030-01-01T00:00:00");
    expect(await page.textContent("#time-error")).toContain("2030-01-01");
    await page.getByRole("tab", { name: "Phase" }).press("Home");
    await finished(page);
    expect(await page.inputValue("#nbin")).toBe("128");
    expect(await page.getAttribute("html", "data-theme")).toBe("dark");

    const chart = page.getByRole("figure", { name: "Phase against frequency" });
    const box = await chart.locator(".u-over").boundingBox();
    async function valuesAt(across, up) {
      await page.mouse.move(box.x + across * box.width, box.y + (1 - up) * box.height);
      return (await chart.locator("output").textContent()).match(/-?[\d.]+/g).map(Number);
    }
    const [phase, frequency, snr] = await valuesAt(0.3, 0.75);
    expect([phase, frequency]).toEqual([expect.closeTo(0.3, 2), expect.closeTo(150.5, 1)]);
    expect(snr).toBeGreaterThan(5);
    await page.mouse.down();
    await valuesAt(0.5, 0.75);
    await page.mouse.up();
    await chart.getByRole("button", { name: "Show all" }).waitFor();
    expect((await valuesAt(0.5, 0.5))[0]).toBeCloseTo(0.4, 2);

    await page.mouse.move(0, 0);
    const profile = page.getByRole("figure", { name: "Profile" });
    for (const key of ["0", "Shift+ArrowLeft", "Shift+ArrowLeft"])
      await profile.getByRole("application").press(key);
    expect(await profile.locator("output").textContent()).toMatch(/^0\.(29|30)\d turns · Total \d\d/);
  });

  test("the burst is found, its command and its TypeScript run, and a phone shows every view", async () => {
    const page = await open("#data=burst", { viewport: { width: 360, height: 700 } });
    await finished(page);
    const snr = await figure(page, "Peak S/N");
    expect(snr).toBeGreaterThan(30);
    // It reaches 408 MHz at 150 ms, and the middle of the top channel a little later.
    const arrival = 150 + 4148808 * 100 * (407.875 ** -2 - 408 ** -2);
    expect(Math.abs((await figure(page, "Peak at")) - arrival)).toBeLessThan(0.752);
    expect(await fact(page, "Peak at")).toMatch(/ ms$/);
    const views = {
      Pulse: "canvas",
      Spectrum: "canvas",
      Health: "table",
      Headers: "table",
      Phase: "dd",
      Code: "pre",
    };
    for (const [view, content] of Object.entries(views)) {
      await showView(page, view);
      await page.waitForSelector(`#view ${content}`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
    }
    expect(
      Number(
        userFolder()
          .module(await copied(page, "TypeScript"))
          .split(" ")[1],
      ),
    ).toBeCloseTo(snr, 0);

    await press(page, "Fold a pulsar");
    const folder = userFolder();
    folder.shell(await copied(page, "Command line"));
    expect(folder.read("fold.png").toString("latin1", 1, 4)).toBe("PNG");
  });

  test("once loaded, the page reloads and works with its server gone", async () => {
    const site = await serve();
    const page = await open("#data=files", { url: site.url });
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    site.close();
    await expect(fetch(site.url)).rejects.toThrow();
    await page.reload();
    await press(page, "Single burst");
    await finished(page);
    expect(await figure(page, "Peak S/N")).toBeGreaterThan(30);
  });
});
