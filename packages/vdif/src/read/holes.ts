import type { Gap } from "@pkg/core";
import { codesPerSample, codesPerWord } from "../geometry.js";
import { FILL_WORD, parseVdifHeader, type VdifHeader, wordAt } from "../header.js";

/** Noise matches one word in 2^32, which a long recording will do; it never matches two in a row. */
const LEAST_FILL_WORDS = 2;

/** Runs of fill, and channels that an EDV 4 mask leaves out; a frame's first channel is `firstElement`. */
export function findHoles(bytes: Uint8Array, at: number, header: VdifHeader, firstElement = 0): Gap[] {
  const { nchan, samplesPerFrame, headerNbytes } = header;
  const holes: Gap[] = [];
  const words = header.payloadNbytes / 4;
  const samplesPerWord = codesPerWord(header) / codesPerSample(header);
  for (let word = 0, run = 0; word <= words; word++) {
    if (word < words && wordAt(bytes, at + headerNbytes + 4 * word) === FILL_WORD) run++;
    else {
      if (run >= LEAST_FILL_WORDS) {
        const start = Math.floor((word - run) * samplesPerWord);
        holes.push({
          start,
          end: Math.ceil(word * samplesPerWord),
          firstElement,
          endElement: firstElement + nchan,
        });
      }
      run = 0;
    }
  }
  const mask = header.edv === 4 ? (parseVdifHeader(bytes.subarray(at)).extended.validChannels ?? []) : [];
  // A multiplexer pads the channels to a power of two, and may leave the padding out of the mask.
  const share = Math.max(1, nchan / 2 ** Math.ceil(Math.log2(mask.length)));
  for (let bit = 0; mask.length > 0 && bit * share < nchan; bit++) {
    if (mask[bit]) continue;
    holes.push({
      start: 0,
      end: samplesPerFrame,
      firstElement: firstElement + bit * share,
      endElement: firstElement + (bit + 1) * share,
    });
  }
  return holes;
}
