import {
  type ByteSource,
  type DType,
  FormatError,
  type Gap,
  type NdArray,
  type PackedSamples,
  Stream,
  sizeOf,
  type Time,
  UsageError,
  type Warning,
} from "@pkg/core";
import { codesPerSample } from "./geometry.js";
import type { VdifHeader } from "./header.js";
import { describe, threadHeaders, type VdifInfo } from "./info.js";
import { type LevelOptions, levelTable } from "./levels.js";
import { SearchingFinder } from "./place/finder.js";
import { TrustingFinder } from "./place/trusting-finder.js";
import { type Decoded, type Decoder, decoder } from "./read/decode.js";
import { fillGaps } from "./read/fill.js";
import { tuningLabels } from "./read/labels.js";
import { Payloads } from "./read/payloads.js";
import { pick, type VdifSubset } from "./read/subset.js";
import { MissingTally } from "./read/tally.js";
import {
  onceEach,
  type Recording,
  streamError,
  surveyRecording,
  timeOfStep,
  type VdifOptions,
} from "./recording.js";

export interface VdifReaderOptions extends VdifOptions, LevelOptions {
  /** Drop the axes of length 1 from a sample's [threads, channels]. Default: true. */
  squeeze?: boolean;
  /** Decode only these threads and channels. */
  subset?: VdifSubset;
  /** What missing samples read as: a number, or a real and an imaginary part. Default: 0. */
  fillValue?: number | readonly [number, number];
  /** "fix" places frames by their headers, `true` throws at the first fault, `false` trusts the layout. */
  verify?: "fix" | boolean;
  /** Give the codes as stored, as unsigned integers; complex ones get a last axis of 2. */
  raw?: boolean;
  /** Hz to add to EDV 3 tunings for sky frequencies, to label the stream. A negative sum turns the sideband over. */
  tuningOffset?: number;
}

type Samples = "float32" | "complex64";
type Codes = "uint8" | "uint16" | "uint32";

function dtypeOf({ bps, complexData }: VdifHeader, raw = false): Samples | Codes {
  if (raw) return bps <= 8 ? "uint8" : bps <= 16 ? "uint16" : "uint32";
  return complexData ? "complex64" : "float32";
}

function throwFault({ message }: Pick<Warning, "message">): never {
  throw new FormatError(`${message} With \`verify\` set to "fix", reading goes on.`, { option: "verify" });
}

/** A VDIF recording as samples of [threads, channels], threads in ascending order. Made by `openVdif`. */
export class VdifStreamReader<D extends DType = Samples> extends Stream<D> {
  /** The header of the first usable frame. */
  readonly header0: VdifHeader;
  readonly info: VdifInfo;
  readonly bps: number;
  /** Channels in each thread of the file. */
  readonly nchan: number;
  /** The threads that are read. */
  readonly threadIds: readonly number[];
  readonly frameRate: number;
  readonly squeeze: boolean;
  readonly subset: VdifSubset | undefined;
  readonly fillValue: number | readonly [number, number];
  readonly verify: "fix" | boolean;
  readonly #recording: Recording;
  readonly #channels: readonly number[];
  readonly #payloads: Payloads;
  readonly #decoder: Decoder;
  readonly #tally: MissingTally;
  readonly #packed: PackedSamples | undefined;

