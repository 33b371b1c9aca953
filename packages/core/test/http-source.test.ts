import { createServer } from "node:http";
import { httpSource } from "@pkg/core";
import { afterEach, expect, test } from "vitest";

const byteAt = (offset) => offset % 251;
const bytes = (start, end) => Uint8Array.from({ length: end - start }, (_, i) => byteAt(start + i));
const servers = [];

afterEach(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

/** Serves on loopback; `reply` gets the range that was asked for and the number of the request. */
async function serve(reply) {
  const requests = [];
  const server = createServer((request, response) => {
    const [start, last] = request.headers.range.slice(6).split("-").map(Number);
    reply(response, start, last + 1, requests.push(request.headers));
  });
  servers.push(server);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { url: `http://127.0.0.1:${server.address().port}/scan.vdif`, requests };
}

const head = (response, start, end, total, more = {}) =>
  response.writeHead(206, { "content-range": `bytes ${start}-${end - 1}/${total}`, ...more });
const send = (response, start, end, total, more) =>
  head(response, start, end, total, more).end(bytes(start, end));

test("reads ranges past 2^32, up to the end, with the caller's headers", async () => {
  const { url, requests } = await serve((response, start, end) => send(response, start, end, 1e11));
  const source = await httpSource(`${url}?token=abc`, { headers: { "x-project": "p1" } });
  expect([source.name, source.length]).toEqual([url, 1e11]);
  expect(await source.read(6e10, 1000)).toEqual(bytes(6e10, 6e10 + 1000));
  expect(await source.read(1e11 - 5, 1000, new Uint8Array(1000))).toEqual(bytes(1e11 - 5, 1e11));
  expect(await source.read(1e11, 10)).toHaveLength(0);
  expect(requests.map((headers) => headers["x-project"])).toEqual(["p1", "p1", "p1"]);
});

test.each([
  ["shorter ranges", (response, start, end) => send(response, start, Math.min(end, start + 700), 9000)],
  ["wider ranges", (response, start) => send(response, start - (start % 512), 9000, 9000)],
  [
    "bodies shorter than their range",
    (response, start, end) => head(response, start, end, 9000).end(bytes(start, Math.min(end, start + 700))),
  ],
  [
    "connections that break",
    (response, start, end) => {
      head(response, start, end, 9000, { "content-length": end - start });
      response.write(bytes(start, Math.min(end, start + 2000)), () =>
        setTimeout(() => response.destroy(), 30),
      );
    },
  ],
  [
    "passing failures",
    (response, start, end, n) => (n % 2 ? response.writeHead(503).end() : send(response, start, end, 9000)),
  ],
])("copes with %s", async (_, reply) => {
  const source = await httpSource((await serve(reply)).url);
  expect(await source.read(1234, 5000)).toEqual(bytes(1234, 6234));
});

test("a server that ignores ranges is read once", async () => {
  const { url, requests } = await serve((response) => response.end(bytes(0, 100_000)));
  const source = await httpSource(url);
  expect(source.length).toBe(100_000);
  expect(await source.read(70_000, 100)).toEqual(bytes(70_000, 70_100));
  expect(requests).toHaveLength(1);
});

test("but not if its file is huge", async () => {
  const { url } = await serve((response) =>
    response.writeHead(200, { "content-length": 1e11 }).write(bytes(0, 10)),
  );
  await expect(httpSource(url)).rejects.toMatchObject({
    code: "limit",
    message: expect.stringMatching(/ignores ranges/),
  });
});

test("an empty file has length 0", async () => {
  const { url } = await serve((response) => response.writeHead(416, { "content-range": "bytes */0" }).end());
  expect((await httpSource(url)).length).toBe(0);
});

test.each([
  [
    "stops honouring ranges",
    (response) => response.end(bytes(0, 9000)),
    /did not send the range from byte 100/,
  ],
  [
    "sends a later range",
    (response, start, end) => send(response, start + 1, end, 9000),
    /did not send the range/,
  ],
  ["has a file of another length", (response, start, end) => send(response, start, end, 9001), /has changed/],
  [
    "has another file",
    (response, start, end) => send(response, start, end, 9000, { etag: '"b"' }),
    /has changed/,
  ],
  ["sends empty replies", (response, start, end) => head(response, start, end, 9000).end(), /sent nothing/],
  ["has lost the file", (response) => response.writeHead(404).end(), /404 Not Found/],
])("a server that %s gives an error, not wrong bytes", async (_, reply, message) => {
  const { url } = await serve((response, start, end, n) =>
    n === 1 ? send(response, 0, 1, 9000, { etag: '"a"' }) : reply(response, start, end),
  );
  const source = await httpSource(url);
  await expect(source.read(100, 100)).rejects.toMatchObject({
    code: "io",
    message: expect.stringMatching(message),
  });
});

test("a read that hangs ends on abort", async () => {
  const controller = new AbortController();
  const { url } = await serve((response, start, end, n) =>
    n === 1 ? send(response, start, end, 9000) : controller.abort(),
  );
  const source = await httpSource(url, { signal: controller.signal });
  await expect(source.read(0, 100)).rejects.toMatchObject({ name: "AbortError" });
});

test("what is no web address is refused before any request", async () => {
  await expect(httpSource("scan.vdif")).rejects.toThrow(/not a URL/);
  await expect(httpSource("data:,scan")).rejects.toThrow(/http or https/);
});
