import { describeLayout } from "../input/describe-layout.js";
import { formatDuration, formatFrequency } from "../job/quantities.js";
import { counted } from "../job/refusal.js";
import type { Plan } from "./plan.js";
import { workOf } from "./work.js";

/** The layout that was understood and what will be done with it, in a few lines for a person to check. */
export function describePlan(plan: Plan): string[] {
  const { outline } = workOf(plan);
  const { job, shape, recording } = plan;
  const removal = recording.detected ? "incoherently" : "coherently";
  const channels = `${counted(job.nchan, "channel")} of ${formatFrequency(outline.channelWidthHz)}`;
  const lines = [
    ...describeLayout(plan.layout),
    `${formatDuration(plan.durationSeconds)} from ${plan.startTime.toIso(6)}`,
    job.dm ? `${channels}, DM ${job.dm} removed ${removal} in each` : `${channels}, DM 0`,
  ];
  if (outline.kind === "filterbank") {
    return [...lines, `${counted(shape[0], "sample")} of ${formatDuration(outline.job.tsampSeconds)}`];
  }
  const products = outline.npol === 4 ? "Stokes I, Q, U, V" : "total power";
  const bins = `${counted(outline.job.nbin, "bin")} of a period of ${formatDuration(outline.periodSeconds)}`;
  return [...lines, `${bins}, ${counted(shape[0], "sub-integration")}, ${products}`];
}
