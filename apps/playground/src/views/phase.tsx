import { formatFrequency } from "@pkg/pipeline";
import { Facts } from "../components/facts.js";
import { ErrorText } from "../components/messages.js";
import { inputs, phaseTime } from "../state/inputs.js";
import { understood } from "../state/session.js";
import type { phaseAt } from "../worker/inspect.js";
import type { Understanding } from "../worker/understand.js";
import { OnDemand } from "./on-demand.js";

const task = new OnDemand<Awaited<ReturnType<typeof phaseAt>>>();

function Prediction({ source, start, stop }: NonNullable<Understanding["predictor"]>) {
  const asked = inputs.value;
  const summary = understood.value?.summary;
  const fallback = (summary?.kind === "recording" && summary.startTime) || start;
  const time = phaseTime.value.trim() || fallback;
  const { value } = task.use([asked.predictor, asked.settings.pulsar, time], (api) =>
    api.phaseAt(asked, time),
  );
  const error = task.error.value?.message;
  return (
    <section class="card prediction" aria-label="Predicted phase">
      <h3>Where is {source} in its turn?</h3>
      <label class="field">
        Time, as ISO (UTC) or MJD
        <input
          id="time"
          value={phaseTime.value}
          placeholder={fallback}
          autocomplete="off"
          spellcheck={false}
          aria-invalid={!!error}
          aria-describedby={error && "time-error"}
          onInput={(event) => (phaseTime.value = event.currentTarget.value)}
        />
      </label>
      <ErrorText id="time-error" message={error} />
      {value && (
        <Facts
          facts={[
            ["Phase (turns)", value.phase],
            ["Spin frequency (Hz)", value.spinFrequency.toPrecision(14)],
            ["Period (s)", (1 / value.spinFrequency).toPrecision(14)],
            ["Time (UTC)", value.iso],
            ["MJD", value.mjd],
            [
              "As seen at",
              Number.isFinite(value.referenceFrequency)
                ? formatFrequency(value.referenceFrequency)
                : "infinite frequency",
            ],
          ]}
        />
      )}
      <p class="note">
        The predictor runs from {start} to {stop}.
      </p>
    </section>
  );
}

export function PhaseView() {
  const predictor = understood.value?.predictor;
  if (predictor && inputs.value.predictor) return <Prediction {...predictor} />;
  return <p class="empty">Drop a polyco or a tempo2 predictor to see the pulsar’s phase at any time.</p>;
}
