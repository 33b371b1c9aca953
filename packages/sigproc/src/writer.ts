import {
  type Block,
  type ByteSink,
  type Meta,
  MHz,
  type Time,
  UsageError,
  type WarningHandler,
} from "@pkg/core";
import { writeOrAbort } from "@pkg/core/format";
import { encodeHeader } from "./header.js";
import { Levels } from "./levels.js";
import { observationKeywords } from "./observation.js";

export interface SigprocDescription {
  /** Ascending, evenly spaced channel centres in Hz. */
  frequency: ArrayLike<number>;
  channelWidth: number;
  startTime: Time;
  sampleRate: number;
  meta?: Meta;
}

export interface SigprocWriterOptions {
  /** 8 (the default) scales each channel to a mean of 64 and a deviation of 12; 32 keeps the floats. */
  bps?: 8 | 32;
  onWarning?: WarningHandler;
}

/** Takes a filterbank block by block. A failure throws the output away. */
export interface SigprocWriter {
  /** Appends (time, channel) mean power, channels ascending. Elements of weight 0 get their channel's mean. */
  write(power: Block<"float32">): Promise<void>;
  /** Writes what is still held and closes the sink. */
  close(): Promise<void>;
  abort(): Promise<void>;
}

const STRETCH_ELEMENTS = 2 ** 22;

function channelStep({ frequency, channelWidth }: SigprocDescription): number {
  const last = frequency.length - 1;
  const step = last > 0 ? (frequency[last] - frequency[0]) / last : channelWidth;
  if (!(step > 0 && Number.isFinite(step + frequency[0]))) {
    throw new UsageError("`frequency` must list ascending channel centres in Hz.", { option: "frequency" });
  }
  for (let i = 1; i < last; i++) {
    if (!(Math.abs(frequency[i] - frequency[0] - i * step) <= 1e-3 * step)) {
      throw new UsageError(
        `A SIGPROC file needs evenly spaced channels, but channel ${i} is at ${frequency[i] / MHz} MHz, not ${(frequency[0] + i * step) / MHz}.`,
        { option: "frequency" },
      );
    }
  }
  return step;
}

function headerFor(description: SigprocDescription, bps: number): Uint8Array {
  const { frequency, startTime, sampleRate, meta = {} } = description;
  if (bps !== 8 && bps !== 32) throw new UsageError(`\`bps\` is 8 or 32, not ${bps}.`, { option: "bps" });
  if (!(sampleRate > 0 && Number.isFinite(sampleRate))) {
    throw new UsageError(`\`sampleRate\` must be above 0 Hz, not ${sampleRate}.`, { option: "sampleRate" });
  }
  return encodeHeader({
    ...observationKeywords(meta),
    data_type: 1,
    foff: -channelStep(description) / MHz,
    fch1: frequency[frequency.length - 1] / MHz,
    nchans: frequency.length,
    nifs: 1,
    nbits: bps,
    tstart: Number(startTime.toMjdString()),
    tsamp: 1 / sampleRate,
  });
}

/** Starts a .fil file. It holds the highest channel first, as search programs expect. */
export async function createSigprocWriter(
  sink: ByteSink,
  description: SigprocDescription,
  { bps = 8, onWarning }: SigprocWriterOptions = {},
): Promise<SigprocWriter> {
  await writeOrAbort(sink, () => sink.write(headerFor(description, bps)));
  const channels = description.frequency.length;
  const levels = new Levels(channels);
  // Stretches of a fixed length make the file independent of how writes are cut.
  const rows = Math.max(64, Math.min(2 ** 14, Math.floor(STRETCH_ELEMENTS / channels)));
  const stretch = new Float32Array(rows * channels);
  let held = 0;
  let total = 0;
  let busy = false;

  async function flush(): Promise<void> {
    if (held > 0) await sink.write(levels.encode(stretch.subarray(0, held), bps));
    total += held;
    held = 0;
  }

  const step = (action: () => Promise<void>) =>
    writeOrAbort(sink, async () => {
      if (busy) throw new UsageError("The SIGPROC writer is closed, or its last write has not finished.");
      busy = true;
      await action();
    });

  return {
    write: ({ data, shape, weight }) =>
      step(async () => {
        if (shape.length !== 2 || shape[1] !== channels || data.length !== shape[0] * channels) {
          throw new UsageError(`Expected power of shape [time, ${channels}], not [${shape}].`);
        }
        if (weight && weight.length !== data.length) {
          throw new UsageError(
            `Expected ${data.length} weights, one for each element, not ${weight.length}.`,
          );
        }
        for (let i = 0; i < data.length; ) {
          const end = Math.min(data.length, i + stretch.length - held);
          for (; i < end; i++)
            stretch[held++] = weight?.[i] === 0 || !Number.isFinite(data[i]) ? Number.NaN : data[i];
          if (held === stretch.length) await flush();
        }
        busy = false;
      }),
    close: () =>
      step(async () => {
        await flush();
        await sink.close();
        if (levels.clipped <= total / 1000) return;
        const percent = ((100 * levels.clipped) / total).toPrecision(2);
        onWarning?.({
          code: "clipped",
          message: `${percent}% of the values did not fit in 8 bits; \`bps\` 32 keeps them.`,
        });
      }),
    abort: () => sink.abort(),
  };
}
