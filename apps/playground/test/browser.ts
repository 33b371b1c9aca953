import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { CHROMIUM } from "../../../test/support/tools.js";

export const dist = fileURLToPath(new URL("../dist", import.meta.url));

const launch = () =>
  chromium.launch({
    executablePath: CHROMIUM,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const PREFIX = "/some/deep path/";

/** The built site under a sub-path, from a server that sends no header but the content type. */
export async function serve() {
  const server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const file = join(dist, path.slice(PREFIX.length) || "index.html");
    if (!path.startsWith(PREFIX) || !existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(file)] }).end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: encodeURI(`http://127.0.0.1:${server.address().port}${PREFIX}`),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** A fresh tab, with a list of all that it should never do: log, throw, open a dialog or ask another site. */
async function openTab(browser, url, options = {}) {
  const context = await browser.newContext({
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const page = await context.newPage();
  page.setDefaultTimeout(90_000);
  const complaints = [];
  page.on("console", (message) => complaints.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => complaints.push(`error: ${error.stack}`));
  page.on("dialog", (dialog) => complaints.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  context.on("request", (request) => {
    const own = request.url().startsWith(url.split("#")[0]) || /^(blob|data):/.test(request.url());
    if (!own || request.method() !== "GET") complaints.push(`request: ${request.url()}`);
  });
  await page.goto(url);
  return { page, context, complaints };
}

/** Gives a suite a browser and a site. Its tests open tabs, and fail if a tab has anything to complain of. */
export function useBrowser() {
  const session = {};
  beforeAll(async () => {
    [session.browser, session.site] = await Promise.all([launch(), serve()]);
  });
  afterAll(async () => {
    await session.browser?.close();
    session.site?.close();
  });
  return async (fragment = "", { url = session.site.url, ...options } = {}) => {
    const { page, context, complaints } = await openTab(session.browser, url + fragment, options);
    onTestFinished(async () => {
      await context.close();
      expect(complaints).toEqual([]);
    });
    return page;
  };
}

/** Waits until the picture is the finished result of the settings in the form. */
export const finished = (page) => page.waitForSelector('#status[data-final="true"]');

export const fact = (page, name) => page.locator(`dt:text-is("${name}") + dd`).textContent();
export const figure = async (page, name) => Number.parseFloat(await fact(page, name));
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const showView = (page, name) => page.getByRole("tab", { name }).click();

export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return readFileSync(await file.path());
}

export const pick = (page, ...paths) => page.setInputFiles("#recordings", paths);

export async function copied(page, title) {
  await showView(page, "Code");
  const snippet = page.getByRole("region", { name: title });
  await snippet.getByRole("button", { name: "Copy" }).click();
  await snippet.getByRole("button", { name: "Copied" }).waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}
