import { codesPerSample, codesPerWord } from "../geometry.js";
import { type VdifHeader, viewOf } from "../header.js";
import { type LevelOptions, levelTable, linearLevels } from "../levels.js";
import { type Expand, expander, spread } from "./expand.js";
import type { TakeSamples } from "./payloads.js";

export type Decoded = Float32Array | Uint8Array | Uint16Array | Uint32Array;

/** Gives the function that decodes pieces of payloads into `out`, which is laid out [row, lane, column]. */
export type Decoder = (out: Decoded) => TakeSamples;

/** Remembers the view of the latest bytes, since frames come a chunk at a time. */
function viewer(): (bytes: Uint8Array) => DataView {
  let latest: Uint8Array | undefined;
  let view: DataView;
  return (bytes) => {
    if (bytes !== latest) [latest, view] = [bytes, viewOf(bytes)];
    return view;
  };
}

/** Any depth and choice of columns, a code at a time. */
function codeDecoder(
  header: VdifHeader,
  lanes: number,
  columns: Int32Array,
  value: (code: number) => number,
): Decoder {
  const { bps } = header;
  const [width, perWord, mask] = [codesPerSample(header), codesPerWord(header), (2 ** bps - 1) | 0];
  const stride = lanes * columns.length;
  return (out) => {
    const look = viewer();
    return (bytes, at, from, count, row, lane) => {
      const view = look(bytes);
      for (let column = 0; column < columns.length; column++) {
        let o = row * stride + lane * columns.length + column;
        for (let i = 0, code = from * width + columns[column]; i < count; i++, code += width, o += stride) {
          const word = (code / perWord) | 0;
          out[o] = value(
            ((view.getInt32(at + 4 * word, true) >> ((code - word * perWord) * bps)) & mask) >>> 0,
          );
        }
      }
    };
  };
}

/** Gives `whole` the samples that fill whole words, `unit` to a word, and `ragged` those at the ends. */
function byWords(unit: number, whole: TakeSamples, ragged: TakeSamples): TakeSamples {
  return (bytes, at, from, count, row, lane) => {
    const lead = Math.min(count, (unit - (from % unit)) % unit);
    const body = count - lead - ((count - lead) % unit);
    const done = lead + body;
    if (lead > 0) ragged(bytes, at, from, lead, row, lane);
    if (body > 0) whole(bytes, at, from + lead, body, row + lead, lane);
    if (done < count) ragged(bytes, at, from + done, count - done, row + done, lane);
  };
}

/** For samples of up to two bytes in several threads, or subsets of them: a column at a time. */
function columnDecoder(
  header: VdifHeader,
  lanes: number,
  columns: Int32Array,
  levels: Float32Array,
  slow: Decoder,
): Decoder {
  const { bps } = header;
  const rowBits = (codesPerSample(header) * bps) | 0;
  const stride = lanes * columns.length;
  return (out) => {
    const look = viewer();
    const whole: TakeSamples = (bytes, at, from, count, row, lane) => {
      const byte = (at + ((from * rowBits) >> 3)) | 0;
      for (let column = 0, to = row * stride + lane * columns.length; column < columns.length; column++) {
        spread(
          levels,
          look(bytes),
          byte,
          count | 0,
          columns[column] * bps,
          rowBits,
          out as Float32Array,
          to + column,
          stride,
        );
      }
    };
    return byWords(32 / rowBits, whole, slow(out));
  };
}

/** For all channels of one thread, or of threads whose samples are whole words: words to runs of floats. */
function runDecoder(header: VdifHeader, lanes: number, levels: Float32Array, slow: Decoder): Decoder {
  const { bps } = header;
  const width = codesPerSample(header) | 0;
  const rowBits = width * bps;
  let made: Expand | undefined;
  return (out) => {
    made ??= expander(levels, bps);
    const [look, ragged, expand] = [viewer(), slow(out), made];
    // A pair of floats must lie on an 8-byte boundary to move as one.
    const skew = (out.byteOffset >> 2) & 1;
    const pairs = new Float64Array(
      out.buffer,
      out.byteOffset - 4 * skew,
      Math.floor((out.length + skew) / 2),
    );
    const whole: TakeSamples = (bytes, at, from, count, row, lane) => {
      const to = (row * lanes + lane) * width + skew;
      if (to & 1) return ragged(bytes, at, from, count, row, lane);
      // One thread's samples make one run; among others, each sample is a run.
      const runs = lanes === 1 ? 1 : count;
      const length = ((lanes === 1 ? count : 1) * rowBits) >> 3;
      for (let i = 0, byte = (at + ((from * rowBits) >> 3)) | 0; i < runs; i++, byte += length) {
        expand(look(bytes), byte, byte + length, pairs, (to + i * lanes * width) >>> 1);
      }
    };
    return rowBits < 32 ? byWords(32 / rowBits, whole, ragged) : whole;
  };
}

/** Decodes `channels` of each of `lanes` threads to levels or, with `raw`, to the codes as stored. */
export function decoder(
  header: VdifHeader,
  lanes: number,
  channels: readonly number[],
  options: LevelOptions & { raw?: boolean },
): Decoder {
  const { bps, complexData, nchan } = header;
  const columns = Int32Array.from(complexData ? channels.flatMap((c) => [2 * c, 2 * c + 1]) : channels);
  if (options.raw) return codeDecoder(header, lanes, columns, (code) => code);
  const levels = levelTable(header, options);
  if (!levels) {
    const { zero, scale } = linearLevels(bps, options.twosComplement);
    const sign = options.twosComplement ? 2 ** (bps - 1) : 0;
    return codeDecoder(header, lanes, columns, (code) => (((code ^ sign) >>> 0) - zero) / scale);
  }
  const slow = codeDecoder(header, lanes, columns, (code) => levels[code]);
  if (8 % bps !== 0) return slow;
  const rowBits = codesPerSample(header) * bps;
  if (isEveryChannel(channels, nchan) && (lanes === 1 || rowBits >= 32))
    return runDecoder(header, lanes, levels, slow);
  return rowBits <= 16 ? columnDecoder(header, lanes, columns, levels, slow) : slow;
}

export function isEveryChannel(channels: readonly number[], nchan: number): boolean {
  return channels.length === nchan && channels.every((channel, i) => channel === i);
}
