import {
  type ByteSource,
  FormatError,
  type NdArray,
  type PackedSamples,
  Stream,
  sizeOf,
  type Time,
  UsageError,
  type Warning,
} from "@pkg/core";
import type { VdifHeader } from "./header.js";
import { describe, threadHeaders, type VdifInfo } from "./info.js";
import { levelTable } from "./levels.js";
import { SearchingFinder } from "./place/finder.js";
import { TrustingFinder } from "./place/trusting-finder.js";
import { type Decoded, type Decoder, decoder, isEveryChannel } from "./read/decode.js";
import { fillGaps } from "./read/fill.js";
import { tuningLabels } from "./read/labels.js";
import { packedSamples } from "./read/packed.js";
import { Payloads } from "./read/payloads.js";
import { pick, type VdifSubset } from "./read/subset.js";
import { MissingTally } from "./read/tally.js";
import type { Codes, Samples, VdifReaderOptions, VdifStreamReader } from "./read/types.js";
import { onceEach, type Recording, streamError, surveyRecording, timeOfStep } from "./recording.js";

function dtypeOf({ bps, complexData }: VdifHeader, raw = false): Samples | Codes {
  if (raw) return bps <= 8 ? "uint8" : bps <= 16 ? "uint16" : "uint32";
  return complexData ? "complex64" : "float32";
}

function throwFault({ message }: Pick<Warning, "message">): never {
  throw new FormatError(`${message} With \`verify\` set to "fix", reading goes on.`, { option: "verify" });
}

class Reader<D extends Samples | Codes> extends Stream<D> implements VdifStreamReader<D> {
  readonly header0: VdifHeader;
  readonly info: VdifInfo;
  readonly bps: number;
  readonly nchan: number;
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
    if (isEveryChannel(picked.channels, header.nchan) && !raw && 8 % header.bps === 0) {
      const levels = levelTable(header, options) as Float32Array;
      this.#packed = packedSamples(this, this.#payloads, header, threadIds.length, levels);
    }
    if (verify === true) layout.faults.forEach(throwFault);
    recording.warnings.forEach(warn);
  }

  override get packed(): PackedSamples | undefined {
    return this.#packed;
  }

  readable(): boolean {
    return !this.closed;
  }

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
  return new Reader(recording, await threadHeaders(recording), options);
}
