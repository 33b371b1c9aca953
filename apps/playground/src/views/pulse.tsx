import { formatDuration } from "@pkg/pipeline";
import { useSignal } from "@preact/signals";
import { Chart } from "../components/chart.js";
import { DmSlider } from "../components/dm-slider.js";
import { type Fact, Facts, rounded } from "../components/facts.js";
import { ErrorText, NoRecording, Running, TaskStatus, Warnings } from "../components/messages.js";
import { WHOLE } from "../components/plotter.js";
import { inPageTerms, kindOf } from "../fields.js";
import { download, type Format, saving } from "../state/downloads.js";
import { edits, preset, recordings, settings } from "../state/inputs.js";
import { job, shown, upToDate, upToDateButDm } from "../state/result.js";
import { errors, loading, loadPreset, run, understood } from "../state/session.js";
import type { Picture } from "../worker/viewer.js";

const FORMATS: Record<Picture["kind"], Partial<Record<Format, string>>> = {
  fold: { npz: ".npz", fits: "PSRFITS", png: "PNG", svg: "SVG" },
  filterbank: { npz: ".npz", fil: ".fil", png: "PNG", svg: "SVG" },
};
/** Noise alone reaches about 3 in a profile and 4 in a long time series. */
const DETECTION_SNR = 6;

/** Whether the picture is exactly what the settings in the form give. */
const isFinal = () =>
  upToDate.value &&
  shown.value?.fraction === 1 &&
  shown.value.dm === shown.value.picture.dm &&
  !job.progress.value;

function manner(): string {
  const summary = understood.value?.summary;
  return summary?.kind === "recording" && !summary.detected ? " coherently" : "";
}

function statusText(): string {
  if (!shown.value) return job.cancelled.value ? "Cancelled." : "Ready.";
  const { fraction, dm, picture } = shown.value;
  if (!upToDateButDm.value || (!picture.sweep && !upToDate.value))
    return "The settings have changed since this result.";
  if (fraction < 1) return `Stopped at ${Math.floor(100 * fraction)}%: this is a partial result.`;
  if (dm !== picture.dm)
    return `Channels shifted from DM ${dm}; the smearing within each is not yet removed.`;
  return dm ? `Done: dedispersed${manner()} at DM ${dm}.` : "Done, with no dedispersion.";
}

function showProblem(): void {
  document.querySelector(":is(.source, .settings) .error")?.scrollIntoView({ block: "center" });
  document.querySelector<HTMLElement>('.settings [aria-invalid="true"]')?.focus();
}

function Status() {
  const refining = shown.value?.fraction === 1 && upToDateButDm.value;
  const verb = kindOf(settings.value) === "fold" ? "Folding" : "Dedispersing";
  if (job.progress.value) return <Running task={job} label={refining ? `Refining${manner()}` : verb} />;
  const [problem] = Object.values(errors.value);
  if (problem) {
    return (
      <div class="running">
        <span class="bad">{inPageTerms(problem)}</span>
        <button type="button" onClick={showProblem}>
          Show where
        </button>
      </div>
    );
  }
  return (
    <div class="running" id="status" data-final={isFinal()}>
      <span role="status">{statusText()}</span>
      {!isFinal() && (
        <button type="button" onClick={run}>
          Run
        </button>
      )}
    </div>
  );
}

function measurements(picture: Picture): Fact[] {
  const { snr, integratedSnr, peakPhase, peakBin, width } = picture.panels.stats;
  const found = (text: string) => (snr >= DETECTION_SNR ? text : "–");
  const first: Fact[] = [
    ["Peak S/N", snr.toFixed(1)],
    ["Integrated S/N", found(integratedSnr.toFixed(1))],
  ];
  if (picture.kind === "fold") {
    return [
      ...first,
      ["Peak phase", found(peakPhase.toFixed(4))],
      ["Width (FWHM)", found(formatDuration(rounded(width * picture.period, 3)))],
      ["Period", formatDuration(rounded(picture.period, 7))],
    ];
  }
  return [
    ...first,
    ["Peak at", found(formatDuration(rounded((peakBin + 0.5) / picture.sampleRate, 5)))],
    ["Width (FWHM)", found(formatDuration(rounded(width * picture.duration, 3)))],
    ["Time step", formatDuration(rounded(1 / picture.sampleRate, 4))],
  ];
}

function Summary({ picture }: { picture: Picture }) {
  return (
    <section class="card summary" aria-label="Result">
      <Facts look="figures" facts={measurements(picture)} />
      <div class="downloads">
        <span>Download</span>
        {Object.entries(FORMATS[picture.kind]).map(([format, label]) => (
          <button key={format} type="button" disabled={!isFinal()} onClick={() => download(format as Format)}>
            {label}
          </button>
        ))}
      </div>
      <Running task={saving} label="Writing" />
      <ErrorText message={saving.error.value?.message} />
    </section>
  );
}

function Charts({ picture }: { picture: Picture }) {
  const shared = { zoom: useSignal(WHOLE), focus: picture.panels.stats.peakPhase };
  if (picture.kind === "fold") {
    const { profile, byChannel, bySubint } = picture.panels;
    const againstTime = <Chart title="Phase against time" panel={bySubint} size="tall" {...shared} />;
    return (
      <div class="charts">
        <Chart title="Profile" panel={profile} size="short" {...shared} />
        {byChannel.rows > 1 ? (
          <Chart title="Phase against frequency" panel={byChannel} size="tall" {...shared} />
        ) : (
          againstTime
        )}
        <Summary picture={picture} />
        {byChannel.rows > 1 && againstTime}
      </div>
    );
  }
  const { timeSeries, image, burst } = picture.panels;
  return (
    <div class="charts">
      <Chart title="Time series" panel={timeSeries} size="short" {...shared} />
      <Chart title="Dedispersed spectrum" panel={image} size="tall" {...shared} />
      <Summary picture={picture} />
      {burst ? (
        <Chart title="Close-up" panel={burst.image} size="tall" />
      ) : (
        <p class="card empty">A close-up appears here when a short burst stands out.</p>
      )}
    </div>
  );
}

export function PulseView() {
  const simulating = preset.value;
  if (recordings.value.length === 0) {
    if (!simulating) return <NoRecording />;
    return (
      <>
        <TaskStatus task={loading} label="Simulating" again={() => loadPreset(simulating, edits.value)} />
        <p class="card empty">
          Making a telescope’s recording: a polarised pulse is hidden in noise, dispersed as by the gas
          between the stars, and sampled with two bits. Then the page finds it again, as it would in your own
          file.
        </p>
      </>
    );
  }
  const picture = shown.value?.picture;
  return (
    <>
      {picture && <DmSlider picture={picture} />}
      <Status />
      <Warnings messages={shown.value?.warnings ?? []} />
      {picture && <Charts key={picture.kind} picture={picture} />}
      {picture && (
        <p class="note">Drag on a plot to zoom in, and double-click to zoom out. Grey means no data.</p>
      )}
    </>
  );
}
