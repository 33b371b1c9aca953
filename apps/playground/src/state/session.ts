import { PulsekitError } from "@pkg/core";
import { parseNumber, type SimulationPreset } from "@pkg/pipeline";
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Inputs, Settings } from "../fields.js";
import type { Understanding } from "../worker/understand.js";
import {
  address,
  edit,
  edits,
  inputs,
  phaseTime,
  predictor,
  preset,
  presetSettings,
  readAddress,
  recordings,
  settings,
  view,
} from "./inputs.js";
import { clearResult, drawAt, job, runJob, shown, upToDate, upToDateButDm } from "./result.js";
import { Task } from "./task.js";

/** Milliseconds of quiet after typing or sliding before work starts. */
const SETTLE = 250;

/** Simulating a preset, or sorting dropped files. */
export const loading = new Task<Omit<Inputs, "settings"> & { settings?: Settings }>();
const understanding = new Task<Understanding & { inputs: Inputs }>();
/** The DM around which the slider runs: the last one that did not come from the slider. */
export const anchorDm = signal<number | undefined>(undefined);
const simulated = new Map<SimulationPreset, Inputs>();
let refinement: ReturnType<typeof setTimeout> | undefined;
let checking: ReturnType<typeof setTimeout> | undefined;

export const understood = computed(() => understanding.value.value);

/** Every message, by the option beside which it belongs. */
export const errors = computed(() => {
  const all: Record<string, string> = {};
  const failures = { job: job.error.value, recording: loading.error.value ?? understanding.error.value };
  const known = understood.value?.errors ?? {};
  for (const [place, error] of Object.entries(failures)) {
    if (!error || Object.values(known).includes(error.message)) continue;
    all[(error instanceof PulsekitError && error.option) || place] = error.message;
  }
  return { ...all, ...known };
});

/** The DM in the form, or else the job's default. */
export const dm = computed(() => {
  try {
    const typed = settings.value.dm?.trim();
    return typed ? Math.max(0, parseNumber(typed)) : understood.value?.plan?.dm;
  } catch {
    return undefined;
  }
});

function check(): Promise<Understanding | undefined> {
  clearTimeout(checking);
  const asked = inputs.value;
  return understanding.start(async (api) => ({
    ...(await api.understand(asked, preset.value)),
    inputs: asked,
  }));
}

export function run(): void {
  clearTimeout(refinement);
  view.value = "pulse";
  void runJob();
}

/** Shifts the channels at once, and when the hand rests, dedisperses the recording again. */
export function setDm(text: string): void {
  edit("dm", text);
  clearTimeout(refinement);
  refinement = setTimeout(() => {
    if (!upToDateButDm.value) return;
    if (upToDate.value && shown.value?.fraction === 1) job.cancel();
    else void runJob();
  }, SETTLE);
}

function reset(name: SimulationPreset | undefined, changes: Settings): void {
  clearTimeout(refinement);
  batch(() => {
    clearResult();
    loading.clear();
    understanding.clear();
    preset.value = name;
    recordings.value = [];
    predictor.value = anchorDm.value = undefined;
    presetSettings.value = {};
    edits.value = changes;
  });
}

export function clearAll(): void {
  reset(undefined, {});
}

export async function loadPreset(name: SimulationPreset, changes: Settings = {}): Promise<void> {
  reset(name, changes);
  const made =
    simulated.get(name) ?? (await loading.start((api, report) => api.simulatePreset(name, report)));
  if (!made?.settings) return;
  const given = made.settings;
  simulated.set(name, { ...made, settings: given });
  batch(() => {
    recordings.value = made.recordings;
    predictor.value = made.predictor;
    presetSettings.value = given;
    anchorDm.value = Number(given.dm);
  });
  void check();
  await runJob();
}

/** New recordings or a new predictor take the place of the old. A simulation's settings never pass to real data. */
async function takeFiles(files: Omit<Inputs, "settings">): Promise<void> {
  batch(() => {
    if (preset.value) clearAll();
    clearResult();
    understanding.clear();
    if (files.recordings.length) recordings.value = files.recordings;
    predictor.value = files.predictor ?? predictor.value;
  });
  const found = await check();
  anchorDm.value = dm.value;
  if (found?.plan) run();
  else if (found && recordings.value.length === 0) view.value = "phase";
  else if (found?.summary && view.value === "pulse") {
    view.value = found.layout ? "spectrum" : "health";
  }
}

export async function addFiles(files: readonly File[]): Promise<void> {
  const sorted = files.length ? await loading.start((api) => api.sortFiles(files)) : undefined;
  if (sorted) await takeFiles(sorted);
}

export const addPredictor = (file: File) => takeFiles({ recordings: [], predictor: file });

function followAddress(): void {
  const wanted = readAddress(location.hash);
  batch(() => {
    view.value = wanted.view;
    phaseTime.value = wanted.phaseTime;
    if (wanted.preset) void loadPreset(wanted.preset, wanted.edits);
    else if (preset.value) reset(undefined, wanted.edits);
    else edits.value = wanted.edits;
  });
}

export function startSession(): void {
  effect(() => {
    inputs.value;
    job.error.value = undefined;
    clearTimeout(checking);
    checking = setTimeout(check, SETTLE);
  });
  effect(() => {
    const wanted = dm.value;
    untracked(() => drawAt(wanted));
  });
  followAddress();
  addEventListener("hashchange", followAddress);
  effect(() => {
    const fragment = address.value;
    // Browsers refuse a history that changes as fast as a slider moves.
    const timer = setTimeout(() => history.replaceState(null, "", fragment), SETTLE);
    return () => clearTimeout(timer);
  });
}
