import {
  CoverageError,
  type ErrorCode,
  FormatError,
  IoError,
  LimitError,
  PulsekitError,
  UsageError,
} from "@pkg/core";

/** An error as plain data: copying one between threads would lose its class and its option. */
export interface ErrorJson {
  name: string;
  message: string;
  code?: ErrorCode;
  option?: string;
  stack?: string;
}

const CLASSES = {
  usage: UsageError,
  format: FormatError,
  coverage: CoverageError,
  limit: LimitError,
  io: IoError,
};

export function errorToJson(error: unknown): ErrorJson {
  if (!(error instanceof Error)) return { name: "Error", message: String(error) };
  const { name, message, stack } = error;
  if (error instanceof PulsekitError) return { name, message, code: error.code, option: error.option };
  return { name, message, stack };
}

export function errorFromJson({ name, message, code, option, stack }: ErrorJson): Error {
  if (code) return new CLASSES[code](message, { option });
  return Object.assign(new Error(message), { name }, stack ? { stack } : {});
}
