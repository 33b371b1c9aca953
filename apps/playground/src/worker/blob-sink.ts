import { type ByteSink, LimitError } from "@pkg/core";

/** Browsers differ in how large a Blob they will hold. */
const MAX_DOWNLOAD_BYTES = 2 ** 31;

export function checkDownloadSize(bytes: number): void {
  if (bytes <= MAX_DOWNLOAD_BYTES) return;
  throw new LimitError(
    "This file would pass the page's limit of 2 GiB for a download: shorten `duration`, or use the command line.",
  );
}

/** Collects a file in Blobs, which a browser may keep on disk. */
export function blobSink(): ByteSink & { blob(): Blob } {
  const parts: Blob[] = [];
  let size = 0;
  return {
    async write(bytes) {
      size += bytes.length;
      checkDownloadSize(size);
      parts.push(new Blob([bytes.slice()]));
    },
    async close() {},
    async abort() {
      parts.length = 0;
    },
    blob: () => new Blob(parts),
  };
}
