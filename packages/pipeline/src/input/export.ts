import { type ByteSink, ndarray, type Stream, sizeOf, sliceRows } from "@pkg/core";
import type { SpanSettings } from "../job/job.js";
import { completing } from "../results/sinks.js";
import { type JobWatch, tracker } from "../run/watch.js";
import { selectSpan } from "./span.js";

const BLOCK_ELEMENTS = 2 ** 20;

/** Writes a stream's samples as .npy, in its own shape, and closes or aborts the sink. */
export function exportSamples(
  stream: Stream,
  sink: ByteSink,
  options: SpanSettings & JobWatch = {},
): Promise<void> {
  return completing([sink], async () => {
    const { offset, length } = selectSpan(stream, options);
    const { dtype, sampleShape } = stream;
    const { createNpyWriter } = await import("@pkg/npy");
    const writer = await createNpyWriter(sink, { dtype, shape: [length, ...sampleShape] });
    const step = Math.min(length, Math.ceil(BLOCK_ELEMENTS / sizeOf(sampleShape)));
    const buffer = ndarray(dtype, [step, ...sampleShape]);
    const report = tracker(options, length, stream.sampleRate);
    for (let done = 0; done < length; done += step) {
      const count = Math.min(step, length - done);
      await writer.write(await stream.readAt(offset + done, count, sliceRows(buffer, 0, count)));
      await report(done + count);
    }
    await writer.close();
  });
}
