import { FormatError } from "@pkg/core";
import { parseExtended, type VdifExtended } from "./extended.js";
import { samplesInPayload } from "./geometry.js";

/** One frame's header, as plain data. */
export interface VdifHeader {
  /** Where this is set, no other field can be trusted. */
  readonly invalid: boolean;
  readonly legacy: boolean;
  /** Seconds since the reference epoch. */
  readonly seconds: number;
  /** Half-years since 2000. */
  readonly refEpoch: number;
  /** The frame's number within its second. */
  readonly frameNr: number;
  readonly version: number;
  readonly nchan: number;
  readonly frameNbytes: number;
  readonly headerNbytes: number;
  readonly payloadNbytes: number;
  readonly complexData: boolean;
  /** Bits in a real sample, or in each part of a complex one. */
  readonly bps: number;
  readonly threadId: number;
  readonly stationId: number;
  /** Two characters, or the station's number. */
  readonly station: string;
  /** The extended data version; null in a legacy header. */
  readonly edv: number | null;
  /** Not a whole number where the other fields contradict one another. */
  readonly samplesPerFrame: number;
  readonly words: readonly number[];
  readonly extended: VdifExtended;
}

/** Word, first bit and width of each field (VDIF 1.1.1, section 6). */
const FIELDS = {
  seconds: [0, 0, 30],
  legacy: [0, 30, 1],
  invalid: [0, 31, 1],
  frameNr: [1, 0, 24],
  refEpoch: [1, 24, 6],
  frameUnits: [2, 0, 24],
  log2Nchan: [2, 24, 5],
  version: [2, 29, 3],
  stationId: [3, 0, 16],
  threadId: [3, 16, 10],
  bpsLessOne: [3, 26, 5],
  complexData: [3, 31, 1],
  edv: [4, 24, 8],
} as const;

type Field = keyof typeof FIELDS;

export const HEADER_BYTES = 32;
export const LEGACY_HEADER_BYTES = 16;
export const THREAD_IDS = 1024;
/** What recorders write in place of data that never came. */
export const FILL_WORD = 0x11223344;

/** The little-endian word at any byte, as a signed integer. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function setFields(words: Uint32Array, values: Partial<Record<Field, number>>): void {
  for (const name in values) {
    const [word, first, width] = FIELDS[name as Field];
    const mask = (2 ** width - 1) << first;
    words[word] = (words[word] & ~mask) | (((values[name as Field] as number) << first) & mask);
  }
}

function stationName(id: number): string {
  const text = String.fromCharCode(id >> 8, id & 255);
  return /^[0-~][ -~]$/.test(text) ? text : String(id);
}

/** Reads the header at the start of `bytes`, whatever its fields say. */
export function parseVdifHeader(bytes: Uint8Array): VdifHeader {
  const legacy = (bytes[3] & 0x40) !== 0;
  const headerNbytes = legacy ? LEGACY_HEADER_BYTES : HEADER_BYTES;
  if (bytes.length < headerNbytes) {
    throw new FormatError(`A VDIF header needs ${headerNbytes} bytes, but there are only ${bytes.length}.`);
  }
  const words = Array.from({ length: headerNbytes / 4 }, (_, i) => wordAt(bytes, 4 * i) >>> 0);
  const field = (name: Field) => {
    const [word, first, width] = FIELDS[name];
    return (words[word] >>> first) & (2 ** width - 1);
  };
  const frameNbytes = 8 * field("frameUnits");
  const geometry = {
    nchan: 2 ** field("log2Nchan"),
    payloadNbytes: Math.max(0, frameNbytes - headerNbytes),
    complexData: field("complexData") === 1,
    bps: field("bpsLessOne") + 1,
  };
  const edv = legacy ? null : field("edv");
  return {
    invalid: field("invalid") === 1,
    legacy,
    seconds: field("seconds"),
    refEpoch: field("refEpoch"),
    frameNr: field("frameNr"),
    version: field("version"),
    frameNbytes,
    headerNbytes,
    ...geometry,
    threadId: field("threadId"),
    stationId: field("stationId"),
    station: stationName(field("stationId")),
    edv,
    samplesPerFrame: samplesInPayload(geometry),
    words,
    extended: parseExtended(edv, words, geometry.complexData),
  };
}
