import { isInterference } from "../kurtosis.js";
import type { Binning, Line } from "./binning.js";
import type { Geometry } from "./geometry.js";
import { Losses } from "./losses.js";
import type { Machine } from "./machine.js";
import type { Profiles } from "./profiles.js";
import type { Ranges } from "./stage.js";
import type { Transform } from "./transform.js";

/** One series in a transformed block. */
export interface Series {
  /** The output channel for each of its band's channels, by rising baseband frequency. */
  channels: Int32Array;
  /** The row of the recording at the top of the block. */
  firstRow: number;
  /** Missing samples, counted from the top of the block. */
  missing: Ranges;
}

/** Where rows go: interval i takes rows `cuts[i]` to `cuts[i + 1]`. */
export interface Destination {
  cuts: readonly number[];
  binning: Binning;
  profiles: Profiles;
}

/** Rows in one test of spectral kurtosis, about. */
const KURTOSIS_ROWS = 512;

/** The index of the first cut after `row`. */
function cutAfter(cuts: readonly number[], row: number): number {
  let low = 0;
  for (let high = cuts.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (cuts[middle] > row) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Detects transformed blocks and adds them to profiles, allowing for gaps and interference. */
export class Folder {
  readonly #machine: Machine;
  readonly #geometry: Geometry;
  readonly #transform: Transform;
  readonly #real: boolean;
  readonly #reach: Int32Array;
  readonly #zapSk: number | undefined;
  /** The band's channel in each track: a lane of a vector of positive frequency. */
  readonly #trackChannels: Int32Array;
  /** Where each track lies in a row, in floats. */
  readonly #trackPlaces: Int32Array;
  readonly #zapped: Uint8Array;
  readonly #records: number;
  readonly #state: number;
  readonly #moments: number;
  /** One for each series that a block can hold. */
  readonly #losses: Losses[];

  /** `reach` is how many rows dedispersion spreads a gap, for each output channel. */
  constructor(
    machine: Machine,
    geometry: Geometry,
    transform: Transform,
    { real, reach, zapSk }: { real: boolean; reach: Int32Array; zapSk: number | undefined },
  ) {
    this.#machine = machine;
    this.#geometry = geometry;
    this.#transform = transform;
    this.#real = real;
    this.#reach = reach;
    this.#zapSk = zapSk;
    const { channelOrder, rowBytes } = transform;
    const channelOf = (lane: number) => channelOrder[geometry.lanes === "samples" ? lane : lane >> 2];
    const lanes = Int32Array.from({ length: rowBytes / 8 }, (_, lane) => lane).filter(
      (lane) => !real || channelOf(lane) < geometry.columns / 2,
    );
    this.#trackChannels = lanes.map(channelOf);
    this.#trackPlaces = lanes.map((lane) => 2 * lane - (lane & 3));
    this.#zapped = new Uint8Array(lanes.length);
    this.#records = machine.allocate(40 * lanes.length);
    for (const [track, place] of this.#trackPlaces.entries())
      machine.f64[this.#records / 8 + 5 * track + 4] = place;
    this.#state = machine.allocate(40 * lanes.length);
    this.#moments = machine.allocate(rowBytes);
    this.#losses = Array.from(
      { length: geometry.lanes === "samples" ? 1 : 4 },
      () => new Losses(machine, geometry),
    );
  }

  /** Adds a block whose polarisations are in `buffers`. It has one series, or up to four, one a lane. */
  add(buffers: readonly number[], series: readonly Series[], destination: Destination): void {
    const { rows, padding } = this.#geometry;
    for (let lane = 0; lane < series.length; lane++) {
      const { channels, missing } = series[lane];
      this.#losses[lane].set(
        missing,
        Math.max(this.#reach[channels[0]], this.#reach[channels[channels.length - 1]]),
      );
    }
    const kept = rows - 2 * padding;
    const windows = this.#zapSk === undefined ? 1 : Math.max(1, Math.round(kept / KURTOSIS_ROWS));
    for (let window = 0; window < windows; window++) {
      const start = padding + Math.floor((window * kept) / windows);
      const end = padding + Math.floor(((window + 1) * kept) / windows);
      if (this.#zapSk !== undefined) this.#findInterference(buffers, series, start, end, this.#zapSk);
      for (let row = start; row < end; ) row = this.#addPiece(buffers, series, destination, row, end);
    }
  }

  /** Adds rows from `start` for as long as every series keeps its interval and line, and returns where it stopped. */
  #addPiece(
    buffers: readonly number[],
    series: readonly Series[],
    to: Destination,
    start: number,
    limit: number,
  ) {
    const { cuts, binning, profiles } = to;
    const stride = this.#losses.length;
    let end = limit;
    let placed = 0;
    for (let lane = 0; lane < stride; lane++) {
      const one = series[lane];
      const next = one ? cutAfter(cuts, one.firstRow + start) : cuts.length;
      if (next < cuts.length) end = Math.min(end, cuts[next] - one.firstRow);
      if (next === 0 || next === cuts.length) {
        this.#discard(lane, profiles.discard);
        continue;
      }
      const line = binning(one.firstRow + start);
      end = Math.min(end, line.end - one.firstRow);
      this.#aim(lane, one, line, profiles.address(next - 1), profiles);
      placed |= 1 << lane;
    }
    if (placed === 0) return end;
    const { rowBytes } = this.#transform;
    const mirror = this.#real ? (stride === 1 ? 2 : 1) : 0;
    const count = this.#trackChannels.length;
    const b = buffers[buffers.length - 1];
    const { kernels } = this.#machine;
    kernels.fold(
      buffers[0],
      b,
      mirror,
      rowBytes,
      start,
      end,
      this.#records,
      count,
      this.#state,
      profiles.nbin,
    );
    for (let lane = 0; lane < stride; lane++) {
      if (placed & (1 << lane) && series[lane].missing.length > 0)
        this.#discount(lane, series[lane], start, end, profiles.nbin);
    }
    return end;
  }

  /** Writes the records of a series' tracks, as assembly/filterbank/accumulate.ts reads them. */
  #aim(lane: number, { channels, firstRow }: Series, line: Line, first: number, profiles: Profiles): void {
    const { f64 } = this.#machine;
    for (let track = lane; track < this.#zapped.length; track += this.#losses.length) {
      const channel = channels[this.#trackChannels[track]];
      const at = this.#records / 8 + 5 * track;
      f64[at] = line.turns[channel];
      f64[at + 1] = line.turnsPerRow[channel];
      f64[at + 2] = firstRow - line.start;
      f64[at + 3] = this.#zapped[track] ? profiles.discard : first + channel * profiles.stride;
    }
  }

  #discard(lane: number, profile: number): void {
    const { f64 } = this.#machine;
    for (let track = lane; track < this.#zapped.length; track += this.#losses.length) {
      const at = this.#records / 8 + 5 * track;
      f64[at] = f64[at + 1] = f64[at + 2] = 0;
      f64[at + 3] = profile;
    }
  }

  #discount(lane: number, { channels }: Series, start: number, end: number, nbin: number): void {
    for (let track = lane; track < this.#zapped.length; track += this.#losses.length) {
      const reach = this.#reach[channels[this.#trackChannels[track]]];
      this.#losses[lane].discount(this.#records + 40 * track, start, end, reach, nbin);
    }
  }

  /** Marks the tracks in which either polarisation is not noise-like. */
  #findInterference(
    buffers: readonly number[],
    series: readonly Series[],
    start: number,
    end: number,
    sigma: number,
  ) {
    const { rowBytes } = this.#transform;
    const stride = this.#losses.length;
    const sums = this.#machine.f32.subarray(this.#moments / 4, (this.#moments + rowBytes) / 4);
    this.#zapped.fill(0);
    for (const buffer of buffers) {
      this.#machine.kernels.moments(buffer + start * rowBytes, rowBytes, end - start, this.#moments);
      for (const [track, at] of this.#trackPlaces.entries()) {
        const channel = series[track % stride]?.channels[this.#trackChannels[track]];
        if (channel === undefined) continue;
        const rows = this.#losses[track % stride].effectiveRows(start, end, this.#reach[channel]);
        const mirror = sums.length - 8 - (at & ~7) + (stride === 1 ? 3 - (at & 3) : at & 3);
        for (const place of this.#real ? [at, mirror] : [at]) {
          if (isInterference(rows, sums[place], sums[place + 4], sigma)) this.#zapped[track] = 1;
        }
      }
    }
  }
}
