import type { ByteSource } from "@pkg/core";
import type { Outline } from "./outline.js";

const PROBES = 64;
const PROBE_BYTES = 2 ** 14;

export async function sha256(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
}

async function hex(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  return Array.from(await sha256(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Hashes a small file whole, and of a large one evenly spaced stretches that include both ends. */
async function probe(file: ByteSource, count: number): Promise<string> {
  if (file.length <= count * PROBE_BYTES) return hex(new Uint8Array(await file.read(0, file.length)));
  const bytes = new Uint8Array(count * PROBE_BYTES);
  for (let i = 0; i < count; i++) {
    const offset = Math.floor(((file.length - PROBE_BYTES) * i) / (count - 1));
    bytes.set(await file.read(offset, PROBE_BYTES), i * PROBE_BYTES);
  }
  return hex(bytes);
}

/** Identifies a planned job and its input by content, so that names and places do not matter. */
export async function fingerprint(outline: Outline, source: ByteSource): Promise<string> {
  const files = source.parts ?? [source];
  const inputs: [number, string][] = [];
  for (const file of files) {
    inputs.push([file.length, await probe(file, Math.max(2, Math.ceil(PROBES / files.length)))]);
  }
  return hex(new TextEncoder().encode(JSON.stringify([outline, inputs])));
}
