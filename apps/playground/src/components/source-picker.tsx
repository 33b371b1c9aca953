import { formatDuration, type SimulationPreset } from "@pkg/pipeline";
import { PRESETS, preset, recordings, view } from "../state/inputs.js";
import { addFiles, clearAll, errors, loadPreset, understood } from "../state/session.js";
import { formatBytes, rounded } from "./facts.js";
import { FileButton } from "./file-button.js";
import { ErrorText, Warnings } from "./messages.js";

function Loaded() {
  const files = recordings.value;
  const summary = understood.value?.summary;
  const facts = [
    summary?.format.toUpperCase(),
    formatBytes(files.reduce((sum, { size }) => sum + size, 0)),
    summary &&
      "durationSeconds" in summary &&
      summary.durationSeconds &&
      formatDuration(rounded(summary.durationSeconds, 4)),
  ];
  return (
    <div class="loaded">
      <p>
        <strong>{files[0].name}</strong>
        {files.length > 1 && ` and ${files.length - 1} more, to ${files[files.length - 1].name}`}
        <small>{facts.filter(Boolean).join(" · ")}</small>
      </p>
      <button type="button" onClick={clearAll}>
        Clear
      </button>
    </div>
  );
}

export function SourcePicker() {
  function choose(name: SimulationPreset) {
    view.value = "pulse";
    void loadPreset(name);
  }
  return (
    <section class="source" aria-label="Recording">
      <h2>Simulate</h2>
      <div class="choices">
        {(Object.keys(PRESETS) as SimulationPreset[]).map((name) => (
          <button key={name} type="button" aria-pressed={preset.value === name} onClick={() => choose(name)}>
            {PRESETS[name]}
          </button>
        ))}
      </div>
      <div class="drop">
        <p>
          Or drop your own recording
          <small>VDIF, DADA, GUPPI, Mark 5B, SIGPROC</small>
        </p>
        <FileButton id="recordings" label="Choose files" multiple onFiles={addFiles} />
      </div>
      {recordings.value.length > 0 && !preset.value && <Loaded />}
      <ErrorText id="recording-error" message={errors.value.recording} />
      <Warnings messages={understood.value?.warnings ?? []} />
    </section>
  );
}
