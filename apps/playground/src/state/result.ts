import { batch, computed, signal } from "@preact/signals";
import { proxy } from "comlink";
import { filledFields, type Inputs, kindOf } from "../fields.js";
import { moved, type PortableResult } from "../worker/portable.js";
import type { Picture } from "../worker/viewer.js";
import { inputs } from "./inputs.js";
import { asError, startWorker, Task } from "./task.js";

/** The result that the viewer holds. */
interface Held {
  inputs: Inputs;
  /** The share of the job that is in it; 1 only once the job has finished. */
  fraction: number;
  dm: number;
  warnings: string[];
}

const viewerThread = startWorker();
export const viewer = viewerThread.api;
export const job = new Task<void>();
const held = signal<Held | undefined>(undefined);
/** The picture on the page, with the result that it was drawn from. */
export const shown = signal<(Held & { picture: Picture }) | undefined>(undefined);
/** The DM at which to draw; undefined for the result's own. */
let wantedDm: number | undefined;
let drawing = false;
let outdated = false;
/** Counts the times the result was cleared or begun again, so that late news of an earlier one is ignored. */
let round = 0;

function sameJob(a: Inputs, b: Inputs, except?: string): boolean {
  const text = (one: Inputs) =>
    JSON.stringify([kindOf(one.settings), filledFields(one).filter(([{ name }]) => name !== except)]);
  return a.recordings === b.recordings && a.predictor === b.predictor && text(a) === text(b);
}

/** Whether the picture was made with the settings in the form: all of them, or all but the DM. */
export const upToDate = computed(() => !!shown.value && sameJob(shown.value.inputs, inputs.value));
export const upToDateButDm = computed(() => !!shown.value && sameJob(shown.value.inputs, inputs.value, "dm"));

/** Draws the latest state only, however fast the slider moves or results come. */
async function draw(): Promise<void> {
  outdated = true;
  if (drawing) return;
  drawing = true;
  try {
    while (outdated && held.value) {
      outdated = false;
      const from = held.value;
      const picture = await Promise.race([viewer.picture(wantedDm), viewerThread.failure]);
      if (held.value) shown.value = { ...from, picture };
    }
  } catch (error) {
    job.error.value = asError(error);
  } finally {
    drawing = false;
  }
}

export function drawAt(dm: number | undefined): void {
  if (dm === wantedDm) return;
  wantedDm = dm;
  void draw();
}

export function clearResult(): void {
  round++;
  batch(() => {
    job.clear();
    held.value = shown.value = undefined;
  });
}

/** Runs the job in the form. A finished result that differs only in DM stays in view until this one is done. */
export async function runJob(): Promise<void> {
  const asked = inputs.value;
  const mine = ++round;
  const refining = held.value?.fraction === 1 && sameJob(held.value.inputs, asked, "dm");
  let finished = false;
  function keep(portable: PortableResult, fraction: number) {
    if (mine !== round || finished) return;
    finished = fraction === 1;
    held.value = { inputs: asked, fraction, dm: portable.result.data.dm, warnings: portable.warnings };
    // Calls reach a worker in order, so the next picture is of this result.
    void viewer.hold(moved(portable));
    void draw();
  }
  const keepPartial = (partial: PortableResult) => {
    if (job.progress.value) keep(partial, Math.min(0.99, job.progress.value.fraction));
  };
  await job.start(async (api, report) => {
    keep(await api.run(asked, report, refining ? undefined : proxy(keepPartial)), 1);
  });
}
