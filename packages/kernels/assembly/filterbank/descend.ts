import { forward2, forwardOdd, inverse2 } from "./butterflies";
import { chirpAcrossLanes, chirpEachLane, chirpShared } from "./chirp";
import { forward4, inverse4 } from "./radix4";

// A level is five 32-bit words: its radix, the bytes in one of a group's chunks, the addresses of its twiddles and
// its roots of unity, and whether the way back undoes it. A last record, of radix 0, stands for the chirp: its
// second word is 1 if the lanes share it, and its third the twiddles across lanes, if there are any.
const LEVEL = 20;

/** Groups up to this size go level by level, within the first-level cache. */
const CACHED_BYTES: usize = 32768;

function pass(level: usize, data: usize, offset: usize, bytes: usize, forward: bool): void {
  const radix = load<usize>(level);
  const chunk = load<usize>(level, 4);
  const groups = (bytes / (radix * chunk)) as i32;
  const twiddles = load<usize>(level, 8) + (offset / (radix * chunk)) * 8 * (radix === 4 ? 2 : radix - 1);
  if (forward) {
    if (radix === 4) forward4(data + offset, chunk, groups, twiddles);
    else if (radix === 2) forward2(data + offset, chunk, groups, twiddles);
    else forwardOdd(data + offset, chunk, groups, twiddles, radix, load<usize>(level, 12));
  } else if (load<i32>(level, 16)) {
    if (radix === 4) inverse4(data + offset, chunk, groups, twiddles);
    else inverse2(data + offset, chunk, groups, twiddles);
  }
}

function multiply(record: usize, data: usize, chirp: usize, offset: usize, bytes: usize): void {
  const twiddles = load<usize>(record, 8);
  if (twiddles) chirpAcrossLanes(data + offset, bytes, chirp + offset, twiddles + offset / 2);
  else if (load<i32>(record, 4)) chirpShared(data + offset, bytes, chirp + offset / 4);
  else chirpEachLane(data + offset, bytes, chirp + offset);
}

/** Takes `bytes` at `offset` in a block forward from `level`, through the chirp, and back. */
export function descend(level: usize, data: usize, chirp: usize, offset: usize, bytes: usize): void {
  if (!load<i32>(level)) {
    multiply(level, data, chirp, offset, bytes);
    return;
  }
  pass(level, data, offset, bytes, true);
  const part = bytes <= CACHED_BYTES ? bytes : load<usize>(level, 4);
  for (let at = offset; at < offset + bytes; at += part) descend(level + LEVEL, data, chirp, at, part);
  pass(level, data, offset, bytes, false);
}
