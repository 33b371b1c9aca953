import { type Stream, sizeOf, UsageError, type Watch } from "@pkg/core";
import { type Binning, phaseBinning, timeBinning } from "./binning.js";
import { type Destination, Folder, type Series } from "./folder.js";
import { type BankBand, type Geometry, reachOf } from "./geometry.js";
import { Machine } from "./machine.js";
import { type BankPlan, channelCentres, designBank } from "./plan.js";
import { type BankSums, Profiles } from "./profiles.js";
import { Stage } from "./stage.js";
import { Transform } from "./transform.js";
import { Unpacker } from "./unpacker.js";

type Stoppable = Pick<Watch, "signal">;

/** One band in one of the blocks that a transform takes. The place in the recording changes from call to call. */
interface Input extends Series {
  readonly band: BankBand;
  readonly block: number;
}

/** What one transform takes. */
interface Unit {
  series: Input[];
  chirp: number;
}

const MAX_BINS = 2 ** 24;

/** Unpacks, dedisperses, channelises, detects and adds up voltages, a block at a time while it is in cache. */
export class Bank {
  readonly #machine = new Machine();
  readonly #plan: BankPlan;
  readonly #geometry: Geometry;
  readonly #real: boolean;
  readonly #stage: Stage;
  readonly #unpacker: Unpacker;
  readonly #transform: Transform;
  readonly #folder: Folder;
  readonly #buffers: number[];
  readonly #units: Unit[] = [];
  readonly #sidebands: Int8Array;
  readonly #sources = new Float64Array(8);
  /** Where profiles begin in memory. */
  readonly #profileStart: number;

  /** Computes the chirps, so keep a bank and reuse it, for one call at a time. */
  constructor(stream: Stream, { settings }: BankPlan) {
    const { bands, channelsPerBand, dm, offset, length, zapSk } = settings;
    const elements = sizeOf(stream.sampleShape);
    if (
      offset < 0 ||
      offset + length > stream.length ||
      bands.some((band) => band.elements.some((i) => !(i < elements)))
    ) {
      throw new UsageError(
        `The plan asks for samples or elements outside a stream of shape [${stream.shape}].`,
      );
    }
    const { plan, geometry } = designBank(stream, settings);
    const { rows, columns, padding, batch, lanes } = geometry;
    const machine = this.#machine;
    const real = !stream.complexData;
    this.#plan = plan;
    this.#geometry = geometry;
    this.#real = real;
    const capacity = (batch * (rows - 2 * padding) + 2 * padding) * columns;
    this.#stage = new Stage(machine, stream, [offset, offset + length], capacity);
    this.#unpacker = new Unpacker(machine, this.#stage);
    this.#transform = new Transform(machine, geometry, real);
    this.#buffers = Array.from({ length: geometry.buffers }, () => machine.allocate(this.#transform.bytes));
    const width = plan.channelWidth;
    const reach = Int32Array.from(plan.frequency, (centre) => Math.round(reachOf(dm, centre, width) * width));
    this.#folder = new Folder(machine, geometry, this.#transform, { real, reach, zapSk });

    const centres = channelCentres(bands, channelsPerBand, width);
    const ranks = new Int32Array(centres.length);
    this.#sidebands = new Int8Array(centres.length);
    for (const [rank, i] of [...centres.keys()].sort((a, b) => centres[a] - centres[b]).entries()) {
      ranks[i] = rank;
      this.#sidebands[rank] = bands[Math.floor(i / channelsPerBand)].sideband;
    }
    const described = bands.map((band, i) => ({
      band,
      sideband: band.sideband,
      centres: centres.subarray(i * channelsPerBand, (i + 1) * channelsPerBand),
      channels: ranks.subarray(i * channelsPerBand, (i + 1) * channelsPerBand),
    }));
    for (let i = 0, size = lanes === "bands" ? 4 : 1; i < bands.length; i += size) {
      const own = described.slice(i, i + size);
      const series = own.flatMap(({ band, channels }) =>
        (lanes === "blocks" ? [0, 1, 2, 3] : [0]).map((block) => ({
          band,
          channels,
          block,
          firstRow: 0,
          missing: [],
        })),
      );
      this.#units.push({ series, chirp: this.#transform.chirp(own, dm, width) });
    }
    this.#profileStart = machine.top;
  }

  /**
   * Folds rows `cuts[i]` to `cuts[i + 1]` for each i. `phaseAt` gives the phase in turns, without wrapping, of
   * what arrives at a sky frequency so many seconds after sample `offset`; it is called about every 0.1 s of data.
   */
  fold(
    cuts: readonly number[],
    nbin: number,
    phaseAt: (seconds: number, frequency: number) => number,
    watch: Stoppable = {},
  ): AsyncGenerator<BankSums, void> {
    const { rows } = this.#plan;
    if (!cuts.every((cut, i) => Number.isInteger(cut) && cut >= (cuts[i - 1] ?? 0) && cut <= rows)) {
      throw new UsageError(`Cuts must be ascending rows from 0 to ${rows}.`);
    }
    return this.#run(cuts, nbin, phaseBinning(phaseAt, this.#plan), watch);
  }

