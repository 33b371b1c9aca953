import type { SpectrumPanels } from "@pkg/plot";
import { useSignal } from "@preact/signals";
import { Chart } from "../components/chart.js";
import { rounded } from "../components/facts.js";
import { NoRecording, TaskStatus } from "../components/messages.js";
import { WHOLE } from "../components/plotter.js";
import { inputs, recordings } from "../state/inputs.js";
import { OnDemand } from "./on-demand.js";

const task = new OnDemand<{ panels: SpectrumPanels; share: number }>();

function QuickLook() {
  const asked = inputs.value;
  const { value, again } = task.use([asked], (api, report) => api.look(asked, report));
  const zoom = useSignal(WHOLE);
  if (!value) return <TaskStatus task={task} label="Reading" again={again} />;
  const { panels, share } = value;
  return (
    <>
      <div class="charts">
        <Chart title="Total power" panel={panels.timeSeries} size="short" zoom={zoom} />
        <Chart title="Dynamic spectrum" panel={panels.image} size="tall" zoom={zoom} />
        <div class="whole-column">
          <Chart title="Bandpass" panel={panels.bandpass} size="tall" />
        </div>
      </div>
      <p class="note">
        A quick look with no dedispersion, from{" "}
        {share < 1 ? `${rounded(100 * share, 2)}% of the samples, spread evenly over` : "all of"} the
        recording. Each channel is shown against its own mean and noise.
      </p>
    </>
  );
}

export const SpectrumView = () => (recordings.value.length ? <QuickLook /> : <NoRecording />);
