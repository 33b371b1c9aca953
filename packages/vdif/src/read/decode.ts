import { codesPerSample, codesPerWord } from "../geometry.js";
import { type VdifHeader, wordAt } from "../header.js";
import { type LevelOptions, levelTable, linearLevels } from "../levels.js";
import type { TakeSamples } from "./payloads.js";

export type Decoded = Float32Array | Uint8Array | Uint16Array | Uint32Array;

/** Gives the function that decodes pieces of payloads into `out`, which is laid out [row, lane, column]. */
export type Decoder = (out: Decoded) => TakeSamples;

/** The values of each byte, two floats to a double, so that one move carries both. */
function pairTable(levels: Float32Array, bps: number): Float64Array {
  const perByte = 8 / bps;
  const values = Float32Array.from(
    { length: 256 * perByte },
    (_, i) => levels[(Math.floor(i / perByte) >> ((i % perByte) * bps)) & (2 ** bps - 1)],
  );
  return new Float64Array(values.buffer);
}

type Expand = (
  table: Float64Array,
  bytes: Uint8Array,
  from: number,
  end: number,
  out: Float64Array,
  to: number,
) => void;

const expand4: Expand = (table, bytes, from, end, out, to) => {
  let [i, o] = [from, to];
  for (; i + 4 <= end; i += 4, o += 4) {
    out[o] = table[bytes[i]];
    out[o + 1] = table[bytes[i + 1]];
    out[o + 2] = table[bytes[i + 2]];
    out[o + 3] = table[bytes[i + 3]];
  }
  for (; i < end; i++) out[o++] = table[bytes[i]];
};

const expand2: Expand = (table, bytes, from, end, out, to) => {
  for (let i = from, o = to; i < end; i++, o += 2) {
    const entry = bytes[i] << 1;
    out[o] = table[entry];
    out[o + 1] = table[entry + 1];
  }
};

const expand1: Expand = (table, bytes, from, end, out, to) => {
  for (let i = from, o = to; i < end; i++, o += 4) {
    const entry = bytes[i] << 2;
    out[o] = table[entry];
    out[o + 1] = table[entry + 1];
    out[o + 2] = table[entry + 2];
    out[o + 3] = table[entry + 3];
  }
};

const EXPANDERS: Record<number, Expand | undefined> = { 1: expand1, 2: expand2, 4: expand4 };

/** Any depth and choice of columns, a code at a time. */
function anyDecoder(
  header: VdifHeader,
  lanes: number,
  columns: Int32Array,
  value: (code: number) => number,
): Decoder {
  const { bps } = header;
  const [width, perWord, mask] = [codesPerSample(header), codesPerWord(header), 2 ** bps - 1];
  return (out) => (bytes, at, from, count, row, lane) => {
    for (let i = 0; i < count; i++) {
      let o = ((row + i) * lanes + lane) * columns.length;
      for (let column = 0; column < columns.length; column++) {
        const code = (from + i) * width + columns[column];
        const word = (code / perWord) | 0;
        out[o++] = value(((wordAt(bytes, at + 4 * word) >>> ((code - word * perWord) * bps)) & mask) >>> 0);
      }
    }
  };
}

/** Depths that divide a byte, a column at a time: for threads with few channels, and for subsets. */
function columnDecoder(
  header: VdifHeader,
  lanes: number,
  columns: Int32Array,
  levels: Float32Array,
): Decoder {
  const { bps } = header;
  const [rowBits, stride, mask] = [codesPerSample(header) * bps, lanes * columns.length, 2 ** bps - 1];
  return (out) => (bytes, at, from, count, row, lane) => {
    for (let column = 0; column < columns.length; column++) {
      let bit = from * rowBits + columns[column] * bps;
      let o = row * stride + lane * columns.length + column;
      for (let i = 0; i < count; i++, bit += rowBits, o += stride)
        out[o] = levels[(bytes[at + (bit >> 3)] >> (bit & 7)) & mask];
    }
  };
}

/** Whole bytes to runs of floats, where every column is wanted and the runs are long. */
function runDecoder(header: VdifHeader, lanes: number, levels: Float32Array, narrow: Decoder): Decoder {
  const { bps } = header;
  const width = codesPerSample(header);
  const perByte = 8 / bps;
  const expand = EXPANDERS[bps];
  const table = pairTable(levels, bps);
  /** Samples that make whole bytes. */
  const unit = Math.max(1, perByte / width);
  return (out) => {
    const ragged = narrow(out);
    const floats = out as Float32Array;
    // A pair of floats must lie on an 8-byte boundary to move as one.
    const skew = (out.byteOffset / 4) % 2;
    const pairs = new Float64Array(out.buffer, out.byteOffset - 4 * skew, (out.length + skew) >> 1);
    const run = (bytes: Uint8Array, from: number, end: number, to: number) => {
      if (expand && (to + skew) % 2 === 0) expand(table, bytes, from, end, pairs, (to + skew) / 2);
      else if (bps === 8) for (let i = from, o = to; i < end; i++) floats[o++] = levels[bytes[i]];
      else {
        for (let i = from, o = to; i < end; i++) {
          for (let shift = 0; shift < 8; shift += bps)
            floats[o++] = levels[(bytes[i] >> shift) & (levels.length - 1)];
        }
      }
    };
    if (lanes > 1) {
      const rowBytes = width / perByte;
      return (bytes, at, from, count, row, lane) => {
        for (let i = 0, byte = at + from * rowBytes; i < count; i++, byte += rowBytes) {
          run(bytes, byte, byte + rowBytes, ((row + i) * lanes + lane) * width);
        }
      };
    }
    return (bytes, at, from, count, row) => {
      const lead = Math.min(count, (unit - (from % unit)) % unit);
      const body = count - lead - ((count - lead) % unit);
      const byte = at + ((from + lead) * width) / perByte;
      if (lead > 0) ragged(bytes, at, from, lead, row, 0);
      if (body > 0) run(bytes, byte, byte + (body * width) / perByte, (row + lead) * width);
      if (lead + body < count)
        ragged(bytes, at, from + lead + body, count - lead - body, row + lead + body, 0);
    };
  };
}

/** Below this many values in a thread's sample, going by columns is faster than by runs. */
const LEAST_RUN = 8;

/** Decodes `channels` of each of `lanes` threads to levels or, with `raw`, to the codes as stored. */
export function decoder(
  header: VdifHeader,
  lanes: number,
  channels: readonly number[],
  options: LevelOptions & { raw?: boolean },
): Decoder {
  const { bps, complexData, nchan } = header;
  const columns = Int32Array.from(complexData ? channels.flatMap((c) => [2 * c, 2 * c + 1]) : channels);
  if (options.raw) return anyDecoder(header, lanes, columns, (code) => code);
  const levels = levelTable(header, options);
  if (!levels) {
    const { zero, scale } = linearLevels(bps, options.twosComplement);
    const sign = options.twosComplement ? 2 ** (bps - 1) : 0;
    return anyDecoder(header, lanes, columns, (code) => (((code ^ sign) >>> 0) - zero) / scale);
  }
  if (8 % bps !== 0) return anyDecoder(header, lanes, columns, (code) => levels[code]);
  const narrow = columnDecoder(header, lanes, columns, levels);
  const all = channels.length === nchan && channels.every((channel, i) => channel === i);
  return all && (lanes === 1 || columns.length >= LEAST_RUN)
    ? runDecoder(header, lanes, levels, narrow)
    : narrow;
}
