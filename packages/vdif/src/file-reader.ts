import { type ByteSource, CoverageError, FormatError, LimitError, UsageError, type Whence } from "@pkg/core";
import { type Framing, findFraming } from "./detect.js";
import { decodeFrames, type VdifFrame, type VdifFrameset } from "./frame.js";
import { MAX_FRAME_BYTES } from "./geometry.js";
import { HEADER_BYTES, LEGACY_HEADER_BYTES, parseVdifHeader, type VdifHeader } from "./header.js";
import { type FindHeaderOptions, searchHeader } from "./header-search.js";
import { type VdifInfo, vdifInfo } from "./info.js";
import type { LevelOptions } from "./levels.js";
import { isBlank } from "./place/scan.js";
import {
  checkOptions,
  geometryError,
  rateError,
  surveyRecording,
  type VdifOptions,
  withBps,
} from "./recording.js";

export interface VdifFileOptions extends VdifOptions, LevelOptions {}

export interface ReadFramesetOptions {
  /** The threads to keep, in this order. Default: all, ascending. */
  threadIds?: readonly number[];
  /** The extended data version that the frames must have. */
  edv?: number;
  /** Whether to refuse frames that differ in extended data version. Default: true. */
  verify?: boolean;
}

interface RawFrame {
  header: VdifHeader;
  /** How the frame is laid out: by its header, or by the file's if its own is invalid. */
  form: VdifHeader;
  bytes: Uint8Array;
}

/** How far `listHeaders` looks for the next frame. */
const LIST_REACH = 64 * 2 ** 20;

/** Headers and frames as they lie in a file, at a cursor in bytes. Await each call before the next. */
export class VdifFileReader {
  readonly #source: ByteSource;
  readonly #options: VdifFileOptions;
  #framing: Promise<Framing> | undefined;
  #offset = 0;
  #closed = false;

  constructor(source: ByteSource, options: VdifFileOptions = {}) {
    checkOptions(options);
    this.#source = source;
    this.#options = options;
  }

  get offset(): number {
    return this.#offset;
  }

  tell(): number {
    return this.#offset;
  }