  /** @internal */
  constructor(recording: Recording, headers: readonly VdifHeader[], options: VdifReaderOptions) {
    const { header, layout, source } = recording;
    const { squeeze = true, subset, fillValue = 0, verify = "fix", raw, tuningOffset } = options;
    const picked = pick(layout.threadIds.length, header.nchan, subset, squeeze);
    const threadIds = picked.threads.map((position) => layout.threadIds[position]);
    const sampleShape = [...picked.sampleShape, ...(raw && header.complexData ? [2] : [])];
    const warn = onceEach(options.onWarning);
    const finder = verify
      ? new SearchingFinder(recording, threadIds, verify === true ? throwFault : warn, verify === true)
      : new TrustingFinder(recording, threadIds);
    super({
      shape: [finder.steps * header.samplesPerFrame, ...sampleShape],
      dtype: dtypeOf(header, raw) as D,
      startTime: timeOfStep(recording, 0) as Time,
      sampleRate: layout.frameRate * header.samplesPerFrame,
      samplesPerFrame: header.samplesPerFrame,
      meta: { station: header.station, bps: header.bps },
      ...(tuningOffset === undefined ? {} : tuningLabels(headers, picked, sampleShape, tuningOffset)),
    });
    this.header0 = headers[layout.firstOffsets.indexOf(Math.min(...layout.firstOffsets))];
    this.info = describe(recording, headers);
    this.bps = header.bps;
    this.nchan = header.nchan;
    this.threadIds = threadIds;
    this.frameRate = layout.frameRate;
    this.squeeze = squeeze;
    this.subset = subset;
    this.fillValue = fillValue;
    this.verify = verify;
    this.#recording = recording;
    this.#channels = picked.channels;
    this.#decoder = decoder(header, threadIds.length, picked.channels, options);
    this.#tally = new MissingTally(source.name, finder.steps, threadIds.length, warn);
    this.#payloads = new Payloads(finder, header, threadIds.length, (first, whole) =>
      this.#count(first, whole),
    );
    const allChannels = picked.channels.length === header.nchan && picked.channels.every((c, i) => c === i);
    if (allChannels && !raw && 8 % header.bps === 0) {
      this.#packed = {
        groups: threadIds.length,
        bits: header.bps as PackedSamples["bits"],
        levels: levelTable(header, options) as Float32Array,
        read: (offset, count, out) => this.#readPacked(offset, count, out),
      };
    }
    if (verify === true) layout.faults.forEach(throwFault);
    recording.warnings.forEach(warn);
  }

  override get packed(): PackedSamples | undefined {
    return this.#packed;
  }

  /** Whether samples can be read. What cannot be decoded is refused on opening. */
  readable(): boolean {
    return !this.closed;
  }

  /** Closes the source, and warns of the missing frames that were met if that has not been done. */
  override async close(): Promise<void> {
    if (this.closed) return;
    await super.close();
    this.#recording.chunks.clear();
    await this.#recording.source.close();
    this.#tally.report();
  }

  protected async readInto(offset: number, out: NdArray<D>): Promise<Float32Array | undefined> {
    const gaps = await this.#payloads.read(offset, out.shape[0], this.#decoder(out.data as Decoded));
    if (gaps.length === 0) return undefined;
    const { nchan, complexData } = this.#recording.header;
    const layout = {
      lanes: this.threadIds.length,
      nchan,
      channels: this.#channels,
      parts: complexData ? 2 : 1,
    };
    return fillGaps(out.data as Decoded, offset, gaps, layout, this.fillValue, sizeOf(out.shape));
  }

  async #readPacked(offset: number, count: number, out: readonly Uint8Array[]): Promise<Gap[]> {
    const { header } = this.#recording;
    const rowBytes = (codesPerSample(header) * header.bps) / 8;
    const needed = Math.ceil(count * rowBytes);
    if (this.closed) throw new UsageError("The stream is closed.");
    if (
      !(
        offset >= 0 &&
        offset % 8 === 0 &&
        Number.isInteger(count) &&
        count >= 0 &&
        offset + count <= this.length
      )
    ) {
      throw new UsageError(
        `Cannot read ${count} packed samples from ${offset}: expected a multiple of 8, within ${this.length}.`,
      );
    }
    if (out.length !== this.threadIds.length || out.some(({ length }) => length < needed)) {
      throw new UsageError(
        `Expected ${this.threadIds.length} arrays of at least ${needed} bytes for packed samples.`,
      );
    }
    if (count === 0) return [];
    return this.#payloads.read(offset, count, (bytes, at, from, samples, row, lane) => {
      const piece = new Uint8Array(
        bytes.buffer,
        bytes.byteOffset + at + from * rowBytes,
        Math.ceil(samples * rowBytes),
      );
      out[lane].set(piece, row * rowBytes);
    });
  }

  #count(first: number, whole: Uint8Array): void {
    const slot = this.verify === true ? whole.indexOf(0) : -1;
    if (slot >= 0) {
      const lanes = this.threadIds.length;
      const time = timeOfStep(this.#recording, first + Math.floor(slot / lanes));
      const frame = `The frame of thread ${this.threadIds[slot % lanes]} at ${time}`;
      throwFault({ message: `${frame} is missing or invalid in ${this.#recording.source.name}.` });
    }
    this.#tally.add(first, whole);
  }
}

/** Opens a recording with a few reads. Close the reader to close the source. */
export function openVdif(
  source: ByteSource,
  options?: VdifReaderOptions & { raw?: false },
): Promise<VdifStreamReader>;
export function openVdif(
  source: ByteSource,
  options: VdifReaderOptions & { raw: true },
): Promise<VdifStreamReader<Codes>>;
export function openVdif(
  source: ByteSource,
  options: VdifReaderOptions,
): Promise<VdifStreamReader<Samples | Codes>>;
export async function openVdif(
  source: ByteSource,
  options: VdifReaderOptions = {},
): Promise<VdifStreamReader<Samples | Codes>> {
  const { verify = "fix", fillValue = 0 } = options;
  if (verify !== "fix" && typeof verify !== "boolean") {
    throw new UsageError(`\`verify\` is "fix", true or false, not ${verify}.`, { option: "verify" });
  }
  const recording = await surveyRecording(source, options);
  const error = streamError(recording);
  if (error) throw error;
  const parts = [fillValue].flat();
  if (
    parts.some((part) => typeof part !== "number") ||
    parts.length === 0 ||
    parts.length > (recording.header.complexData ? 2 : 1)
  ) {
    throw new UsageError(
      `\`fillValue\` is a number, or a pair for complex samples, not ${JSON.stringify(fillValue)}.`,
      { option: "fillValue" },
    );
  }
  return new VdifStreamReader(recording, await threadHeaders(recording), options);
}
