import { codesPerSample, codesPerWord } from "../geometry.js";
import { FILL_WORD, parseVdifHeader, type VdifHeader, wordAt } from "../header.js";

/** Samples and channels of one frame that hold no signal. */
export interface Hole {
  start: number;
  end: number;
  firstChannel: number;
  endChannel: number;
}

/** Noise matches one word in 2^32, which a long recording will do; it never matches two in a row. */
const LEAST_FILL_WORDS = 2;

/** The runs of fill in a frame's payload, and the channels that an EDV 4 mask leaves out. */
export function findHoles(bytes: Uint8Array, at: number, header: VdifHeader): Hole[] {
  const { nchan, samplesPerFrame, headerNbytes } = header;
  const holes: Hole[] = [];
  const words = header.payloadNbytes / 4;
  const samplesPerWord = codesPerWord(header) / codesPerSample(header);
  for (let word = 0, run = 0; word <= words; word++) {
    if (word < words && wordAt(bytes, at + headerNbytes + 4 * word) === FILL_WORD) run++;
    else {
      if (run >= LEAST_FILL_WORDS) {
        const start = Math.floor((word - run) * samplesPerWord);
        holes.push({ start, end: Math.ceil(word * samplesPerWord), firstChannel: 0, endChannel: nchan });
      }
      run = 0;
    }
  }
  const mask = header.edv === 4 ? (parseVdifHeader(bytes.subarray(at)).extended.validChannels ?? []) : [];
  // A multiplexer pads the channels to a power of two, and may leave the padding out of the mask.
  const share = Math.max(1, nchan / 2 ** Math.ceil(Math.log2(mask.length)));
  for (let bit = 0; mask.length > 0 && bit * share < nchan; bit++) {
    if (mask[bit]) continue;
    holes.push({ start: 0, end: samplesPerFrame, firstChannel: bit * share, endChannel: (bit + 1) * share });
  }
  return holes;
}
