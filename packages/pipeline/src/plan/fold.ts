import type { Predictor } from "@pkg/polyco";
import { bandEdges } from "../input/describe-layout.js";
import { checkJob } from "../job/check.js";
import type { FoldJob } from "../job/job.js";
import { formatDuration } from "../job/quantities.js";
import { refusal } from "../job/refusal.js";
import { chooseBins, chooseChannels, cutSubints } from "./fold-shape.js";
import { describeChannels, type Input, planChannels } from "./input.js";
import type { FoldOutline } from "./outline.js";
import { checkContinuity, checkCoverage, observing, predictedPhase, steadyPhase } from "./spin.js";
import type { FoldWork } from "./work.js";

/** Whether the data are one channel from which a DM has been taken out already. */
const isTimeSeries = ({ recording, layout }: Input) =>
  recording.detected && layout.bands.length === 1 && recording.stream.meta.dm !== undefined;

function chooseDm(input: Input, job: FoldJob, predictor: Predictor | undefined): number {
  const removed =
    isTimeSeries(input) && input.layout.skyFrequencies ? input.recording.stream.meta.dm : undefined;
  if (removed !== undefined && job.dm !== undefined && Math.abs(job.dm - removed) > 1e-3 * removed) {
    input.warn({
      code: "already-dedispersed",
      message: `The time series was dedispersed at DM ${removed}; a \`dm\` of ${job.dm} cannot change that.`,
    });
  }
  return job.dm ?? predictor?.dm ?? Math.max(0, removed ?? 0);
}

/** The pulsar's period near a time, whether or not the predictor covers it: coverage is checked by channel, later. */
function roughPeriod(predictor: Predictor, { recording, span }: Input): number {
  const time = recording.stream.timeAt(span.offset);
  const { start, stop } =
    predictor.ranges.find((range) => range.stop.compare(time) >= 0) ?? predictor.ranges[0];
  const inside = start.compare(time) <= 0 && time.compare(stop) <= 0;
  return 1 / predictor.spinFrequency(inside ? time : start);
}

export async function planFold(
  input: Input,
  job: FoldJob,
  predictor: Predictor | undefined,
): Promise<FoldWork> {
  const { recording, layout, span } = input;
  const dm = chooseDm(input, job, predictor);
  let period = job.periodSeconds ?? (predictor ? roughPeriod(predictor, input) : 0);
  const channels = await planChannels(input, { ...job, dm }, chooseChannels(layout, period, job.nbin));
  const { frequency, rowRate } = channels;
  const start = recording.stream.timeAt(span.offset);
  const top = frequency[frequency.length - 1];
  const referenceFrequency =
    predictor?.referenceFrequency ??
    (isTimeSeries(input) ? layout.bands[0].centreHz : bandEdges(layout).high);
  const seconds = span.length / recording.stream.sampleRate;
  if (predictor) {
    checkCoverage(predictor, dm, start, start.add({ seconds }), [frequency[0], top]);
    checkContinuity(predictor, observing(predictor, dm, top), start, seconds, input.warn);
    period = 1 / predictor.spinFrequency(start.add({ seconds: seconds / 2 }), observing(predictor, dm, top));
  }
  if (predictor && recording.stream.meta.barycentric && !/^(@|bat|ssb)$/i.test(predictor.site)) {
    input.warn({
      code: "barycentric-data",
      message: `The data are barycentred, but the predictor is for site ${predictor.site}, so the pulse will drift.`,
    });
  }
  if (period * rowRate < 2) {
    const option = predictor || !recording.detected ? "nchan" : "period";
    const advice = recording.detected ? "" : " Lower `nchan`, or check `period` and its unit.";
    throw refusal(
      option,
      `A period of ${formatDuration(period)} holds fewer than two of the channels' samples, which last ${formatDuration(1 / rowRate)}.${advice}`,
    );
  }
  if (period > 1.001 * seconds) {
    const advice = predictor ? "" : " Check `period` and its unit.";
    input.warn({
      code: "less-than-a-turn",
      message: `The data last ${formatDuration(seconds)}, less than one period of ${formatDuration(period)}, so some phase bins stay empty.${advice}`,
    });
  }
  if (layout.bands[0].streams.length === 2 && !layout.basis && !recording.detected) {
    input.warn({
      code: "unlabelled-polarization",
      message:
        "Streams of the same frequency are summed to total intensity; label them with `polarization` for Q, U and V.",
    });
  }
  const npol = layout.basis ? 4 : 1;
  const nbin = job.nbin ?? chooseBins(channels, period);
  const cuts = cutSubints(job, channels, npol, nbin);
  const outline: FoldOutline = {
    kind: "fold",
    job: checkJob({ ...job, dm, nchan: frequency.length, nbin }),
    ...describeChannels(input, channels, job, predictor?.source),
    start: cuts[0],
    end: cuts[cuts.length - 1],
    stepRateHz: rowRate,
    blockSteps: channels.rowsPerBlock,
    ...(!recording.detected && {
      whole: { channels: frequency.length - channels.zapped.length, edgeSteps: 0 },
    }),
    npol,
    ...(layout.basis && { basis: layout.basis }),
    cuts,
    periodSeconds: period,
    referenceFrequencyHz: Number.isFinite(referenceFrequency) ? referenceFrequency : null,
  };
  const phaseAt = predictor
    ? predictedPhase(predictor, dm, start, top)
    : steadyPhase(period, dm, referenceFrequency);
  return { kind: "fold", outline, channels, phaseAt };
}
