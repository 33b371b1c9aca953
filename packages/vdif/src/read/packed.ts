import type { PackedSamples, Stream } from "@pkg/core";
import { checkPackedRead } from "@pkg/core/format";
import { codesPerSample } from "../geometry.js";
import type { VdifHeader } from "../header.js";
import type { Payloads, TakeSamples } from "./payloads.js";

/** Below this, a loop copies a payload as fast as a call does. */
const SMALL_BYTES = 128;

/** Views of the payloads in one buffer, by frame. Making a view costs more than copying a kilobyte. */
interface Views {
  readonly starts: number[];
  readonly views: Uint8Array[];
}

function copier(
  { payloadNbytes, frameNbytes }: VdifHeader,
  rowBytes: number,
): (out: readonly Uint8Array[]) => TakeSamples {
  const known = new WeakMap<ArrayBufferLike, Views>();
  return (out) => {
    let latest: Uint8Array | undefined;
    let own: Views;
    let base = 0;
    return (bytes, at, from, count, row, lane) => {
      const start = at + from * rowBytes;
      const length = Math.ceil(count * rowBytes);
      const to = row * rowBytes;
      const target = out[lane];
      if (length < SMALL_BYTES) for (let i = 0; i < length; i++) target[to + i] = bytes[start + i];
      else if (length < payloadNbytes) target.set(bytes.subarray(start, start + length), to);
      else {
        if (bytes !== latest) {
          [latest, base] = [bytes, bytes.byteOffset];
          own = known.get(bytes.buffer) ?? { starts: [], views: [] };
          known.set(bytes.buffer, own);
        }
        const frame = (at / frameNbytes) | 0;
        if (own.starts[frame] !== base + at) {
          own.starts[frame] = base + at;
          own.views[frame] = new Uint8Array(bytes.buffer, base + at, length);
        }
        target.set(own.views[frame], to);
      }
    };
  };
}

/** The coded samples of a stream with `groups` threads, all of whose channels are read. */
export function packedSamples(
  stream: Pick<Stream, "closed" | "length">,
  payloads: Payloads,
  header: VdifHeader,
  groups: number,
  levels: Float32Array,
): PackedSamples {
  const rowBytes = (codesPerSample(header) * header.bps) / 8;
  const copy = copier(header, rowBytes);
  return {
    groups,
    bits: header.bps as PackedSamples["bits"],
    levels,
    async read(offset, count, out) {
      checkPackedRead(stream, { groups, sampleBytes: rowBytes }, offset, count, out);
      return count > 0 ? payloads.read(offset, count, copy(out)) : [];
    },
  };
}
