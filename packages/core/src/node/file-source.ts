import { accessSync, closeSync, constants, openSync, read, statSync } from "node:fs";
import { promisify } from "node:util";
import { IoError } from "../errors.js";
import { type ByteSource, bufferFor, clipRead, joinSources } from "../source.js";
import { ioError } from "./io-error.js";

/** Node aborts on a single read of 2 GiB. */
const MAX_READ = 2 ** 30;

const readPart = promisify(read);

function oneFile(path: string): ByteSource {
  let total: number;
  try {
    const info = statSync(path);
    if (!info.isFile()) {
      throw new IoError(
        `Cannot read ${path}: it is ${info.isDirectory() ? "a folder" : "not a regular file"}.`,
      );
    }
    accessSync(path, constants.R_OK);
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
      // Only the read itself is worth a trip to another thread.
      let descriptor: number | undefined;
      try {
        descriptor = openSync(path, "r");
        for (let done = 0; done < out.length; ) {
          const { bytesRead } = await readPart(
            descriptor,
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
        if (descriptor !== undefined) closeSync(descriptor);
      }
    },
    close: async () => {},
  };
}

/** A file, or several files end to end. */
export async function fileSource(paths: string | readonly string[]): Promise<ByteSource> {
  return joinSources((typeof paths === "string" ? [paths] : paths).map(oneFile));
}
