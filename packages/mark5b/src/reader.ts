import { type ByteSource, FormatError, type Stream, type WarningHandler } from "@pkg/core";
import { CodedStream, checkGap, type ReaderOptions } from "@pkg/core/format";
import type { Frame, FrameFinder } from "./frames.js";
import { FRAME_BYTES, fillRuns, type Mark5bHeader, PAYLOAD_BYTES } from "./header.js";
import { chooseMode, type ModeOptions } from "./mode.js";
import { type DateOptions, type Survey, survey, timing } from "./survey.js";

export interface Mark5bOptions extends ReaderOptions, ModeOptions, DateOptions {}

const HIGH = 3.316505;
/** The lower bit is the sign and the upper the magnitude, unlike VDIF; a lone sign bit is inverted. */
const LEVELS = { 1: [1, -1], 2: [-HIGH, 1, -1, HIGH] };
/** How many frames out of order a frame may lie and still be found. */
const REACH = 16;

/** Real voltages of shape [nchan]. Frames are placed by their time, not by their position in the file. */
export interface Mark5bStreamReader extends Stream<"float32"> {
  /** The header of the first frame. */
  readonly header0: Mark5bHeader;
  /** Bits in each real number. */
  readonly bps: number;
  /** Frames a second. */
  readonly frameRate: number;
}

class Reader extends CodedStream<"float32"> implements Mark5bStreamReader {
  readonly header0: Mark5bHeader;
  readonly frameRate: number;
  readonly #finder: FrameFinder;
  /** Counts from the first frame. */
  readonly #indexOf: (frame: Frame) => number;
  /** Where frame 0 would lie if none were lost before the last read. A first guess only, always checked. */
  #base: number;
  #warnOfLoss: WarningHandler | undefined;

  constructor(source: ByteSource, found: Survey, options: Mark5bOptions) {
    const { sampleRate, nchan, bps, frameRate } = chooseMode(found, options);
    const { indexOf, first, last, startTime } = timing(found, frameRate);
    const frames = indexOf(last) - indexOf(first);
    const lost = frames - Math.round((last.position - first.position) / FRAME_BYTES);
    checkGap(lost / frameRate, source.name);
    const length =
      (8 * (frames * PAYLOAD_BYTES + last.payload.length - (last.payload.length % 4))) / (nchan * bps);
    if (length === 0)
      throw new FormatError(`${source.name} has a header, but not one whole sample after it.`);
    const coding = { bits: bps, levels: Float32Array.from(LEVELS[bps]) };
    const samplesPerFrame = sampleRate / frameRate;
    super(
      source,
      { shape: [length, nchan], dtype: "float32", startTime, sampleRate, samplesPerFrame, coding },
      options,
    );
    this.header0 = first.header;
    this.frameRate = frameRate;
    this.#finder = found.finder;
    const origin = indexOf(first);
    this.#indexOf = (frame) => indexOf(frame) - origin;
    this.#base = first.position;
    const warn = (code: string, text: string) =>
      options.onWarning?.({ code, message: `${source.name}${text}.` });
    const end = found.tail[found.tail.length - 1];
    const [before, after] = [found.head[0].position, source.length - end.position - FRAME_BYTES];
    if (before > 0) warn("stray-bytes", `: the ${before} bytes before its first frame are not read`);
    if (after < 0) warn("truncated", ` is cut short: its last frame lacks ${-after} bytes`);
    if (after > 0) warn("truncated", `: the ${after} bytes after its last frame are not read`);
    if (first.header.testPattern) warn("test-pattern", " is flagged as holding the recorder's test pattern");
    if (lost > 0)
      warn("missing-samples", `: ${lost} or more of ${frames + 1} frames are lost; they have weight 0`);
    else this.#warnOfLoss = options.onWarning;
  }

  /** The payloads of `count` frames from number `first`, with holes for those that are not in the file. */
  async #payloads(first: number, count: number): Promise<(Uint8Array | undefined)[]> {
    const payloads = new Array<Uint8Array | undefined>(count).fill(undefined);
    const take = (frames: Frame[]) => {
      for (const frame of frames) {
        const index = this.#indexOf(frame);
        if (!(index >= first && index < first + count && frame.payload.length > 0)) continue;
        payloads[index - first] ??= frame.payload;
        this.#base = frame.position - index * FRAME_BYTES;
      }
      return !payloads.includes(undefined);
    };
    const span = count * FRAME_BYTES;
    const guess = Math.max(0, this.#base + first * FRAME_BYTES);
    if (take(await this.#finder.from(guess, span, guess + span))) return payloads;
    let position = await this.#finder.bisect(0, (frame) => this.#indexOf(frame) < first - REACH);
    for (;;) {
      const frames = await this.#finder.from(position, span + 3 * REACH * FRAME_BYTES);
      const passed = frames.slice(-2).every((frame) => this.#indexOf(frame) >= first + count + REACH);
      if (take(frames) || passed) return payloads;
      position = frames[frames.length - 1].position + 1;
    }
  }

  protected async readCodes(offset: number, count: number, out: Uint8Array) {
    const size = this.sampleBytes;
    const [from, to] = [offset * size, Math.ceil((offset + count) * size)];
    const first = Math.floor(from / PAYLOAD_BYTES);
    const missing: [number, number][] = [];
    for (const [i, payload] of (
      await this.#payloads(first, Math.ceil(to / PAYLOAD_BYTES) - first)
    ).entries()) {
      const at = (first + i) * PAYLOAD_BYTES;
      if (payload) out.set(payload.subarray(Math.max(0, from - at), to - at), Math.max(0, at - from));
      for (const [lostFrom, lostTo] of [
        ...(payload ? fillRuns(payload) : []),
        [(payload?.length ?? 0) & ~3, PAYLOAD_BYTES],
      ]) {
        const [start, end] = [
          Math.max(offset, (at + lostFrom) / size),
          Math.min(offset + count, (at + lostTo) / size),
        ];
        if (start < end) missing.push([start, end]);
      }
    }
    if (missing.length > 0) {
      this.#warnOfLoss?.({
        code: "missing-samples",
        message: `${this.#finder.source.name} has fill pattern or lost frames, seen first at ${this.timeAt(missing[0][0])}; they have weight 0.`,
      });
      this.#warnOfLoss = undefined;
    }
    return missing;
  }
}

/** Opens a Mark 5B recording, which may be split over files at any byte. */
export async function openMark5b(
  source: ByteSource,
  options: Mark5bOptions = {},
): Promise<Mark5bStreamReader> {
  return new Reader(source, await survey(source, options), options);
}
