import { IoError, LimitError, PulsekitError, UsageError } from "./errors.js";
import { type ByteSource, bufferFor, bytesSource, clipRead } from "./source.js";

export interface HttpSourceOptions {
  /** Sent with every request, for example to authorise it. */
  headers?: Readonly<Record<string, string>>;
  /** Ends the requests under way, and all later ones. */
  signal?: AbortSignal;
}

/**
 * A server that ignores ranges would send the whole file for every read, so it is fetched once, up to this
 * size.
 */
const MAX_WHOLE_BYTES = 256 * 2 ** 20;
/** Requests in a row that may bring nothing before a read fails. */
const ATTEMPTS = 3;
const RETRY_MS = 100;

const contentRange = (response: Response) =>
  /^bytes (?:(\d+)-\d+|\*)\/(\d+)$/.exec(response.headers.get("content-range") ?? "");

/** Hands over a body piece by piece, until it ends or `take` has had enough. */
async function drain(response: Response, take: (bytes: Uint8Array) => boolean): Promise<void> {
  const reader = response.body?.getReader();
  try {
    for (let piece = await reader?.read(); piece?.value && take(piece.value); ) piece = await reader?.read();
  } finally {
    await reader?.cancel().catch(() => {});
  }
}

async function wholeFile(response: Response, name: string): Promise<ByteSource> {
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  const claimed = Number(response.headers.get("content-length"));
  let length = 0;
  await drain(response, (bytes) => {
    length += bytes.length;
    if (Math.max(length, claimed) > MAX_WHOLE_BYTES) {
      throw new LimitError(
        `The server of ${name} ignores ranges, and without them the limit is 256 MiB: download the file.`,
      );
    }
    return pieces.push(new Uint8Array(bytes)) > 0;
  });
  return bytesSource(new Uint8Array(await new Blob(pieces).arrayBuffer()), name);
}

function parseUrl(url: string | URL): URL {
  let parsed: URL;
  try {
    parsed = new URL(url, globalThis.location?.href);
  } catch (cause) {
    throw new UsageError(`"${url}" is not a URL.`, { cause });
  }
  if (parsed.username || parsed.password) {
    throw new UsageError("A URL cannot carry a user name or password: pass them in `headers`.", {
      option: "headers",
    });
  }
  if (/^https?:$/.test(parsed.protocol)) return parsed;
  throw new UsageError(`Expected an http or https URL, not "${url}".`);
}

/**
 * A file on a web server, read in ranges. Short replies are continued, and a file that changes is refused.
 */
export async function httpSource(
  url: string | URL,
  { headers, signal }: HttpSourceOptions = {},
): Promise<ByteSource> {
  const target = parseUrl(url);
  // A query may hold a token, which has no place in messages.
  const name = target.origin + target.pathname;

  /** Asks for a range and lets `use` read the reply, trying again where the fault may pass. */
  async function request<T>(range: string, use: (response: Response) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        const response = await fetch(target, { headers: { ...headers, range: `bytes=${range}` }, signal });
        if (response.ok || response.status === 416) return await use(response);
        await response.body?.cancel();
        const status = `the server replied ${response.status} ${response.statusText}`.trim();
        throw response.status >= 500 ? new Error(status) : new IoError(`Cannot read ${name}: ${status}.`);
      } catch (cause) {
        signal?.throwIfAborted();
        if (cause instanceof PulsekitError) throw cause;
        const { message } = ((cause as Error).cause ?? cause) as Error;
        if (attempt === ATTEMPTS) throw new IoError(`Cannot read ${name}: ${message}.`, { cause });
        await new Promise((resolve) => setTimeout(resolve, attempt * RETRY_MS));
      }
    }
  }

  const opened = await request("0-0", async (response) => {
    if (response.status !== 206 && response.status !== 416) return wholeFile(response, name);
    await response.body?.cancel();
    const length = response.status === 416 ? 0 : Number(contentRange(response)?.[2]);
    if (Number.isSafeInteger(length)) return { length, tag: response.headers.get("etag") };
    throw new IoError(
      `The server of ${name} does not tell its length: it must send, and expose, Content-Range.`,
    );
  });
  if ("read" in opened) return opened;

  /** Fills the start of `out` with one reply, and gives the count. */
  function readSome(
    offset: number,
    out: Uint8Array,
    { length, tag }: { length: number; tag: string | null },
  ): Promise<number> {
    return request(`${offset}-${offset + out.length - 1}`, async (response) => {
      const [, start, total] = contentRange(response) ?? [];
      const changed =
        (total && Number(total) !== length) || (tag && (response.headers.get("etag") ?? tag) !== tag);
      if (changed || response.status !== 206 || !(Number(start) <= offset)) {
        await response.body?.cancel();
        throw new IoError(
          changed
            ? `${name} has changed since it was opened.`
            : `The server of ${name} did not send the range from byte ${offset}.`,
        );
      }
      let done = Number(start) - offset;
      await drain(response, (bytes) => {
        const from = Math.max(0, -done);
        if (from < bytes.length) out.set(bytes.subarray(from, out.length - done), done + from);
        done += bytes.length;
        return done <= out.length;
      }).catch((error) => {
        if (done <= 0) throw error;
      });
      if (done <= 0) throw new Error(`the server sent nothing from byte ${offset}`);
      return Math.min(done, out.length);
    });
  }

  return {
    name,
    length: opened.length,
    async read(offset, length, scratch) {
      const out = bufferFor(clipRead(offset, length, opened.length), scratch);
      for (let done = 0; done < out.length; )
        done += await readSome(offset + done, out.subarray(done), opened);
      return out;
    },
    close: async () => {},
  };
}
