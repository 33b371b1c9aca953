import type { Gap } from "@pkg/core";
import type { Decoded } from "./decode.js";

/** How the channels of the file lie in a read's [row, lane, channel, part]. */
export interface OutputLayout {
  readonly lanes: number;
  readonly nchan: number;
  readonly channels: readonly number[];
  /** 2 for complex samples. */
  readonly parts: number;
}

/** Runs of the chosen channels that lie from `first` to `end`, as positions among the chosen. */
function runsWithin(channels: readonly number[], first: number, end: number): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < channels.length; i++) {
    if (channels[i] < first || channels[i] >= end) continue;
    if (runs.at(-1)?.[1] === i) runs[runs.length - 1][1]++;
    else runs.push([i, i + 1]);
  }
  return runs;
}

/**
 * Puts the fill value in the gaps of a read from `offset`, and gives `size` weights unless no chosen channel
 * is hit.
 */
export function fillGaps(
  out: Decoded,
  offset: number,
  gaps: readonly Gap[],
  { lanes, nchan, channels, parts }: OutputLayout,
  fillValue: number | readonly [number, number],
  size: number,
): Float32Array | undefined {
  const [real, imaginary = 0] = [fillValue].flat();
  const stride = lanes * channels.length;
  // Raw complex codes have a weight for each part.
  const weightParts = size === out.length ? parts : 1;
  let weight: Float32Array | undefined;
  for (const { start, end, firstElement, endElement } of gaps) {
    const lane = Math.floor(firstElement / nchan);
    const whole = endElement - firstElement === nchan;
    const runs = whole
      ? [[0, channels.length]]
      : runsWithin(channels, firstElement % nchan, endElement - lane * nchan);
    for (const [from, to] of runs) {
      weight ??= new Float32Array(size).fill(1);
      for (let row = start - offset; row < end - offset; row++) {
        const base = row * stride + lane * channels.length;
        for (let i = base + from; i < base + to; i++) {
          out[parts * i + parts - 1] = imaginary;
          out[parts * i] = real;
          weight[weightParts * i] = weight[weightParts * i + weightParts - 1] = 0;
        }
      }
    }
  }
  return weight;
}
