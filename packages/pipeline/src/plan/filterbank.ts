import { CoverageError } from "@pkg/core";
import { checkJob } from "../job/check.js";
import type { FilterbankJob } from "../job/job.js";
import { formatDuration } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { describeChannels, type Input, planChannels } from "./input.js";
import type { FilterbankOutline } from "./outline.js";
import type { FilterbankWork } from "./work.js";

export async function planFilterbank(input: Input, job: FilterbankJob): Promise<FilterbankWork> {
  const { dm = 0, bits = 8, nchan } = job;
  const { detected } = input.recording;
  const channels = await planChannels(input, { ...job, dm }, { usual: 1, most: 1 });
  const { rowRate, rows } = channels;
  const rowsPerStep = Math.round(job.tsampSeconds * rowRate);
  const asked = `\`tsamp\` is ${formatDuration(job.tsampSeconds)}`;
  if (rowsPerStep < 1) {
    const [sample, advice] = detected
      ? ["the recording", ""]
      : [`one of ${nchan} channels`, ", or lower `nchan`"];
    throw refusal(
      "tsamp",
      `${asked}, but a sample of ${sample} lasts ${formatDuration(1 / rowRate)}: raise it${advice}.`,
    );
  }
  if (rowsPerStep > rows) {
    throw new CoverageError(`${asked}, but the data last only ${formatDuration(rows / rowRate)}.`, {
      option: "tsamp",
    });
  }
  const tsampSeconds = rowsPerStep / rowRate;
  if (Math.abs(tsampSeconds / job.tsampSeconds - 1) > 0.01) {
    input.warn({
      code: "rounded-tsamp",
      message: `${asked}, and is rounded to ${formatDuration(tsampSeconds)}, a whole number of the channels' samples.`,
    });
  }
  const edgeSteps = Math.ceil(channels.edgeRows / rowsPerStep) + 1;
  const outline: FilterbankOutline = {
    kind: "filterbank",
    job: checkJob({ ...job, dm, bits, tsampSeconds }),
    ...describeChannels(input, channels, job),
    start: 0,
    end: Math.floor(rows / rowsPerStep),
    stepRateHz: rowRate / rowsPerStep,
    blockSteps: Math.ceil(channels.rowsPerBlock / rowsPerStep),
    ...(!detected && { whole: { channels: nchan - channels.zapped.length, edgeSteps } }),
  };
  return { kind: "filterbank", outline, channels, rowsPerStep };
}
