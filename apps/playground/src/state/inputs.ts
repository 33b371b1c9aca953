import type { SimulationPreset } from "@pkg/pipeline";
import { computed, signal } from "@preact/signals";
import { FIELDS, type Inputs, type Settings } from "../fields.js";

export const PRESETS: Record<SimulationPreset, string> = {
  millisecond: "Millisecond pulsar",
  slow: "Slow pulsar",
  burst: "Single burst",
};

export const VIEWS = {
  pulse: "Pulse",
  spectrum: "Spectrum",
  health: "Health",
  headers: "Headers",
  phase: "Phase",
  code: "Code",
};
export type View = keyof typeof VIEWS;

/** Undefined when the files are the user's own. */
export const preset = signal<SimulationPreset | undefined>(undefined);
export const recordings = signal<readonly File[]>([]);
export const predictor = signal<File | undefined>(undefined);
/** What the preset gives, and what the user has changed: only the second goes into the address. */
export const presetSettings = signal<Settings>({});
export const edits = signal<Settings>({});
export const view = signal<View>("pulse");
export const phaseTime = signal("");

export const settings = computed<Settings>(() => ({ ...presetSettings.value, ...edits.value }));
export const inputs = computed<Inputs>(() => ({
  recordings: recordings.value,
  predictor: predictor.value,
  settings: settings.value,
}));

export function edit(name: string, text: string): void {
  const { [name]: _, ...others } = edits.value;
  edits.value = text === (presetSettings.value[name] ?? "") ? others : { ...others, [name]: text };
}

/** The settings as a fragment, which a browser never sends to the server. */
export const address = computed(() => {
  const parameters = new URLSearchParams({ data: preset.value ?? "files", ...edits.value });
  if (view.value !== "pulse") parameters.set("view", view.value);
  if (phaseTime.value) parameters.set("time", phaseTime.value);
  return `#${parameters}`.replaceAll("%2C", ",").replaceAll("%3A", ":");
});

const keyOf = <K extends string>(names: Record<K, string>, text: string | null) =>
  (Object.keys(names) as K[]).find((name) => name === text);

export function readAddress(fragment: string) {
  const parameters = new URLSearchParams(fragment.slice(1));
  const names = ["job", ...FIELDS.map(({ name }) => name)];
  const data = parameters.get("data");
  return {
    preset: data === "files" ? undefined : (keyOf(PRESETS, data) ?? "millisecond"),
    edits: Object.fromEntries([...parameters].filter(([name]) => names.includes(name))),
    view: keyOf(VIEWS, parameters.get("view")) ?? "pulse",
    phaseTime: parameters.get("time") ?? "",
  };
}
