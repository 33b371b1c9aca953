import { IoError, PulsekitError } from "../errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would pass the size limit",
  EROFS: "the file system is read-only",
};

/** Puts a system error in plain words, after `action` ("Cannot read scan.vdif"). */
export function ioError(action: string, cause: unknown): PulsekitError {
  if (cause instanceof PulsekitError) return cause;
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new IoError(`${action}: ${REASONS[code] ?? message}.`, { cause });
}
