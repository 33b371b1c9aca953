import { type ByteSource, FormatError } from "@pkg/core";
import type { Shard } from "../job/job.js";
import { sha256 } from "../plan/fingerprint.js";
import type { Outline, Range } from "../plan/outline.js";
import type { Segment } from "../run/segment.js";

const PART_VERSION = 1;

/** The first record of a part. `start` and `end` are the shard's own steps. */
export interface PartHeader extends Range {
  fingerprint: string;
  shard: Shard;
  outline: Outline;
}

const encode = (text: string) => new TextEncoder().encode(text);
const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

const MAGIC = /^pulsekit part (\d+)\n/;
const FIRST_LINE = encode(`pulsekit part ${PART_VERSION}\n`);
export const LAST_LINE = encode("pulsekit part ends\n");
/** Three little-endian uint32 lengths: of the JSON, the power and the weights. */
const PREFIX = 12;
const DIGEST = 32;

export const isPart = (head: Uint8Array) => MAGIC.test(decode(head.subarray(0, 32)));

const sameBytes = (a: Uint8Array, b: Uint8Array) =>
  a.length === b.length && a.every((byte, i) => byte === b[i]);
const bytesOf = (array: ArrayBufferView) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

async function encodeRecord(json: object, arrays: readonly ArrayBufferView[] = []): Promise<Uint8Array> {
  const fields = [encode(JSON.stringify(json)), ...arrays.map(bytesOf)];
  const record = new Uint8Array(fields.reduce((sum, field) => sum + field.length, PREFIX + DIGEST));
  let at = PREFIX;
  fields.forEach((field, i) => {
    new DataView(record.buffer).setUint32(4 * i, field.length, true);
    record.set(field, at);
    at += field.length;
  });
  record.set(await sha256(record.subarray(0, at)), at);
  return record;
}

/** The fields of the record at `offset` and where it ends, or undefined if it is cut short or damaged. */
async function readRecord(source: ByteSource, offset: number) {
  const prefix = await source.read(offset, PREFIX);
  if (prefix.length < PREFIX) return undefined;
  const lengths = new DataView(prefix.buffer, prefix.byteOffset);
  const ends = [PREFIX];
  for (let i = 0; i < 3; i++) ends.push(ends[i] + lengths.getUint32(4 * i, true));
  const next = offset + ends[3] + DIGEST;
  if (next > source.length) return undefined;
  const record = new Uint8Array(await source.read(offset, next - offset));
  if (!sameBytes(await sha256(record.subarray(0, ends[3])), record.subarray(ends[3]))) return undefined;
  const [json, power, weight] = [0, 1, 2].map((i) => record.buffer.slice(ends[i], ends[i + 1]));
  return { json: JSON.parse(decode(new Uint8Array(json))), power, weight, next };
}

export async function encodeHeader(header: PartHeader): Promise<Uint8Array> {
  const record = await encodeRecord(header);
  const bytes = new Uint8Array(FIRST_LINE.length + record.length);
  bytes.set(FIRST_LINE);
  bytes.set(record, FIRST_LINE.length);
  return bytes;
}

export function encodeSegment({ start, end, power, weight }: Segment): Promise<Uint8Array> {
  return encodeRecord({ start, end }, [power, weight]);
}

/** A part whose header has been read. */
export interface Part extends PartHeader {
  source: ByteSource;
  /** Whether its last line is there. */
  complete: boolean;
  /** The byte at which the segments begin. */
  body: number;
}

export async function openPart(source: ByteSource): Promise<Part> {
  const version = MAGIC.exec(decode(await source.read(0, 32)))?.[1];
  if (version === undefined) {
    const found =
      source.length < FIRST_LINE.length ? `has only ${source.length} bytes, so it is cut short or` : "is";
    throw new FormatError(`${source.name} ${found} not a part: parts are written by a run with \`shard\`.`);
  }
  if (Number(version) !== PART_VERSION) {
    throw new FormatError(
      `${source.name} is a part of format version ${version}, and this program reads version ${PART_VERSION}.`,
    );
  }
  const record = await readRecord(source, FIRST_LINE.length);
  if (!record)
    throw new FormatError(`${source.name} is cut short or damaged in its header: run its shard again.`);
  const tail = await source.read(source.length - LAST_LINE.length, LAST_LINE.length);
  return { ...record.json, source, complete: sameBytes(tail, LAST_LINE), body: record.next };
}

/** The segments that follow one another from the part's start, up to the first fault, each with its last byte + 1. */
export async function* wholeSegments(part: Part): AsyncGenerator<[Segment, number], void> {
  const Numbers = part.outline.kind === "fold" ? Float64Array : Float32Array;
  for (let step = part.start, offset = part.body; step < part.end; ) {
    const record = await readRecord(part.source, offset);
    if (record?.json.start !== step) return;
    const { start, end }: Range = record.json;
    [step, offset] = [end, record.next];
    yield [{ start, end, power: new Numbers(record.power), weight: new Numbers(record.weight) }, offset];
  }
}

/** All the segments of a part, or an error that names it. */
export async function* partSegments(part: Part, signal?: AbortSignal): AsyncGenerator<Segment, void> {
  let [step, offset] = [part.start, part.body];
  for await (const [segment, next] of wholeSegments(part)) {
    signal?.throwIfAborted();
    [step, offset] = [segment.end, next];
    yield segment;
  }
  if (step === part.end && offset + LAST_LINE.length === part.source.length) return;
  const { index, count } = part.shard;
  throw new FormatError(
    `${part.source.name} (shard ${index}/${count}) is damaged after byte ${offset}: run it again.`,
  );
}