  seek(bytes: number, whence: Whence = "start"): number {
    const { name, length } = this.#source;
    const offset = { start: 0, current: this.#offset, end: length }[whence] + bytes;
    if (!Number.isInteger(offset)) throw new UsageError(`Cannot seek ${bytes} bytes from "${whence}".`);
    if (offset < 0 || offset > length)
      throw new CoverageError(`Byte ${offset} lies outside the ${length} of ${name}.`);
    this.#offset = offset;
    return offset;
  }

  /** Runs `action`, then puts the cursor back, even if it fails. */
  async temporaryOffset<T>(action: (reader: this) => T | Promise<T>): Promise<T> {
    const offset = this.#offset;
    try {
      return await action(this);
    } finally {
      this.#offset = offset;
    }
  }

  /** Reads whatever lies at the cursor as a header, and moves past it. */
  async readHeader(): Promise<VdifHeader> {
    const header = await this.#peek();
    this.#offset += header.headerNbytes;
    return header;
  }

  async readFrame(): Promise<VdifFrame> {
    const { header, form, bytes } = await this.#next();
    const data = decodeFrames([bytes], form, [form.samplesPerFrame, form.nchan], this.#options);
    return { header, payload: new Uint8Array(bytes.subarray(form.headerNbytes)), data };
  }

  /** Reads frames until their number changes or a thread comes again. On failure the cursor stays. */
  async readFrameset({ threadIds, edv, verify = true }: ReadFramesetOptions = {}): Promise<VdifFrameset> {
    const where = `the frame set at byte ${this.#offset} of ${this.#source.name}`;
    const { frames, end } = await this.temporaryOffset(() => this.#nextSet());
    const chosen = (threadIds ?? [...frames.keys()].sort((a, b) => a - b)).map((id) => {
      const frame = frames.get(id);
      if (!frame)
        throw new FormatError(`There is no thread ${id} in ${where}, only ${[...frames.keys()].join(", ")}.`);
      return frame;
    });
    if (chosen.length === 0)
      throw new UsageError(`No thread was chosen from ${where}.`, { option: "threadIds" });
    const { form } = chosen[0];
    const expected = { ...form, edv: edv ?? form.edv };
    for (const field of [
      "frameNbytes",
      "legacy",
      "nchan",
      "bps",
      "complexData",
      ...(verify ? ["edv" as const] : []),
    ] as const) {
      const odd = chosen.find((frame) => frame.form[field] !== expected[field]);
      if (odd)
        throw new FormatError(
          `Thread ${odd.header.threadId} of ${where} has ${field} ${odd.form[field]}, not ${expected[field]}.`,
        );
    }
    const shape = [form.samplesPerFrame, chosen.length, form.nchan];
    this.#offset = end;
    return {
      headers: chosen.map(({ header }) => header),
      data: decodeFrames(
        chosen.map(({ bytes }) => bytes),
        form,
        shape,
        this.#options,
      ),
    };
  }

  /**
   * Moves to the nearest header at or after the cursor (or before it) and gives it; else stays and gives
   * undefined.
   */
  async findHeader(options: FindHeaderOptions = {}): Promise<VdifHeader | undefined> {
    this.#checkOpen();
    const told = options.templateHeader || options.frameNbytes !== undefined;
    const offset = await searchHeader(
      this.#source,
      this.#offset,
      told ? options : { ...options, templateHeader: (await this.#form()).header },
    );
    if (offset === undefined) return undefined;
    this.#offset = offset;
    return this.#peek();
  }

  /** The next headers and where they lie, passing over stray bytes; fewer at the end of the file. */
  async listHeaders(count: number): Promise<{ offset: number; header: VdifHeader }[]> {
    const { header: form, stride } = await this.#form();
    const found: { offset: number; header: VdifHeader }[] = [];
    for (let from = this.#offset; found.length < count; from = this.#offset) {
      const header = await this.findHeader({ maximum: LIST_REACH });
      if (!header) break;
      // Whole frames in between have junk headers, which are worth seeing.
      const junk = (this.#offset - from) % stride === 0 && this.#offset > from;
      if (junk) this.#offset = from;
      found.push({ offset: this.#offset, header: junk ? await this.#peek() : header });
      this.#offset += Math.min(stride, Math.max(form.frameNbytes, this.#source.length - this.#offset));
    }
    return found;
  }

  /** Frames a second in each thread, from the headers and the frame numbers of several seconds. */
  async getFrameRate(): Promise<number> {
    this.#checkOpen();
    const recording = await surveyRecording(this.#source, this.#options);
    const error = rateError(recording);
    if (error) throw error;
    for (const doubt of recording.layout.doubts) this.#options.onWarning?.(doubt);
    return recording.layout.frameRate;
  }

  async info(): Promise<VdifInfo> {
    this.#checkOpen();
    return vdifInfo(this.#source, this.#options);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#source.close();
  }

  #checkOpen(): void {
    if (this.#closed) throw new UsageError("The file is closed.");
  }

  #form(): Promise<Framing> {
    this.#framing ??= findFraming(this.#source);
    return this.#framing;
  }

  async #peek(): Promise<VdifHeader> {
    this.#checkOpen();
    const bytes = await this.#source.read(this.#offset, HEADER_BYTES);
    if (bytes.length < LEGACY_HEADER_BYTES) {
      throw new CoverageError(`${this.#source.name} ends before a header at byte ${this.#offset}.`);
    }
    return parseVdifHeader(bytes);
  }

  async #next(): Promise<RawFrame> {
    const { name, length } = this.#source;
    const header = await this.#peek();
    const framing = await this.#form();
    const form = withBps(isBlank(header.words[0]) ? framing.header : header, this.#options.bps);
    const claim = `The header at byte ${this.#offset} of ${name} claims a frame of ${form.frameNbytes} bytes`;
    if (this.#offset + form.frameNbytes > length)
      throw new FormatError(`${claim}, but only ${length - this.#offset} are left.`);
    if (form.frameNbytes > MAX_FRAME_BYTES) throw new LimitError(`${claim}; the limit is 16 MiB.`);
    const error = geometryError(form, name);
    if (error) throw error;
    const bytes = await this.#source.read(this.#offset, form.frameNbytes);
    this.#offset = Math.min(
      length,
      this.#offset + form.frameNbytes + framing.stride - framing.header.frameNbytes,
    );
    return { header, form, bytes };
  }

  async #nextSet(): Promise<{ frames: Map<number, RawFrame>; end: number }> {
    const frames = new Map<number, RawFrame>();
    let frameNr: number | undefined;
    do {
      const header = await this.#peek();
      const named = header.words[2] === (await this.#form()).header.words[2] || !isBlank(header.words[0]);
      // Seconds are not compared: some back ends get them wrong in some threads.
      if (named && (frames.has(header.threadId) || header.frameNr !== (frameNr ?? header.frameNr))) break;
      const frame = await this.#next();
      if (named) frames.set(header.threadId, frame);
      if (named) frameNr = header.frameNr;
    } while (this.#offset + (await this.#form()).header.frameNbytes <= this.#source.length);
    return { frames, end: this.#offset };
  }
}
