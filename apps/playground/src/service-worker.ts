/** The little that is used of a service worker's globals, whose full types clash with those of a page. */
interface ServiceWorkerScope {
  /** Put in by the build. */
  site: { version: string; files: string[] };
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(
    type: "install" | "activate",
    listener: (event: { waitUntil(work: Promise<unknown>): void }) => void,
  ): void;
  addEventListener(
    type: "fetch",
    listener: (event: { request: Request; respondWith(reply: Promise<Response>): void }) => void,
  ): void;
}

const scope = self as unknown as ServiceWorkerScope;
// Copies at other paths of one site share the cache storage.
const family = `pulsekit ${scope.registration.scope} `;
const cacheName = family + scope.site.version;

async function keepFiles(): Promise<void> {
  const cache = await caches.open(cacheName);
  const files = scope.site.files.map((file) => (file === "index.html" ? "./" : file));
  await cache.addAll(files.map((file) => new Request(file, { cache: "no-cache" })));
  await scope.skipWaiting();
}

async function dropOldFiles(): Promise<void> {
  const old = (await caches.keys()).filter((name) => name.startsWith(family) && name !== cacheName);
  await Promise.all(old.map((name) => caches.delete(name)));
  await scope.clients.claim();
}

/** The page comes from the network when it can, so that it is never stale; the rest is named by content. */
async function answer(request: Request): Promise<Response> {
  const url = request.url.replace(/[?#].*/, "").replace(/index\.html$/, "");
  const kept = await caches.match(url, { cacheName, ignoreVary: true });
  if (!kept) return fetch(request);
  return request.mode === "navigate" ? fetch(request).catch(() => kept) : kept;
}

scope.addEventListener("install", (event) => event.waitUntil(keepFiles()));
scope.addEventListener("activate", (event) => event.waitUntil(dropOldFiles()));
scope.addEventListener("fetch", (event) => event.respondWith(answer(event.request)));
