export type ErrorCode = "usage" | "format" | "coverage" | "limit" | "io";

export interface ErrorDetails {
  /** The option that would help. Messages put option names in backticks, so apps can show their own. */
  option?: string;
  cause?: unknown;
}

/** The base of every error that pulsekit raises on purpose. */
export abstract class PulsekitError extends Error {
  abstract readonly code: ErrorCode;
  readonly option: string | undefined;

  constructor(message: string, { option, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.option = option;
  }
}

/** An argument is wrong, or one that is needed is absent. */
export class UsageError extends PulsekitError {
  override readonly name = "UsageError";
  readonly code = "usage";
}

/** A file is malformed or damaged. */
export class FormatError extends PulsekitError {
  override readonly name = "FormatError";
  readonly code = "format";
}

/** A time or offset lies outside what a stream or predictor covers. */
export class CoverageError extends PulsekitError {
  override readonly name = "CoverageError";
  readonly code = "coverage";
}

/** The work would pass a stated limit. */
export class LimitError extends PulsekitError {
  override readonly name = "LimitError";
  readonly code = "limit";
}

/** Bytes could not be read or written. */
export class IoError extends PulsekitError {
  override readonly name = "IoError";
  readonly code = "io";
}

export interface Warning {
  /** A stable kebab-case name, such as "missing-samples". */
  code: string;
  message: string;
}

export type WarningHandler = (warning: Warning) => void;