  /** Adds rows in `count` time bins from bin `first`, where bin k starts at row k·`rowsPerBin`. */
  async integrate(
    first: number,
    count: number,
    rowsPerBin: number,
    watch: Stoppable = {},
  ): Promise<BankSums> {
    const { rows, frequency } = this.#plan;
    if (!(Number.isInteger(first) && Number.isInteger(rowsPerBin) && first >= 0 && rowsPerBin > 0)) {
      throw new UsageError(
        `Expected a bin from 0 and a whole number of rows a bin, not ${first} and ${rowsPerBin}.`,
      );
    }
    const [start, end] = [first * rowsPerBin, (first + count) * rowsPerBin];
    const cuts = [Math.min(start, rows), Math.min(end, rows)];
    const all: BankSums[] = [];
    for await (const sums of this.#run(cuts, count, timeBinning(start, end, frequency.length), watch))
      all.push(sums);
    return all[0];
  }

  async *#run(
    cuts: readonly number[],
    nbin: number,
    binning: Binning,
    watch: Stoppable,
  ): AsyncGenerator<BankSums, void> {
    if (!(Number.isInteger(nbin) && nbin >= 1 && nbin <= MAX_BINS)) {
      throw new UsageError(`\`nbin\` must be a whole number from 1 to ${MAX_BINS}, not ${nbin}.`, {
        option: "nbin",
      });
    }
    const { rows, padding, batch } = this.#geometry;
    const { rowsPerBlock } = this.#plan;
    const rowsPerRead = batch * (rows - 2 * padding);
    this.#machine.top = this.#profileStart;
    const profiles = new Profiles(this.#machine, this.#plan, this.#sidebands, this.#real, nbin);
    const destination = { cuts, binning, profiles };
    const last = cuts[cuts.length - 1];
    let interval = 0;
    let row = Math.floor(cuts[0] / rowsPerBlock) * rowsPerBlock;
    while (row < last && cuts[0] < last) {
      const end = row + Math.min(rowsPerRead, Math.ceil((last - row) / rowsPerBlock) * rowsPerBlock);
      watch.signal?.throwIfAborted();
      await this.#stage.load(this.#sampleAt(row - padding), this.#sampleAt(end + padding));
      watch.signal?.throwIfAborted();
      for (; row < end; row += rowsPerBlock) {
        for (const unit of this.#units) this.#process(unit, row - padding, destination);
        while (cuts[interval + 1] <= row + rowsPerBlock) yield profiles.finish(interval++);
      }
    }
    while (interval < cuts.length - 1) yield profiles.finish(interval++);
  }

  /** The input sample in the middle of those that a row stands for. */
  #sampleAt(row: number): number {
    const { settings, decimation } = this.#plan;
    return settings.offset + row * decimation + (decimation >> 1);
  }

  #process({ series, chirp }: Unit, topRow: number, destination: Destination): void {
    const { rows, columns, padding } = this.#geometry;
    const points = rows * columns;
    let blank = true;
    for (const one of series) {
      one.firstRow = topRow + one.block * (rows - 2 * padding);
      one.missing = this.#stage.missing(one.band, this.#sampleAt(one.firstRow), points);
      blank &&= one.missing.length === 1 && one.missing[0][1] - one.missing[0][0] === points;
    }
    if (blank) return;
    for (let pol = 0; pol < this.#buffers.length; pol++) {
      this.#unpack(series, pol);
      this.#transform.run(this.#buffers[pol], chirp);
    }
    this.#folder.add(this.#buffers, series, destination);
  }

  #unpack(series: readonly Input[], pol: number): void {
    const stage = this.#stage;
    const buffer = this.#buffers[pol];
    const along = this.#geometry.lanes === "samples";
    for (let i = 0; i < 8; i++) {
      const lane = i & 3;
      const part = i >> 2;
      const one = series[along ? 0 : lane];
      // Two real polarisations travel as the real and imaginary part of one series.
      const element = one?.band.elements[this.#real ? part : pol];
      this.#sources[i] =
        element === undefined
          ? Number.NaN
          : stage.bitAddress(this.#sampleAt(one.firstRow) + (along ? lane : 0), element) +
            (this.#real ? 0 : part * stage.bits);
    }
    this.#unpacker.fill(
      buffer,
      this.#transform.bytes / 32,
      this.#sources,
      stage.sampleBits * (along ? 4 : 1),
    );
    for (let lane = 0; lane < series.length; lane++) {
      const { missing } = series[lane];
      if (missing.length > 0) this.#unpacker.clear(buffer, missing, along ? undefined : lane);
    }
  }
}
