import { access, constants, type FileHandle, open, stat } from "node:fs/promises";
import { IoError } from "../errors.js";
import { type ByteSource, bufferFor, clipRead, joinSources } from "../source.js";
import { ioError } from "./io-error.js";

/** Node aborts on a single read of 2 GiB. */
const MAX_READ = 2 ** 30;

async function oneFile(path: string): Promise<ByteSource> {
  let total: number;
  try {
    const info = await stat(path);
    if (!info.isFile()) {
      throw new IoError(
        `Cannot read ${path}: it is ${info.isDirectory() ? "a folder" : "not a regular file"}.`,
      );
    }
    await access(path, constants.R_OK);
    total = info.size;
  } catch (cause) {
    throw ioError(`Cannot read ${path}`, cause);
  }
  return {
    name: path,
    length: total,
    async read(offset, length, scratch) {
      const out = bufferFor(clipRead(offset, length, total), scratch);
      // Opened for each read: reads are large, a scan may have thousands of files, and nothing can leak.
      let handle: FileHandle | undefined;
      try {
        handle = await open(path);
        for (let done = 0; done < out.length; ) {
          const { bytesRead } = await handle.read(
            out,
            done,
            Math.min(out.length - done, MAX_READ),
            offset + done,
          );
          if (bytesRead === 0) {
            throw new IoError(
              `${path} ends before byte ${offset + done}, but had ${total} bytes when opened.`,
            );
          }
          done += bytesRead;
        }
        return out;
      } catch (cause) {
        throw ioError(`Cannot read ${path} at byte ${offset}`, cause);
      } finally {
        await handle?.close();
      }
    },
    close: async () => {},
  };
}

/** A file, or several files end to end. */
export async function fileSource(paths: string | readonly string[]): Promise<ByteSource> {
  return joinSources(await Promise.all((typeof paths === "string" ? [paths] : paths).map(oneFile)));
}
