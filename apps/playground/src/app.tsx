import type { ComponentType } from "preact";
import { DropTarget } from "./components/drop-target.js";
import { SettingsForm } from "./components/settings-form.js";
import { SourcePicker } from "./components/source-picker.js";
import { VIEWS, type View, view } from "./state/inputs.js";
import { dark } from "./state/theme.js";
import { CodeView } from "./views/code.js";
import { HeadersView } from "./views/headers.js";
import { HealthView } from "./views/health.js";
import { PhaseView } from "./views/phase.js";
import { PulseView } from "./views/pulse.js";
import { SpectrumView } from "./views/spectrum.js";

const PANELS: Record<View, ComponentType> = {
  pulse: PulseView,
  spectrum: SpectrumView,
  health: HealthView,
  headers: HeadersView,
  phase: PhaseView,
  code: CodeView,
};
const NAMES = Object.keys(VIEWS) as View[];

function moveTab(event: KeyboardEvent): void {
  const at = NAMES.indexOf(view.value);
  const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  view.value = NAMES[(to + NAMES.length) % NAMES.length];
  document.getElementById(`tab-${view.value}`)?.focus();
}

export function App() {
  const Panel = PANELS[view.value];
  return (
    <>
      <header>
        <img src="./icon.svg" alt="" width={28} height={28} />
        <h1>
          pulsekit <span>playground</span>
        </h1>
        <p>From raw voltages to a pulse, in your browser. Your files never leave this machine.</p>
        <button type="button" onClick={() => (dark.value = !dark.value)}>
          {dark.value ? "Light" : "Dark"} theme
        </button>
      </header>
      <SourcePicker />
      <main>
        <div role="tablist" aria-label="Views">
          {NAMES.map((name) => (
            <button
              key={name}
              type="button"
              role="tab"
              id={`tab-${name}`}
              aria-selected={view.value === name}
              aria-controls="view"
              tabIndex={view.value === name ? 0 : -1}
              onClick={() => (view.value = name)}
              onKeyDown={moveTab}
            >
              {VIEWS[name]}
            </button>
          ))}
        </div>
        <div id="view" role="tabpanel" aria-labelledby={`tab-${view.value}`}>
          <Panel />
        </div>
      </main>
      <SettingsForm />
      <DropTarget />
    </>
  );
}
